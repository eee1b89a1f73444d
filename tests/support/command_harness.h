/* The harness for tests that start $BUILD/osmo as a process. Include it first. Such a test works in
 * a scratch folder under $BUILD, where tiny.ini is a small case and $PROJECT the project's top. */
#ifndef COMMAND_HARNESS_H
#define COMMAND_HARNESS_H

#if (defined(__unix__) || defined(__APPLE__)) && !defined(__EMSCRIPTEN__)
#define HAS_PROCESSES
#define _XOPEN_SOURCE 700

#include "base/platform.h"
#include "results/tables.h"
#include "support/check.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define TINY_CASE                                                                                  \
    "[domain]\nwidth = 1.5\nheight = 1\n"                                                          \
    "[model]\nepsilon = 0.2\nbeta = epsilon\n"                                                     \
    "[initial]\nphi = profile(0.4 - hypot(x/1.3 - 0.6, y - 0.5))\nc_in = 1\nc_out = 0.1\n"         \
    "[time]\nend = 0.02\ntolerance = 0.03\n"                                                       \
    "[output]\nevery = 0.01\nresolution = 16\npng = no\nanimation = no\n"                          \
    "[probes]\ncentre = 0.75, 0.5\nedge = 1.2, 0.7\n"

/* Options that leave nothing to compute but the solute's diffusion in one phase. */
#define IDLE " --set initial.phi=1 --set model.flow=no --set initial.c_out=0"

static inline pid_t start_formatted(const char *before, const char *format, va_list arguments) {
    text line = {0};
    text_printf(&line, "exec >stdout.txt 2>stderr.txt; %s", before);
    text_vprintf(&line, format, arguments);
    pid_t child = line.failed ? -1 : fork();
    if (child == 0) {
        (void)signal(SIGINT, SIG_DFL); /* a shell's background jobs ignore it */
        execl("/bin/sh", "sh", "-c", line.bytes, (char *)NULL);
        _exit(127);
    }
    free(line.bytes);
    if (child < 0) abort();
    return child;
}

/* A process's exit status, or minus the signal that ended it. */
static inline int finish(pid_t child) {
    int status = 0;
    if (waitpid(child, &status, 0) != child) abort();
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

#define START_WITH(before, format, child)                                                          \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    pid_t child = start_formatted(before, format, arguments);                                      \
    va_end(arguments)

/* These take a line of shell, and send its output to stdout.txt and stderr.txt. */
static inline TEXT_FORMAT(1, 2) pid_t start_osmo(const char *format, ...) {
    START_WITH("exec ../osmo ", format, child);
    return child;
}

static inline TEXT_FORMAT(1, 2) pid_t start_shell(const char *format, ...) {
    START_WITH("", format, child);
    return child;
}

static inline TEXT_FORMAT(1, 2) int osmo(const char *format, ...) {
    START_WITH("exec ../osmo ", format, child);
    return finish(child);
}

static inline TEXT_FORMAT(1, 2) int shell(const char *format, ...) {
    START_WITH("", format, child);
    return finish(child);
}

static inline bool exists(const char *path) { return access(path, F_OK) == 0; }

static inline bool file_has(const char *path, const char *words) {
    text content = {0};
    bool found = text_read_file(&content, path, 1 << 24) && strstr(content.bytes, words);
    free(content.bytes);
    return found;
}

static inline void show_messages(void) {
    text content = {0};
    if (text_read_file(&content, "stderr.txt", 1 << 24)) printf("  it said: %s\n", content.bytes);
    free(content.bytes);
}

/* Whether the last process said this on standard error. */
static inline bool said(const char *words) {
    bool found = file_has("stderr.txt", words);
    if (!found) show_messages();
    return found;
}

static inline bool same_folders(const char *a, const char *b) {
    return shell("diff -r '%s' '%s' >&2", a, b) == 0 || (show_messages(), false);
}

enum { MOST_ROWS = 4096 };
typedef struct column {
    int count;
    double value[MOST_ROWS];
} column;

/* Valid until the next call. */
static inline const column *read_column(const char *folder, const char *file, const char *name) {
    static column found;
    csv_reader reader;
    found.count = 0;
    found.value[0] = NAN;
    if (tables_read(&reader, folder, file))
        while (found.count < MOST_ROWS && csv_next(&reader))
            found.value[found.count++] = row_value(&reader.now, name);
    csv_close(&reader);
    return &found;
}

static inline double last_value(const char *folder, const char *name) {
    const column *values = read_column(folder, "diagnostics.csv", name);
    return values->value[values->count ? values->count - 1 : 0];
}

/* Whether the rows of diagnostics.csv are at exactly these times. */
static inline bool has_times(const char *folder, const double *times, int count) {
    const column *t = read_column(folder, "diagnostics.csv", "t");
    bool same = t->count == count;
    for (int i = 0; same && i < count; i++) same = t->value[i] == times[i];
    return same;
}
#define HAS_TIMES(folder, ...)                                                                     \
    has_times(folder, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))

static inline void pause_for(double seconds) {
    struct timespec span = {(time_t)seconds, (long)(1e9 * fmod(seconds, 1))};
    (void)nanosleep(&span, NULL);
}

/* Waits, for at most a minute or so, until a running process has written some rows. */
static inline bool wait_for_rows(const char *folder, int rows) {
    for (int i = 0; i < 30000; i++) {
        if (read_column(folder, "diagnostics.csv", "t")->count >= rows) return true;
        pause_for(0.002);
    }
    return false;
}

static inline void enter_scratch(const char *name) {
    const char *build = getenv("BUILD");
    char *project = platform_absolute_path(".");
    if (!project || setenv("PROJECT", project, 1) || setenv("OMP_NUM_THREADS", "1", 1)) abort();
    free(project);
    if (chdir(build ? build : "build") || !platform_make_folder(name) || chdir(name)) abort();
    if (shell("chmod -R u+w . && rm -rf ./*") ||
        !file_write("tiny.ini", TINY_CASE, strlen(TINY_CASE), NULL))
        abort();
}

#else
#include <stdio.h>

int main(void) { return puts("skip the command's tests: they need POSIX processes") < 0; }

#endif
#endif
