/* Memory: allocations that fail, a caller's buffer, and sizes past 32 bits. */
#include "support/small_drop.h"

#include <stdint.h>

typedef struct heap {
    long calls, live, failing_call; /* the first call is 1 */
    size_t bytes, limit;            /* a limit of 0 is none */
} heap;

static void *heap_allocate(void *user, size_t bytes) {
    heap *h = (heap *)user;
    if (++h->calls == h->failing_call || (h->limit && bytes > h->limit)) return NULL;
    void *memory = malloc(bytes);
    if (memory) memset(memory, 0xFF, bytes); /* NaN, wherever it is read before it is written */
    h->live += memory != NULL;
    h->bytes += bytes;
    return memory;
}

static void heap_release(void *user, void *memory) {
    ((heap *)user)->live -= memory != NULL;
    free(memory);
}

static osmo_desc desc_on(heap *h) {
    osmo_desc desc = small_drop_desc();
    desc.user = h;
    desc.allocate = heap_allocate;
    desc.release = heap_release;
    return desc;
}

/* Makes every call that might allocate, and stops at the first error. */
static osmo_status whole_life(heap *h, const checkpoint *other_grid, osmo_error *error) {
    osmo_desc desc = desc_on(h);
    osmo_sim *sim = osmo_create(&desc, error);
    if (!sim) return error->status;
    const char *path = scratch_path("faults-memory.tmp");
    osmo_status status = osmo_start_from(sim, other_grid->bytes, other_grid->size, error);
    if (!status) status = osmo_step(sim, 1, error);
    if (!status) status = osmo_write_vti(sim, path, 9, 7, error);
    if (!status) status = osmo_write_npy(sim, OSMO_P, path, 9, 7, error);
    if (!status) status = osmo_save_file(sim, path, error);
    if (!status) status = osmo_resume_file(sim, path, error);
    CHECK(isfinite(osmo_diagnose(sim).energy));
    osmo_destroy(sim);
    remove(path);
    return status;
}

static void each_allocation_may_fail(void) {
    osmo_desc coarse = small_drop_desc();
    coarse.cells_x = coarse.cells_y = 7;
    osmo_sim *source = small_drop(coarse);
    checkpoint saved = take_checkpoint(source);
    osmo_error error;
    heap counted = {0};
    require_ok(whole_life(&counted, &saved, &error), &error);
    CHECK(counted.calls > 0 && counted.live == 0);
    for (long call = 1; call <= counted.calls; call++) {
        heap h = {0};
        h.failing_call = call;
        CHECK(whole_life(&h, &saved, &error) == OSMO_ERROR_MEMORY);
        CHECK(strstr(error.message, "bytes"));
        CHECK(h.live == 0);
    }
    free(saved.bytes);
    osmo_destroy(source);
}

static void a_run_takes_the_stated_memory_and_no_more(void) {
    heap h = {0};
    osmo_desc desc = desc_on(&h);
    osmo_sim *sim = small_drop(desc);
    long calls = h.calls;
    require_advance(sim, 0.1);
    CHECK(osmo_diagnose(sim).droplets == 1);
    CHECK(h.calls == calls);
    CHECK(h.bytes == osmo_memory(&desc));
    osmo_destroy(sim);
    CHECK(h.live == 0);
}

static void a_buffer_at_any_address_gives_the_same_run(void) {
    osmo_sim *usual = small_drop(small_drop_desc());
    require_advance(usual, 0.01);
    snapshot expected = take_snapshot(usual);
    osmo_destroy(usual);
    for (size_t offset = 1; offset < 64; offset += 31) {
        heap h = {0};
        osmo_desc desc = desc_on(&h);
        desc.memory_size = osmo_memory(&desc);
        size_t end = offset + desc.memory_size;
        unsigned char *block = (unsigned char *)malloc(end + 1);
        if (!block) exit(1);
        memset(block, 0xFF, end + 1);
        desc.memory = block + offset;
        osmo_sim *sim = small_drop(desc);
        require_advance(sim, 0.01);
        CHECK(matches_snapshot(sim, &expected));
        osmo_destroy(sim);
        CHECK(h.calls == 0 && block[offset - 1] == 0xFF && block[end] == 0xFF);
        free(block);
    }
}

static void a_short_buffer_is_refused_with_the_size_needed(void) {
    char buffer[64], needed[32];
    osmo_error error;
    osmo_desc desc = small_drop_desc();
    snprintf(needed, sizeof needed, "%.0f", (double)osmo_memory(&desc));
    desc.memory = buffer;
    desc.memory_size = sizeof buffer;
    CHECK(osmo_create(&desc, &error) == NULL);
    CHECK(error.status == OSMO_ERROR_MEMORY);
    CHECK(strstr(error.message, needed));
}

/* From 2^26 to 2^36 nodes: the bytes, then the nodes themselves, pass 2^31 and 2^32. */
static void huge_grids_are_refused_without_overflow(void) {
    for (int cells = 2048; cells <= OSMO_MAX_CELLS; cells *= 2) {
        heap h = {0};
        h.limit = (size_t)1 << 24;
        osmo_error error;
        osmo_desc desc = desc_on(&h);
        desc.cells_x = desc.cells_y = cells;
        double five_fields = 5 * sizeof(double) * 16.0 * cells * cells;
        size_t stated = osmo_memory(&desc);
        CHECK(stated == 0 || stated == SIZE_MAX || (double)stated > five_fields);
        CHECK(osmo_create(&desc, &error) == NULL);
        CHECK(error.status == OSMO_ERROR_MEMORY && strstr(error.message, "bytes"));
        CHECK(h.live == 0);
    }
}

static void a_grid_chosen_from_a_tiny_epsilon_is_refused(void) {
    osmo_error error;
    osmo_desc desc = small_drop_desc();
    desc.epsilon = 1e-12;
    desc.cells_x = desc.cells_y = 0;
    CHECK(osmo_resolve(&desc, &error) == OSMO_ERROR_INPUT);
    CHECK(strstr(error.message, "cells"));
}

int main(void) {
    RUN(each_allocation_may_fail);
    RUN(a_run_takes_the_stated_memory_and_no_more);
    RUN(a_buffer_at_any_address_gives_the_same_run);
    RUN(a_short_buffer_is_refused_with_the_size_needed);
    RUN(huge_grids_are_refused_without_overflow);
    RUN(a_grid_chosen_from_a_tiny_epsilon_is_refused);
    return check_status();
}
