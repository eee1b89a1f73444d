/* Membranes that move so fast that diffusion cannot keep the solute beside them mixed. */
#include "validate.h"
#include <math.h>

void unstirred_egg(int full) {
    trial run = trial_start("frog_egg", "%s", full ? "" : "time.end=180");
    lumped stirred = lumped_from(&run);
    follow_curve(&run, &frog_egg_curve, 0.005, "still water");
    lumped_advance(&stirred, run.now.t);
    expect_at_least(stirred.volume / drop_volume(&run), 1.05, "a stirred egg's volume over this");
    expect_solute_kept(&run, "still water");
    trial_free(&run);
}

/* The series for early times, while the wall is not felt: the membrane's first speed V dilutes the
 * salt beside it by 2 V sqrt(t / (pi D)), so it rises by V t (1 - 4/3 V sqrt(t / (pi D))). */
static void check_sharp_solver(salt_layer layer, double end) {
    salt_layer slow = {1, 1, 0.1};
    double t = 0.01, lag = 4 * slow.speed * sqrt(t / PI) / 3;
    expect_near(1 - sharp_rise(slow, t, 200) / (slow.speed * t), lag, 0.02,
                "sharp.c: early lag, against its series");
    expect_near(sharp_rise(layer, end, 50), sharp_rise(layer, end, 100), 5e-4,
                "sharp.c: rise on 50 cells, against 100");
}

void unstirred_flat(int full) {
    trial run = trial_start("flat_membrane", "%s", full ? "" : "output.every=60");
    const double every = run.file->output.every, end = run.file->end;
    salt_layer layer = {400, run.desc->solute[0].diffusivity_in, 1000 * SPEED_PER_MOSM(run.desc)};
    worst rise = {0};
    check_sharp_solver(layer, end);
    for (int i = 1; i * every <= end; i++) {
        trial_advance(&run, i * every);
        worst_add(&rise, run.now.t, (run.now.volume - run.start.volume) / run.desc->width,
                  sharp_rise(layer, run.now.t, 100));
    }
    expect_worst(&rise, 0.01, "rise of the membrane");
    /* If the salt were stirred, s^2 would grow at the rate 2 V depth. */
    show((run.now.volume - run.start.volume) / run.desc->width,
         sqrt(layer.depth * (layer.depth + 2 * layer.speed * end)) - layer.depth,
         "last rise, against stirred salt");
    expect_trapped(&run);
    trial_free(&run);
}
