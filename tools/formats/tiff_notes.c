/* What the programs of microscopy note in a TIFF: how many planes it holds, and a pixel's size. */
#include "formats/tiff.h"

#include "formats/raster_parts.h"

#include <stdlib.h>
#include <string.h>

enum {
    DESCRIPTION = 270,
    X_RESOLUTION = 282,
    Y_RESOLUTION = 283,
    RESOLUTION_UNIT = 296,
    VOLUME_DEPTH = 32997,
    METAMORPH_PLANES = 33629 /* it has a value for each */
};
enum { NO_UNIT = 1, INCH, CENTIMETRE };
enum { NOTE_SIZE = 32 };

/* Finds `key` in the description, and copies what follows it on its line or within its quotes. */
static bool find_note(const tiff_directory *page, const char *key, char note[NOTE_SIZE]) {
    tiff_list words = tiff_tag(page, DESCRIPTION);
    size_t at = 0, length = 0, key_size = strlen(key);
    while (at + key_size <= words.count && memcmp(words.bytes + at, key, key_size) != 0) at++;
    at += key_size;
    bool found = at <= words.count;
    while (at < words.count && length + 1 < NOTE_SIZE && !strchr("\"\r\n", words.bytes[at]))
        note[length++] = (char)words.bytes[at++];
    note[length] = '\0';
    return found;
}

static double noted_number(const tiff_directory *page, const char *key) {
    char note[NOTE_SIZE];
    return find_note(page, key, note) ? strtod(note, NULL) : 0;
}

/* ImageJ counts them in the description, where tifffile only says that directories are left out. */
bool tiff_hides_planes(const tiff_directory *page) {
    char note[NOTE_SIZE];
    return tiff_value(page, VOLUME_DEPTH, 1) != 1 || tiff_tag(page, METAMORPH_PLANES).count > 1 ||
           noted_number(page, "\nimages=") > 1 || find_note(page, "\"truncated\": true", note);
}

/* 0 for any other, such as "pixel". Micro is spelt in ImageJ's escape, in UTF-8 as a sign and as a
 * Greek letter, in Latin-1, and as an entity of XML. */
static double micrometres_in(const char *unit) {
    static const struct {
        const char *name;
        double micrometres;
    } units[] = {{"um", 1},    {"micron", 1},    {"microns", 1},   {"micrometer", 1},
                 {"\xB5m", 1}, {"\\u00B5m", 1},  {"\\u03BCm", 1},  {"&#181;m", 1},
                 {"nm", 1e-3}, {"\xC2\xB5m", 1}, {"\xCE\xBCm", 1}, {"micrometre", 1},
                 {"mm", 1e3},  {"cm", 1e4},      {"m", 1e6},       {"meter", 1e6}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (text_same(unit, units[i].name)) return units[i].micrometres;
    return 0;
}

/* A resolution is a fraction: so many pixels in so many units. */
static double units_per_pixel(const tiff_directory *page, int tag) {
    tiff_list fraction = tiff_tag(page, tag);
    if (!fraction.count || fraction.size != 8) return 0;
    double pixels = (double)raster_integer(fraction.bytes, 4, page->big_endian);
    double units = (double)raster_integer(fraction.bytes + 4, 4, page->big_endian);
    return pixels > 0 ? units / pixels : 0;
}

static double ome_size(const tiff_directory *page, const char *size_key, const char *unit_key) {
    char unit[NOTE_SIZE];
    return noted_number(page, size_key) *
           (find_note(page, unit_key, unit) ? micrometres_in(unit) : 1);
}

/* OME's XML gives the size itself, and ImageJ the unit of the resolution. */
void tiff_calibrate(raster *grid, const tiff_directory *page) {
    char name[NOTE_SIZE];
    double x = units_per_pixel(page, X_RESOLUTION), y = units_per_pixel(page, Y_RESOLUTION);
    uint64_t standard = tiff_value(page, RESOLUTION_UNIT, INCH);
    if (find_note(page, "PhysicalSizeX=", name)) {
        raster_calibrate(grid, ome_size(page, "PhysicalSizeX=\"", "PhysicalSizeXUnit=\""),
                         ome_size(page, "PhysicalSizeY=\"", "PhysicalSizeYUnit=\""));
    } else if (standard != CENTIMETRE && find_note(page, "\nunit=", name) &&
               micrometres_in(name) > 0) {
        double x_unit = micrometres_in(name);
        double y_unit = find_note(page, "\nyunit=", name) ? micrometres_in(name) : x_unit;
        raster_calibrate(grid, x * x_unit, y * y_unit);
    } else if (standard != NO_UNIT) {
        double unit = standard == CENTIMETRE ? 1e4 : 25400;
        raster_calibrate_unless_for_print(grid, x * unit, y * unit);
    }
}
