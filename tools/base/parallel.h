/* Jobs that run side by side, if the compiler has OpenMP. */
#ifndef PARALLEL_H
#define PARALLEL_H

#include <stdbool.h>

typedef void parallel_job(void *user, int index);

/* How many threads OpenMP would use by default. */
int parallel_threads(void);
/* Does the jobs 0 to count - 1, in any order. Jobs that a job starts share the same threads. */
void parallel_do(parallel_job *job, void *user, int count, int threads);
/* Whether the caller is one of several jobs that run at once. */
bool parallel_is_busy(void);
/* Does a job while no other that was started so is running. */
void parallel_do_alone(parallel_job *job, void *user, int index);

#endif
