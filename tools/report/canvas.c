#include "report/canvas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ==== Lines =================================================================================== */

bool canvas_create(canvas *c, int width, int height) {
    size_t count = (size_t)width * (size_t)height;
    *c = (canvas){width, height, malloc(count * sizeof(colour)), calloc(count, 1),
                  calloc((size_t)height, sizeof(bool))};
    if (c->pixels) memset(c->pixels, 255, count * sizeof(colour));
    return c->pixels && c->stencil && c->row_marked;
}

void canvas_free(canvas *c) {
    free(c->pixels);
    free(c->stencil);
    free(c->row_marked);
}

static double clamp(double value, double low, double high) {
    return value > high ? high : value > low ? value : low;
}

/* A pixel's cover falls from 1 to 0 as its centre's distance passes half the thickness. */
void canvas_line(canvas *c, double x0, double y0, double x1, double y1, double thickness) {
    double reach = thickness / 2 + 0.5, dx = x1 - x0, dy = y1 - y0;
    double inverse_square = 1 / (dx * dx + dy * dy + 1e-12);
    int left = (int)clamp(fmin(x0, x1) - reach, 0, c->width);
    int right = (int)clamp(fmax(x0, x1) + reach + 1, 0, c->width);
    int top = (int)clamp(fmin(y0, y1) - reach, 0, c->height);
    int bottom = (int)clamp(fmax(y0, y1) + reach + 1, 0, c->height);
    for (int j = top; j < bottom; j++) {
        unsigned char *row = c->stencil + (size_t)j * (size_t)c->width;
        c->row_marked[j] = true;
        for (int i = left; i < right; i++) {
            double x = i + 0.5 - x0, y = j + 0.5 - y0;
            double along = clamp((x * dx + y * dy) * inverse_square, 0, 1);
            x -= along * dx;
            y -= along * dy;
            unsigned char cover = (unsigned char)(255 * clamp(reach - sqrt(x * x + y * y), 0, 1));
            if (cover > row[i]) row[i] = cover;
        }
    }
}

void canvas_paint(canvas *c, colour ink, double opacity) {
    size_t width = (size_t)c->width;
    for (size_t j = 0; j < (size_t)c->height; j++) {
        if (!c->row_marked[j]) continue;
        unsigned char *cover = c->stencil + j * width;
        colour *row = c->pixels + j * width;
        for (size_t i = 0; i < width; i++) {
            if (!cover[i]) continue;
            double share = opacity * cover[i] / 255;
            for (int k = 0; k < 3; k++)
                row[i].rgb[k] =
                    (unsigned char)(row[i].rgb[k] + share * (ink.rgb[k] - row[i].rgb[k]) + 0.5);
        }
        memset(cover, 0, width);
        c->row_marked[j] = false;
    }
}

/* ==== Lettering =============================================================================== */

enum { BASELINE = 4, CAPITAL_HEIGHT = 11, LETTER_GAP = 3, CURVE_PIECES = 4 };

/* A glyph is its character, its width, and a pen's path through points "xy", in hexadecimal with y
 * upward. A space lifts the pen, and "~" marks the control point of a parabola. */
