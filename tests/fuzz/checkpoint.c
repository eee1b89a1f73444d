/* A checkpoint is refused by name, or gives a simulation that can be read. */
#include "fuzz.h"

#include <string.h>

/* Mends the count of words and the checksum, which would otherwise stop every mutation. */
static void seal(uint8_t *bytes, size_t words) {
    uint64_t sum = 0;
    for (size_t k = 0; k < words; k++) {
        uint64_t word = 0;
        for (int i = 7; i >= 0; i--) word = word << 8 | bytes[8 * k + (size_t)i];
        if (k == 2) word = words;
        if (k == words - 1) word = sum;
        for (int i = 0; i < 8; i++) bytes[8 * k + (size_t)i] = (uint8_t)(word >> 8 * i);
        sum = (sum ^ word) * 0x9E3779B97F4A7C15u;
        sum ^= sum >> 29;
    }
}

typedef osmo_status reader(osmo_sim *sim, const void *bytes, size_t size, osmo_error *error);

static void try_reader(reader *read, const uint8_t *bytes, size_t size) {
    osmo_desc desc = fuzz_small_box(2);
    static osmo_sim *sim;
    if (!sim) sim = osmo_create(&desc, NULL);
    osmo_error error;
    REQUIRE(sim);
    if (read(sim, bytes, size, &error) == OSMO_OK) {
        REQUIRE(osmo_diagnose(sim).t >= 0 && osmo_statistics(sim).steps >= 0);
    } else {
        REQUIRE(error.status == OSMO_ERROR_CHECKPOINT && strstr(error.message, "checkpoint"));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    uint8_t *sealed = malloc(size + !size);
    REQUIRE(sealed);
    seal(memcpy(sealed, bytes, size), size / 8);
    try_reader(osmo_resume, bytes, size);
    try_reader(osmo_resume, sealed, size);
    try_reader(osmo_start_from, sealed, size);
    free(sealed);
    return 0;
}
