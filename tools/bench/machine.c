/* The limits of one core. This file is compiled for the very processor that runs it. */
#include "bench.h"
#include <stdint.h>
#include <stdlib.h>

#if defined(__AVX512F__)
typedef double vector __attribute__((vector_size(64)));
#elif defined(__AVX__)
typedef double vector __attribute__((vector_size(32)));
#elif defined(__GNUC__)
typedef double vector __attribute__((vector_size(16)));
#else
typedef double vector;
#endif

/* Enough independent chains to hide the latency of a multiply-add, and few enough for registers. */
enum { CHAINS = 12, LINKS = 4096 };

static void multiply_add(void *job) {
    vector *kept = job, sum[CHAINS], factor = kept[CHAINS], term = kept[CHAINS + 1];
    for (int c = 0; c < CHAINS; c++) sum[c] = kept[c];
    for (int link = 0; link < LINKS; link++)
        for (int c = 0; c < CHAINS; c++) sum[c] = sum[c] * factor + term;
    for (int c = 0; c < CHAINS; c++) kept[c] = sum[c];
}

double machine_peak(void) {
    const vector zero = {0};
    vector kept[CHAINS + 2];
    for (int c = 0; c < CHAINS + 2; c++) kept[c] = zero + 1.0 / (c + 1);
    return 2.0 * CHAINS * LINKS * sizeof(vector) / sizeof(double) /
           best_seconds(multiply_add, kept);
}

typedef struct stream {
    vector *arrays; /* the one written, then those read */
    size_t length;
    int reads;
} stream;

static inline void add_arrays(vector *out, size_t length, size_t reads) {
    for (size_t i = 0; i < length; i += 4) {
        for (size_t j = i; j < i + 4; j++) {
            vector sum = out[length + j] + 1;
            for (size_t k = 2; k <= reads; k++) sum += out[k * length + j];
            out[j] = sum;
        }
    }
}

/* The usual counts are constants, so that their loops unroll. */
static void pass_over(void *job) {
    const stream *s = job;
    switch (s->reads) {
    case 1: add_arrays(s->arrays, s->length, 1); break;
    case 2: add_arrays(s->arrays, s->length, 2); break;
    case 5: add_arrays(s->arrays, s->length, 5); break;
    default: add_arrays(s->arrays, s->length, (size_t)s->reads);
    }
}

double machine_bandwidth(double footprint, int reads) {
    /* The few vectors added keep the arrays off each other's cache sets. */
    size_t length = (size_t)(footprint / (reads + 1) / sizeof(vector)) / 4 * 4 + 4;
    size_t count = length * (size_t)(reads + 1);
    size_t bytes = count * sizeof(vector), line = 64;
    char *memory = malloc(bytes + line);
    if (!memory) give_up("not enough memory to measure the bandwidth");
    stream job = {(vector *)(memory + -(uintptr_t)memory % line), length, reads};
    const vector zero = {0};
    for (size_t i = 0; i < count; i++) job.arrays[i] = zero + 1;
    double seconds = best_seconds(pass_over, &job);
    free(memory);
    return (double)bytes / seconds;
}
