/* The benchmark's output. A part measures in one run, and sets each figure beside its target. */
#ifndef BENCH_ROWS_H
#define BENCH_ROWS_H

#include "base/text.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* The label of the row comes last, as for printf. NaN misses. */
void want_at_least(double value, double target, const char *label, ...) TEXT_FORMAT(3, 4);
void want_at_most(double value, double target, const char *label, ...) TEXT_FORMAT(3, 4);
/* A figure that has no target. */
void show(double value, const char *label, ...) TEXT_FORMAT(2, 3);

#ifdef __GNUC__
__attribute__((noreturn))
#endif
void give_up(const char *format, ...) TEXT_FORMAT(1, 2);

typedef struct part {
    const char *name;
    void (*run)(void);
    const char *title;
} part;

/* Runs the part of that name and returns 0, or lists the parts and returns 2. A missed target is
 * reported, and is not an error. */
int run_part(const part *parts, int count, const char *name);

#endif
