/* Whole commands, timed against each other. This needs POSIX. Any failure ends the program. */
#ifndef BENCH_CONTEST_H
#define BENCH_CONTEST_H

typedef enum stopwatch { CPU_TIME, CLOCK_TIME } stopwatch;

typedef struct entrant {
    const char *label;
    const char *command; /* for the shell */
    double seconds;      /* the least of its runs so far */
    double megabytes;    /* the most memory that a run has held */
} entrant;

/* Runs the command, prints what it took, and returns its seconds. */
double contest_alone(entrant *one, stopwatch watch);

/* Runs A B A B ... A, with `turns` runs of B. Each is set against the mean of the runs of A before
 * and after it, which cancels a steady drift of the machine's speed. Returns the median of B / A.
 */
double contest(entrant *a, entrant *b, int turns, stopwatch watch);

#endif
