#include "report/message_units.h"

#include <stdlib.h>
#include <string.h>

static bool starts_with(const char *words, const char *start) {
    return strncmp(words, start, strlen(start)) == 0;
}

static bool ends_word(char next) { return !text_is_letter(next) && next != '_'; }

/* Of the number from `at` to `end`: a time follows "t = ", and a distance comes before "apart". */
static const char *unit_of(const char *message, const char *at, const char *end,
                           const case_units *units) {
    size_t before = (size_t)(at - message), size = strlen(units->time);
    if (starts_with(end, " apart")) return units->length;
    if (before < 4 || !starts_with(at - 4, "t = ") || (before > 4 && !ends_word(at[-5]))) return "";
    bool has_unit = *end == ' ' && starts_with(end + 1, units->time) && ends_word(end[1 + size]);
    return has_unit ? "" : units->time;
}

void message_add_with_units(text *to, const char *message, const case_units *units) {
    for (const char *at = message; at && *at;) {
        char *end = NULL;
        if (!text_is_digit(*at) || !(strtod(at, &end) >= 0)) {
            text_add_bytes(to, at++, 1);
            continue;
        }
        if (end[-1] == '.') end--; /* the sentence's */
        const char *unit = unit_of(message, at, end, units);
        text_printf(to, "%.*s%s%s", (int)(end - at), at, *unit ? " " : "", unit);
        at = end;
    }
}
