#include "formats/csv.h"

#include "base/platform.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void row_add(row *to, const char *name, double value) {
    if (to->count == ROW_MOST_COLUMNS) return;
    snprintf(to->name[to->count], ROW_NAME_SIZE, "%s", name);
    to->value[to->count++] = value;
}

int row_find(const row *in, const char *name) {
    for (int i = 0; i < in->count; i++)
        if (strcmp(in->name[i], name) == 0) return i;
    return -1;
}

double row_value(const row *in, const char *name) {
    int column = row_find(in, name);
    return column < 0 ? (double)NAN : in->value[column];
}

void row_print_names(text *to, const row *columns) {
    for (int i = 0; i < columns->count; i++)
        text_printf(to, "%s%s", i ? "," : "", columns->name[i]);
    text_add(to, "\n");
}

void row_print(text *to, const row *columns, const row *values, const char *label_column,
               const char *label) {
    char number[TEXT_NUMBER_SIZE];
    for (int i = 0; i < columns->count; i++) {
        double value = row_value(values, columns->name[i]);
        if (i) text_add(to, ",");
        if (label_column && strcmp(columns->name[i], label_column) == 0) text_add(to, label);
        if (!isnan(value)) text_add(to, text_number(number, value));
    }
    text_add(to, "\n");
}

static void print_quoted(text *to, const char *opening, const char *field) {
    text_add(to, opening);
    for (const char *c = field; *c; c++) {
        if (*c == '"') text_add(to, "\"");
        text_add_bytes(to, c, 1);
    }
    text_add(to, "\"");
}

void csv_print_field(text *to, const char *field) {
    if (strpbrk(field, ",\"\r\n"))
        print_quoted(to, "\"", field);
    else
        text_add(to, field);
}

static bool is_plain_number(const char *field) {
    char *end = NULL;
    (void)strtod(field, &end);
    return end > field && !*end && !field[strspn(field, "0123456789+-.eE")];
}

/* Whether `size` letters are a month, its first three letters or more, or a part of a time. */
static bool is_date_word(const char *word, size_t size) {
    static const char *const words[] = {"january",  "february", "march",  "april",     "may",
                                        "june",     "july",     "august", "september", "october",
                                        "november", "december", "am",     "pm"};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++) {
        size_t same = 0;
        while (same < size && text_lower(word[same]) == words[k][same]) same++;
        if (same == size && (size >= 3 || !words[k][size])) return true;
    }
    return false;
}

/* Digits with only separators and months among them make a date, a time or a sum of money. */
static bool looks_like_a_value(const char *field) {
    for (const char *c = field; *c;) {
        size_t letters = 0;
        while (text_is_letter(c[letters])) letters++;
        if (letters ? !is_date_word(c, letters) : !strchr("0123456789 /-:.,%$()", *c)) return false;
        c += letters ? letters : 1;
    }
    return strpbrk(field, "0123456789") != NULL;
}

void csv_print_text(text *to, const char *field) {
    bool is_converted = (*field && strchr("=+-@", *field)) || looks_like_a_value(field) ||
                        text_same(field, "true") || text_same(field, "false");
    if (is_converted && !is_plain_number(field))
        print_quoted(to, "\" ", field);
    else
        csv_print_field(to, field);
}

static bool read_line(csv_reader *reader) {
    text *line = &reader->line;
    line->size = 0;
    for (int c = getc(reader->file); c != EOF && c != '\0'; c = getc(reader->file)) {
        char byte = (char)c;
        text_add_bytes(line, &byte, 1);
        if (c != '\n') continue;
        reader->offset += (long long)line->size;
        return !line->failed;
    }
    return false;
}

/* Ends the field at *cursor with a zero and returns it. After the last, *cursor is NULL. */
static char *cut_field(char **cursor) {
    char *field = *cursor, *end = field;
    for (bool quoted = false; *end && (quoted || !strchr(",\r\n", *end)); end++)
        quoted ^= *end == '"';
    *cursor = *end == ',' ? end + 1 : NULL;
    *end = '\0';
    return field;
}

bool csv_open(csv_reader *reader, const char *path) {
    *reader = (csv_reader){.file = platform_open(path, "rb")};
    if (!reader->file || !read_line(reader)) return false;
    for (char *cursor = reader->line.bytes; cursor;) row_add(&reader->now, cut_field(&cursor), NAN);
    return true;
}

bool csv_next(csv_reader *reader) {
    if (!read_line(reader)) return false;
    char *cursor = reader->line.bytes;
    for (int i = 0; i < reader->now.count; i++) {
        if (!cursor) return false;
        char *field = cut_field(&cursor), *end = NULL;
        double value = strtod(field, &end);
        reader->now.value[i] = end > field && !*end ? value : (double)NAN;
    }
    return !cursor;
}

void csv_close(csv_reader *reader) {
    if (reader->file) (void)fclose(reader->file);
    free(reader->line.bytes);
}
