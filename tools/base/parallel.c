#include "base/parallel.h"

#if defined(_OPENMP) && _OPENMP >= 200805 /* it has tasks */
#include <omp.h>

int parallel_threads(void) { return omp_get_max_threads(); }
bool parallel_is_busy(void) { return omp_in_parallel(); }

static void do_as_tasks(parallel_job *job, void *user, int count) {
    for (int i = 0; i < count; i++) {
#pragma omp task
        job(user, i);
    }
#pragma omp taskwait
}

void parallel_do(parallel_job *job, void *user, int count, int threads) {
    if (count == 1 || threads == 1) {
        for (int i = 0; i < count; i++) job(user, i);
    } else if (omp_in_parallel()) {
        do_as_tasks(job, user, count);
    } else {
#pragma omp parallel num_threads(threads)
#pragma omp single nowait
        do_as_tasks(job, user, count);
    }
}

void parallel_do_alone(parallel_job *job, void *user, int index) {
#pragma omp critical(parallel_alone)
    job(user, index);
}

#else

int parallel_threads(void) { return 1; }
bool parallel_is_busy(void) { return false; }

void parallel_do(parallel_job *job, void *user, int count, int threads) {
    (void)threads;
    for (int i = 0; i < count; i++) job(user, i);
}

void parallel_do_alone(parallel_job *job, void *user, int index) { job(user, index); }

#endif
