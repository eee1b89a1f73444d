#include "formats/ini.h"

#include "formats/decode.h"

#include <string.h>

static void make_plain(char *source) {
    decode_make_plain(source);
    while ((source = strchr(source, '\t'))) *source = ' ';
}

static char *trim(char *string) {
    string += strspn(string, " ");
    size_t size = strlen(string);
    while (size > 0 && string[size - 1] == ' ') string[--size] = '\0';
    return string;
}

static bool is_quote(char c) { return c == '"' || c == '\''; }

char *ini_unquote(char *string) {
    string = trim(string);
    size_t size = strlen(string);
    if (size < 2 || !is_quote(string[0]) || string[size - 1] != string[0]) return string;
    string[size - 1] = '\0';
    return trim(string + 1);
}

char *ini_plain_word(char *string) {
    string = ini_unquote(string);
    for (char *c = string; *c; c++) *c = (char)(*c == ' ' || *c == '-' ? '_' : text_lower(*c));
    return string;
}

/* Whether the ';' at `at` parts values, as in "3,2; 1,5" or "1; b = 2", and is no comment. Such a
 * value is then refused, where cutting it short would have changed its meaning. */
static bool parts_values(const char *value, const char *at) {
    const char *rest = at + 1 + strspn(at + 1, " ");
    bool attached = at > value && at[-1] != ' ';
    if (text_is_digit(*rest))
        for (const char *c = value + 1; c < at; c++)
            if (*c == ',' && text_is_digit(c[-1]) && text_is_digit(c[1])) return true;
    while (text_is_letter(*rest) || text_is_digit(*rest) || *rest == '_') rest++;
    return attached && rest[strspn(rest, " ")] == '=';
}

static void cut_comment(char *value) {
    for (char *c = value; *c; c++) {
        bool opens_quote = is_quote(*c) && (c == value || c[-1] == ' ' || c[-1] == '(');
        char *closing = opens_quote ? strchr(c + 1, *c) : NULL;
        if (closing) c = closing;
        if (*c == ';' && parts_values(value, c)) return;
        if (*c == '#' || *c == ';') {
            *c = '\0';
            return;
        }
    }
}

/* Ends the line at *next with a zero, and moves *next to the one after, or to NULL. */
static char *take_line(char **next) {
    char *line = *next, *end = strchr(line, '\n');
    if (end) *end = '\0';
    *next = end ? end + 1 : NULL;
    return line;
}

/* Joins a value that ends in a backslash to the lines after it. Returns how many it took. */
static int join_lines(char *value, char **next) {
    int taken = 0;
    for (char *piece = value; *next; taken++) {
        size_t size = strlen(piece);
        if (size == 0 || piece[size - 1] != '\\') break;
        char *more = take_line(next);
        cut_comment(more);
        more = trim(more);
        piece[size - 1] = ' ';
        piece = memmove(piece + size, more, strlen(more) + 1);
    }
    return taken;
}

static bool split_section(char *source, ini_line *line, failure *why) {
    cut_comment(source);
    char *closing = strchr(source, ']');
    if (!closing) return REFUSE(why, "the section's name needs a closing ']'");
    if (*trim(closing + 1)) return REFUSE(why, "a section's name needs a line of its own");
    *closing = '\0';
    line->section = ini_plain_word(source + 1);
    line->key = line->value = NULL;
    return true;
}

static bool split_setting(char *source, ini_line *line, failure *why) {
    char *sign = source + strcspn(source, "=:");
    if (!*sign || sign == source)
        return REFUSE(why, "'%.*s' is neither [section] nor key = value; a comment starts with #",
                      text_excerpt(source, strlen(source)), source);
    char *value = sign + (sign[0] == ':' && sign[1] == '=' ? 2 : 1);
    *sign = '\0';
    cut_comment(value);
    line->key = trim(source);
    line->value = trim(value);
    return true;
}

static bool is_blank_or_comment(const char *line) { return !*line || strchr("#;", *line); }

/* Splits the line at *next, and those that continue it. */
static bool visit_line(char **next, ini_line *line, ini_visit *visit, void *user, failure *why) {
    char *start = trim(take_line(next));
    if (is_blank_or_comment(start)) return true;
    if (!(*start == '[' ? split_section : split_setting)(start, line, why)) return false;
    int joined = line->value ? join_lines(line->value, next) : 0;
    if (line->value) line->value = ini_unquote(line->value);
    if (!visit(user, line, why)) return false;
    line->number += joined;
    return true;
}

bool ini_split(char *source, ini_visit *visit, void *user, failure *why) {
    ini_line line = {0, NULL, NULL, NULL};
    make_plain(source);
    for (char *next = source; next;) {
        line.number++;
        if (visit_line(&next, &line, visit, user, why)) continue;
        failure_at_line(why, line.number);
        return false;
    }
    return true;
}

bool ini_split_override(char *source, ini_line *line, failure *why) {
    make_plain(source);
    char *dot = source + strcspn(source, ".=:");
    char *key = *dot == '.' ? trim(dot + 1) : NULL;
    if (!key || is_blank_or_comment(key) || *key == '[' || strchr(key, '\n') ||
        !split_setting(key, line, why))
        return REFUSE(why, "expected section.key=value");
    *dot = '\0';
    line->number = 0;
    line->section = ini_plain_word(source);
    line->value = ini_unquote(line->value);
    return true;
}
