/* Every way of running one case agrees: each vector path with the plain one to rounding, and any
 * number of threads to the bit. */
#include "support/small_drop.h"

/* With counts that fill no vector. */
static osmo_desc odd_case(int scheme, int degree, int rows) {
    osmo_desc desc = small_drop_desc();
    desc.degree = degree;
    desc.cells_x = degree > 3 ? 17 : 34;
    desc.cells_y = rows;
    desc.width = 0.05 * (degree + 1) * desc.cells_x;
    desc.height = 0.05 * (degree + 1) * desc.cells_y;
    desc.periodic_y = degree % 2;
    desc.viscosity_in = 3;
    desc.wall[OSMO_RIGHT].speed = 0.5;
    desc.scheme = scheme;
    return desc;
}

static void vector_paths_match_the_plain_one(void) {
    for (int degree = 1; degree <= OSMO_MAX_DEGREE; degree++) {
        int scheme = degree == 2 ? OSMO_SCHEME_PAPER : OSMO_SCHEME_AUTO;
        osmo_desc desc = odd_case(scheme, degree, degree > 3 ? 7 : degree > 1 ? 11 : 17);
        snapshot plain = {0, {{0}}};
        desc.dt = 0.002;
        desc.order = 1;
        desc.tolerance = 1e-8;
        for (desc.simd = OSMO_SIMD_PLAIN; desc.simd <= OSMO_SIMD_AVX512; desc.simd++) {
            osmo_sim *sim = small_drop(desc);
            int exists = osmo_describe(sim)->simd == desc.simd;
            if (exists) require_advance(sim, desc.dt);
            snapshot shot = take_snapshot(sim);
            if (desc.simd == OSMO_SIMD_PLAIN) plain = shot;
            for (int f = 0; f < SNAPSHOT_FIELDS && exists; f++)
                for (int i = 0; i < SNAPSHOT_SIDE * SNAPSHOT_SIDE; i++)
                    CHECK_NEAR(shot.values[f][i], plain.values[f][i], 1e-6);
            osmo_destroy(sim);
        }
    }
}

/* The grids are large enough to be shared. A checkpoint holds every node and ends with their hash.
 */
static void thread_counts_give_the_same_bits(void) {
    for (int scheme = OSMO_SCHEME_AUTO; scheme <= OSMO_SCHEME_PAPER; scheme++) {
        osmo_desc desc = odd_case(scheme, 3 - scheme, scheme == OSMO_SCHEME_PAPER ? 43 : 13);
        checkpoint saved[3];
        for (desc.threads = 1; desc.threads <= 3; desc.threads++) {
            osmo_sim *sim = small_drop(desc);
            for (int step = 0; step < 2; step++) CHECK(osmo_step(sim, 1, NULL) == OSMO_OK);
            saved[desc.threads - 1] = take_checkpoint(sim);
            osmo_destroy(sim);
        }
        CHECK(memcmp(saved[0].bytes, saved[1].bytes, saved[0].size) == 0);
        CHECK(memcmp(saved[0].bytes, saved[2].bytes, saved[0].size) == 0);
        for (int k = 0; k < 3; k++) free(saved[k].bytes);
    }
}

int main(void) {
    RUN(vector_paths_match_the_plain_one);
    RUN(thread_counts_give_the_same_bits);
    return check_status();
}
