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
        if (label_column && strcmp(columns->name[i], label_column) == 0) csv_print_field(to, label);
        if (!isnan(value)) text_add(to, text_number(number, value));
    }
    text_add(to, "\n");
}

void csv_print_field(text *to, const char *field) {
    const char *quote = strpbrk(field, ",\"\r\n") ? "\"" : "";
    text_add(to, quote);
    for (const char *c = field; *c; c++) {
        if (*c == '"') text_add(to, "\"");
        text_add_bytes(to, c, 1);
    }
    text_add(to, quote);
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
