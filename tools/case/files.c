#include "case/files.h"

#include "base/platform.h"
#include "case/messages.h"
#include "formats/decode.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* How many bytes at the start of `typed` read as `plain` once they are made plain; or 0. */
static size_t typed_length(const char *typed, const char *plain) {
    const char *at = typed;
    while (*plain && *at) {
        char letter[8], *end = letter;
        decode_copy_plain(&end, &at);
        size_t size = (size_t)(end - letter);
        if (size == 1 && *letter == '\t') *letter = ' ';
        if (strncmp(letter, plain, size) != 0) return 0;
        plain += size;
    }
    return *plain ? 0 : (size_t)(at - typed);
}

/* A relative path starts at the case file's folder. */
static char *beside_case(case_state *c, const char *path, size_t size) {
    size_t folder = strlen(c->file.path);
    while (folder > 0 && !platform_is_separator(c->file.path[folder - 1])) folder--;
    bool has_drive = text_is_letter(path[0]) && path[1] == ':';
    text joined = {0};
    if (!platform_is_separator(path[0]) && !has_drive)
        text_add_bytes(&joined, c->file.path, folder);
    text_add_bytes(&joined, path, size);
    return case_keep(c, &joined);
}

/* A value has its curly quotes and odd spaces made plain, but a folder may have them in its name.
 * So the path is looked up in the line as it was typed. The plain one is the second choice, since a
 * word processor curls a quote unasked. */
static char *locate(case_state *c, const case_input *input) {
    char *plain = beside_case(c, input->path, strlen(input->path));
    for (const char *at = input->setting->typed; plain && at && *at; at++) {
        size_t size = typed_length(at, input->path);
        if (size == 0) continue;
        char *typed = beside_case(c, at, size);
        bool only_plain = typed && platform_file_size(typed) < 0 && platform_file_size(plain) >= 0;
        return only_plain ? plain : typed;
    }
    return plain;
}

static bool make_absolute(case_state *c, case_input *input, char *path) {
    text absolute = {.bytes = platform_absolute_path(path)};
    input->path = absolute.bytes ? case_keep(c, &absolute) : path;
    return input->path != NULL;
}

bool case_locate_file(case_state *c, case_input *input) {
    char *path = locate(c, input);
    return path && make_absolute(c, input, path);
}

bool case_read_file(case_state *c, case_input *input, text *bytes, size_t limit) {
    char *path = locate(c, input);
    if (!path) return false;
    bool too_large = platform_file_size(path) > (long long)limit;
    if (!too_large && text_read_file(bytes, path, limit)) return make_absolute(c, input, path);
    if (too_large || errno == ERANGE)
        return CASE_REFUSE(c, input->setting, "%s is larger than %d MB, the limit", path,
                           (int)(limit >> 20));
    if (errno == ENOMEM) return FAIL_MEMORY(&c->why);
    return CASE_REFUSE(c, input->setting, "cannot read %s: %s", path, strerror(errno));
}
