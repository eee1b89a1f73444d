/* Reads cases from strings, for the tests of the case file. */
#ifndef SAMPLE_CASES_H
#define SAMPLE_CASES_H

#include "base/platform.h"
#include "base/text.h"
#include "case/case.h"
#include "support/check.h"

#include <stdlib.h>
#include <string.h>

/* Seven lines, so what a test adds begins on line 8. */
#define SMALLEST_CASE "[domain]\nwidth = 2\nheight = 1\n[initial]\nphi = 1\n[time]\nend = 3\n"
#define REAL_UNITS "model.units=real|model.tension=1|model.lp=1|"

static failure case_fault;
static const char *case_path = "a.ini";

static inline const char *case_scratch_path(const char *name) {
    static char path[1024];
    const char *folder = getenv("BUILD");
    snprintf(path, sizeof path, "%s/%s", folder ? folder : "build", name);
    return path;
}

/* From here on cases lie in the scratch folder, beside the files that a test writes. */
static inline void case_use_scratch_folder(void) {
    static char path[1024];
    snprintf(path, sizeof path, "%s", case_scratch_path("a.ini"));
    case_path = path;
}

static inline void case_write_bytes(const char *name, const void *bytes, size_t size) {
    FILE *file = platform_open(case_scratch_path(name), "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size);
    CHECK(file && fclose(file) == 0);
}

static inline void case_write_text(const char *name, const char *words) {
    case_write_bytes(name, words, strlen(words));
}

/* `overrides` holds at most 16, each ended by '|'. */
static inline case_file *try_case(const char *source, const char *overrides) {
    text copy = {0};
    text_add(&copy, overrides);
    const char *list[16];
    int count = 0;
    for (char *at = copy.bytes, *end; count < 16 && (end = strchr(at, '|')); at = end + 1) {
        *end = '\0';
        list[count++] = at;
    }
    case_fault = (failure){0};
    case_file *file = case_parse(case_path, source, strlen(source), list, count, &case_fault);
    free(copy.bytes);
    return file;
}

/* Without its case a test cannot go on, so a refusal ends the program. */
static inline case_file *good_case(const char *source, const char *overrides) {
    case_file *file = try_case(source, overrides);
    if (file) return file;
    printf("FAIL a good case was refused: %s\n", case_fault.message);
    exit(1);
}

static inline osmo_sim *started(case_file *file) {
    osmo_sim *sim = case_start(file, &case_fault);
    if (sim) return sim;
    printf("FAIL a good case did not start: %s\n", case_fault.message);
    exit(1);
}

static inline bool case_is_refused(const char *source, const char *overrides, int line,
                                   const char *cause) {
    case_file *file = try_case(source, overrides);
    bool refused = !file && case_fault.line == line && strstr(case_fault.message, cause);
    if (!refused) printf("  wanted line %d and \"%s\": %s\n", line, cause, case_fault.message);
    case_free(file);
    return refused;
}

static inline bool case_warns(const char *source, const char *overrides, const char *words) {
    case_file *file = good_case(source, overrides);
    bool found = false;
    for (int i = 0; i < file->warning_count; i++) found = found || strstr(file->warnings[i], words);
    case_free(file);
    return found;
}

#endif
