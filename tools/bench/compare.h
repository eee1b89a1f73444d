/* What the parts that time whole commands share. */
#ifndef BENCH_COMPARE_H
#define BENCH_COMPARE_H

#include "base/file.h"
#include "contest.h"
#include "outcome.h"
#include "rows.h"

/* ==== Commands for the shell, which find the build folder in $B =============================== */

#define OURS "bench/run"
#define THEIRS "bench/run-1.1"
#define RELEASE "bench/release-1.1"
#define BUILT(path) "\"$B\"/" path
#define INTO(folder) " --force --quiet --out " BUILT(folder)

#define OSMO(words) BUILT("osmo ") words INTO(OURS)
#define OSMO_RELEASE(words) BUILT(RELEASE "/build/osmo ") words INTO(THEIRS)
#define RUN(example, more) OSMO("run examples/" example ".ini --threads 1 " more)
#define RUN_RELEASE(example, more)                                                                 \
    OSMO_RELEASE("run " BUILT(RELEASE "/examples/") example ".ini --threads 1 " more)
#define OWN_CASE(name) "tools/bench/cases/" name ".ini"
#define TABLES_ONLY " --set output.report=no --set output.png=no --set output.animation=no"
#define DEFAULT_THREADS "unset OMP_NUM_THREADS; " /* goes before a command */

/* The build folder, and where each release leaves its results. */
extern const char *build_folder;
extern char ours[FILE_PATH_SIZE], theirs[FILE_PATH_SIZE];

static inline entrant timed(const char *label, const char *command) {
    return (entrant){.label = label, .command = command};
}

/* ==== baseline.c: against release 1.1 ========================================================= */

void demo(void);
void two_drops(void);
void sphere(void);
void one_cell(void);
void slow(void);
void compile(void);

/* ==== variations.c: one way to run against another ============================================ */

void box(void);
void neuron(void);
void flags(void);
void threads(void);
void crowded(void);

/* ==== many_cells.c ============================================================================ */

void tissue(void);
void cells(void);

#endif
