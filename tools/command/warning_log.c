#include "command/warning_log.h"

#include "command/message.h"
#include "report/message_units.h"
#include "results/folder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define FILE_NAME SERIES_STORE "/warnings.txt"

enum { MOST_BYTES = 1 << 16 };

/* Skips a number that is a measure. The 2 of "c2_in" and of "solute 2" is part of a name. */
static const char *past_measure(const char *start, const char *at) {
    bool names_solute = at - start >= 7 && strncmp(at - 7, "solute ", 7) == 0;
    if (names_solute || (at > start && text_is_letter(at[-1]))) return at;
    if (!text_is_digit(at[*at == '-'])) return at;
    char *end = NULL;
    double measure = strtod(at, &end);
    (void)measure;
    return end;
}

/* Each ends with its line. */
static bool say_the_same(const char *first, const char *second) {
    for (const char *a = first, *b = second;; a++, b++) {
        a = past_measure(first, a);
        b = past_measure(second, b);
        if (strchr("\n", *a) || *a != *b) return strchr("\n", *a) && strchr("\n", *b);
    }
}

static void add_line(warning_log *log, const char *line) {
    int length = (int)strcspn(line, "\n");
    if (log->lines.size > MOST_BYTES) return;
    text_printf(&log->lines, "%.*s\n", length, line);
    if (!log->silent) complain("warning: %.*s", length, line);
}

static const char *next_line(const char *line) {
    line += strcspn(line, "\n");
    return *line ? line + 1 : line;
}

void warning_log_add(warning_log *log, const char *lines) {
    for (const char *line = lines; line && *line; line = next_line(line)) {
        const char *known = log->lines.bytes ? log->lines.bytes : "";
        while (*known && !say_the_same(known, line)) known = next_line(known);
        if (!*known) add_line(log, line);
    }
}

bool warning_log_is_unsound(const warning_log *log) {
    return log->lines.bytes && strstr(log->lines.bytes, "The results are not sound");
}

void warning_log_print(text *to, const warning_log *log) {
    for (const char *line = log->lines.bytes; line && *line; line = next_line(line))
        text_printf(to, "warning: %.*s\n", (int)strcspn(line, "\n"), line);
    to->failed |= log->lines.failed;
}

static void hear_library(void *user, int kind, const char *message) {
    text worded = {0};
    if (kind != OSMO_LOG_WARNING) return;
    message_add_with_units(&worded, message, &((const case_file *)user)->units);
    warning_log_add(case_context(user), worded.failed ? message : worded.bytes);
    free(worded.bytes);
}

void warning_log_attach(warning_log *log, case_file *file) {
    for (int i = 0; i < file->warning_count; i++) add_line(log, file->warnings[i]);
    file->context = log;
    file->desc.log = hear_library;
}

void warning_log_begin_steps(warning_log *log) { log->of_start = log->on_disk = log->lines.size; }

bool warning_log_recall(warning_log *log, const char *folder, failure *why) {
    char path[FILE_PATH_SIZE];
    text saved = {0};
    bool read = text_read_file(&saved, file_path(path, folder, FILE_NAME), 2 * MOST_BYTES);
    if (read) warning_log_add(log, saved.bytes);
    if (!read) read = errno == ENOENT || FAIL_FILE(why, "read", path);
    free(saved.bytes);
    return read;
}

bool warning_log_save(warning_log *log, const char *folder, failure *why) {
    const text *lines = &log->lines;
    if (lines->failed) return FAIL_MEMORY(why);
    if (lines->size == log->on_disk) return true;
    log->on_disk = lines->size;
    return folder_write(folder, FILE_NAME, lines->bytes + log->of_start,
                        lines->size - log->of_start, why);
}

bool warning_log_remove(const char *folder, failure *why) {
    char path[FILE_PATH_SIZE];
    return file_remove(file_path(path, folder, FILE_NAME), why);
}
