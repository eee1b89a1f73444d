/* Each reader's harness is one libFuzzer entry point. It aborts when a promise is broken. */
#ifndef FUZZ_H
#define FUZZ_H

#include "osmo.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : (fputs(#condition "\n", stderr), abort()))

/* The simulation that the checkpoint seeds come from, and that they are read into. */
static inline osmo_desc fuzz_small_box(int cells) {
    osmo_desc desc = osmo_defaults();
    desc.width = desc.height = 1;
    desc.cells_x = desc.cells_y = cells;
    desc.degree = 1;
    desc.epsilon = 0.5;
    desc.threads = 1;
    return desc;
}

#endif