static const char *const glyphs[] = {
    "06 3F~0F09~0434~6469~6F3F",
    "16 1D4F44",
    "26 0D~1F3F~6F6C~6A380464",
    "36 0E~1F3F~6F6C~6A2A~6A67~6434~1405",
    "46 545F0767",
    "56 6F1F0A~1B3B~6B67~6434~1405",
    "66 5F~0F08~0434~6467~6B3B~1B08",
    "76 0F6F24",
    "86 3A~0A0C~0F3F~6F6C~6A3A~0A07~0434~6467~6A3A",
    "96 14~646B~6F3F~0F0C~0838~586B",
    ".0 0404",
    "-4 0949",
    "+6 0969 363C",
    "=6 0767 0B6B",
    "<6 6C0966",
    ">6 0C6906",
    "(2 2F~0C09~0522",
    ")2 0F~2C29~2502",
    "/4 034F",
    " 1",
    "a6 1B~2C3C~6C6964 6838~0806~0424~5467",
    "b6 0F04 08~0C3C~6C68~6434~0408",
    "c5 5B~4C3C~0C08~0434~4455",
    "d6 6F64 68~6C3C~0C08~0434~6468",
    "e6 0868~6C3C~0C08~0434~5465",
    "f4 4F~1F1C14 0C4C",
    "g6 6C64~6131~2112 68~6C3C~0C08~0434~6468",
    "h6 0F04 08~0C3C~6C6964",
    "i0 0C04 0F0F",
    "j2 2C23~2101 2F2F",
    "k5 0F04 5C07 2954",
    "l0 0F04",
    "mA 0C04 09~0C3C~5C5954 59~5C8C~ACA9A4",
    "n6 0C04 08~0C3C~6C6964",
    "o6 3C~0C08~0434~6468~6C3C",
    "p6 0C01 08~0C3C~6C68~6434~0408",
    "q6 6C61 68~6C3C~0C08~0434~6468",
    "r3 0C04 08~0C3C",
    "s5 5B~4C3C~0C0A~0828~5856~5424~1405",
    "t4 1E16~1444 0C4C",
    "u6 0C07~0434~6468 6C64",
    "v6 0C346C",
    "wA 0C245C84AC",
    "x6 0C64 046C",
    "y6 0C34 6C34~2101",
    "z6 0C6C0464",
    "O8 4F~0F09~0444~8489~8F4F",
    "P6 040F3F~6F6C~693909",
    "\2656 0C01 07~0434~6468 6C64", /* the second byte of a micro sign */
};

static const char *glyph_of(char character) {
    for (size_t k = 0; k < sizeof glyphs / sizeof *glyphs; k++)
        if (glyphs[k][0] == character) return glyphs[k];
    return NULL;
}

static int hex_digit(char digit) { return digit <= '9' ? digit - '0' : digit - 'A' + 10; }

/* Where the next glyph goes, and one step of its grid along the baseline. */
typedef struct cursor {
    double x, y, along_x, along_y;
} cursor;

static void glyph_point(const cursor *at, const char *digits, double point[2]) {
    int along = hex_digit(digits[0]), up = hex_digit(digits[1]) - BASELINE;
    point[0] = at->x + along * at->along_x + up * at->along_y;
    point[1] = at->y + along * at->along_y - up * at->along_x;
}

static void trace_glyph(canvas *c, const char *path, const cursor *at) {
    double pen[2] = {0, 0}, thickness = 0.5 + 0.8 * hypot(at->along_x, at->along_y);
    while (*path) {
        bool lifted = *path == ' ', curved = *path == '~';
        double start[2] = {pen[0], pen[1]}, bend[2], end[2];
        path += lifted || curved;
        glyph_point(at, path, bend);
        path += curved ? 2 : 0;
        glyph_point(at, path, end);
        path += 2;
        for (int piece = curved ? 1 : CURVE_PIECES; piece <= CURVE_PIECES; piece++) {
            double s = (double)piece / CURVE_PIECES, from[2] = {pen[0], pen[1]};
            for (int k = 0; k < 2; k++)
                pen[k] = (1 - s) * (1 - s) * start[k] + 2 * s * (1 - s) * bend[k] + s * s * end[k];
            if (!lifted) canvas_line(c, from[0], from[1], pen[0], pen[1], thickness);
        }
    }
}

static void set_text(canvas *c, cursor at, double align, const char *text) {
    int width = -LETTER_GAP;
    for (const char *letter = text; *letter; letter++) {
        const char *glyph = glyph_of(*letter);
        if (glyph) width += hex_digit(glyph[1]) + LETTER_GAP;
    }
    at.x = floor(at.x - align * width * at.along_x) + 0.5; /* pixels' centres are sharpest */
    at.y = floor(at.y - align * width * at.along_y) + 0.5;
    for (; *text; text++) {
        const char *glyph = glyph_of(*text);
        if (!glyph) continue;
        trace_glyph(c, glyph + 2, &at);
        at.x += at.along_x * (hex_digit(glyph[1]) + LETTER_GAP);
        at.y += at.along_y * (hex_digit(glyph[1]) + LETTER_GAP);
    }
}

void canvas_text(canvas *c, double x, double y, double size, double align, const char *text) {
    set_text(c, (cursor){x, y, size / CAPITAL_HEIGHT, 0}, align, text);
}

void canvas_text_upward(canvas *c, double x, double y, double size, const char *text) {
    set_text(c, (cursor){x, y, 0, -size / CAPITAL_HEIGHT}, 0.5, text);
}
