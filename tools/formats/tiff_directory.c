/* Finds the tags of a TIFF file. An entry holds a tag, a type, a count, and then the values if they
 * fit in a word, or else their offset. */
#include "formats/tiff.h"

#include "formats/raster_parts.h"

static bool fits(const tiff_directory *page, uint64_t offset, uint64_t count, size_t size) {
    return offset <= page->file_size && count <= (page->file_size - offset) / size;
}

static size_t entry_size(const tiff_directory *page) { return 4 + 2 * (size_t)page->word; }

bool tiff_next(tiff_directory *page) {
    int count_size = page->word == 8 ? 8 : 2;
    uint64_t offset = page->next;
    if (!offset || !fits(page, offset, 1, (size_t)count_size + (size_t)page->word)) return false;
    uint64_t count = raster_integer(page->file + offset, count_size, page->big_endian);
    offset += (uint64_t)count_size;
    if (!fits(page, offset + (uint64_t)page->word, count, entry_size(page))) return false;
    page->entries = page->file + offset;
    page->entry_count = (size_t)count;
    page->next =
        raster_integer(page->entries + count * entry_size(page), page->word, page->big_endian);
    return true;
}

bool tiff_first(tiff_directory *page, const unsigned char *file, size_t size) {
    enum { BIG_TIFF = 43 };
    *page = (tiff_directory){.file = file, .file_size = size};
    if (size < 16) return false;
    page->big_endian = file[0] == 'M';
    page->word = raster_integer(file + 2, 2, page->big_endian) == BIG_TIFF ? 8 : 4;
    page->next = raster_integer(file + page->word, page->word, page->big_endian);
    return tiff_next(page);
}

static tiff_list list_of(const tiff_directory *page, const unsigned char *entry) {
    enum { BYTE = 1, ASCII, SHORT, LONG, RATIONAL, SIGNED_SHORT = 8, SIGNED_LONG, LONG8 = 16 };
    static const int sizes[] = {[BYTE] = 1,     [ASCII] = 1,        [SHORT] = 2,       [LONG] = 4,
                                [RATIONAL] = 8, [SIGNED_SHORT] = 2, [SIGNED_LONG] = 4, [LONG8] = 8};
    uint64_t type = raster_integer(entry + 2, 2, page->big_endian);
    uint64_t count = raster_integer(entry + 4, page->word, page->big_endian);
    tiff_list list = {entry + 4 + page->word, 0, type <= LONG8 ? sizes[type] : 0, page->big_endian};
    if (!list.size) return list;
    if (count > (uint64_t)(page->word / list.size)) {
        uint64_t offset = raster_integer(list.bytes, page->word, page->big_endian);
        if (!fits(page, offset, count, (size_t)list.size)) return list;
        list.bytes = page->file + offset;
    }
    list.count = (size_t)count;
    return list;
}

tiff_list tiff_tag(const tiff_directory *page, int tag) {
    for (size_t i = 0; i < page->entry_count; i++) {
        const unsigned char *entry = page->entries + i * entry_size(page);
        if (raster_integer(entry, 2, page->big_endian) == (uint64_t)tag)
            return list_of(page, entry);
    }
    return (tiff_list){0};
}

uint64_t tiff_item(tiff_list list, size_t index, uint64_t fallback) {
    return index < list.count ? raster_bits(list.bytes, index, 8 * list.size, list.big_endian)
                              : fallback;
}

uint64_t tiff_value(const tiff_directory *page, int tag, uint64_t fallback) {
    return tiff_item(tiff_tag(page, tag), 0, fallback);
}
