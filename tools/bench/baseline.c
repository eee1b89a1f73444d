/* The parts that run beside release 1.1. Without that release they give this one's figures. */
#include "base/platform.h"
#include "case/case.h"
#include "compare.h"
#include <math.h>

/* The same work for each release. */
typedef struct pairing {
    const char *name, *our_command, *their_command;
} pairing;

/* Each release runs its own copy of an example, and both run the same file from cases/. */
#define EXAMPLE(name, more) RUN(name, more), RUN_RELEASE(name, more)
#define SHARED(name, more)                                                                         \
    OSMO("run " OWN_CASE(name) " --threads 1 " more),                                              \
        OSMO_RELEASE("run " OWN_CASE(name) " --threads 1 " more)

typedef struct result {
    bool compared;
    double speedup, megabytes;
} result;

static result time_both(pairing work, int turns) {
    char release[FILE_PATH_SIZE];
    entrant now = timed(work.name, work.our_command);
    entrant before = timed("release 1.1", work.their_command);
    file_path(release, build_folder, RELEASE "/build/osmo");
    result found = {platform_file_size(release) > 0, NAN, NAN};
    if (found.compared) {
        found.speedup = contest(&now, &before, turns, CPU_TIME);
    } else {
        printf("not measured: the time against release 1.1, as there is no %s\n", release);
        contest_alone(&now, CPU_TIME);
    }
    found.megabytes = now.megabytes;
    return found;
}

static result want_speedup(pairing work, int turns, double target) {
    result found = time_both(work, turns);
    if (found.compared)
        want_at_least(found.speedup, target, "%s: times faster than 1.1", work.name);
    return found;
}

/* ==== The paper's examples ==================================================================== */

void demo(void) {
    result found = want_speedup((pairing){"the demo", EXAMPLE("droplet", "")}, 3, 1);
    if (found.compared)
        printf("release 1.1's radius is %.3f%% off\n", 100 * outcome_demo_error(theirs));
    want_at_most(found.megabytes, 40, "the demo: peak memory, MB");
    want_at_most(100 * outcome_demo_error(ours), 0.2, "the demo: worst error in the radius, %%");
}

#define TWO_DROPS_END 25

/* Returns how many drops are left. */
static double print_ending(const char *label, const char *folder) {
    double drops = outcome_at(folder, "droplets", TWO_DROPS_END);
    double merged = outcome_falls_to(folder, "droplets", 1);
    printf("%s ends with droplets = %g and volume = %.4f", label, drops,
           outcome_at(folder, "volume", TWO_DROPS_END));
    if (isfinite(merged)) printf("; they merged by t = %g", merged);
    if (drops == 2) printf("; each is %.2f%% from their mean", 100 * outcome_inequality(folder));
    putchar('\n');
    return drops;
}

/* `drops` is how many the paper ends with. Half a turn of the box swaps two drops, so they should
 * stay equal. */
static void two_drops_at(pairing work, int drops) {
    int wrong = want_speedup(work, 1, 2).compared && print_ending("release 1.1", theirs) != drops;
    double left = print_ending("this release", ours);
    want_at_most(wrong + (left != drops), 0, "%s: runs that end unlike the paper's", work.name);
    if (left == 2)
        want_at_most(100 * outcome_inequality(ours), 0.3, "%s: a drop's volume from the mean, %%",
                     work.name);
}

void two_drops(void) {
    two_drops_at(
        (pairing){"Example 4.4, K = 0", EXAMPLE("two_drops", "--set model.permeability=0")}, 1);
    two_drops_at((pairing){"Example 4.4, K = 0.3", EXAMPLE("two_drops", "")}, 2);
}

/* ==== One real cell =========================================================================== */

static double buffer_bytes(const char *path) {
    failure error;
    case_file *file = case_load(path, NULL, 0, &error);
    if (!file) give_up("%s", error.message);
    file->desc.threads = 1;
    double bytes = (double)osmo_memory(&file->desc);
    case_free(file);
    return bytes;
}

/* The values from which examples/fit.csv was made. */
static const struct {
    const char *key;
    double value;
} truth[] = {{"lp", 0.64}, {"inactive_fraction", 0.247}};

#define FIT(folder)                                                                                \
    "fit " folder "oocyte.ini --threads 1 --data examples/fit.csv --set time.end=180 "             \
    "--fit model.lp,model.inactive_fraction --set model.lp=1.92 --set "                            \
    "model.inactive_fraction=0.08"

static void fit(void) {
    pairing work = {"a fit of two keys", OSMO(FIT("examples/")),
                    OSMO_RELEASE(FIT(BUILT(RELEASE "/examples/")))};
    want_speedup(work, 3, 10);
    for (int i = 0; i < COUNT(truth); i++) {
        double found = outcome_of_fit(ours, "value", i);
        want_at_most(fabs(found - truth[i].value) / outcome_of_fit(ours, "standard_error", i), 3,
                     "%s = %.3g: standard errors from %g", truth[i].key, found, truth[i].value);
    }
}

#define NO_OUTPUT "bench/timed oocyte 1 300"

void sphere(void) {
    static const pairing with_output[] = {
        {"the oocyte with pictures and report", EXAMPLE("oocyte", "")},
        {"the oocyte with tables only", EXAMPLE("oocyte", TABLES_ONLY)}};
    static const pairing solver = {"the oocyte with no output", BUILT(NO_OUTPUT),
                                   "cd " BUILT(RELEASE) " && build/" NO_OUTPUT};
    for (int i = 0; i < COUNT(with_output); i++) {
        result found = time_both(with_output[i], 5);
        if (found.compared) show(found.speedup, "%s: times faster than 1.1", with_output[i].name);
    }
    want_speedup(solver, 9, 30);
    want_at_most(buffer_bytes("examples/oocyte.ini") / 1024, 96, "the oocyte's buffer, KiB");
    fit();
}

void one_cell(void) {
    want_speedup((pairing){"one cell, no flow, tables only",
                           SHARED("oocyte_with_flow", "--set model.flow=no" TABLES_ONLY)},
                 5, 1);
}

/* ==== Cases that take many steps ============================================================== */

static const pairing slow_cases[] = {
    {"oocyte_with_flow", SHARED("oocyte_with_flow", TABLES_ONLY)},
    {"vitrification", SHARED("vitrification", TABLES_ONLY)},
    {"patch", SHARED("patch", TABLES_ONLY)},
    {"shrunken_red_cell", SHARED("shrunken_red_cell", TABLES_ONLY)},
    {"liposome", SHARED("liposome", TABLES_ONLY)},
    {"red_cell", EXAMPLE("red_cell", TABLES_ONLY)},
    {"capillary", SHARED("capillary", TABLES_ONLY)},
    {"two_drops", EXAMPLE("two_drops", TABLES_ONLY)},
};

static void print_last_row(const char *label, const char *folder) {
    printf("%s ends after %g steps with volume = %.5g and area = %.5g\n", label,
           outcome_last(folder, "diagnostics.csv", "steps"),
           outcome_last(folder, "diagnostics.csv", "volume"),
           outcome_last(folder, "diagnostics.csv", "area"));
}

void slow(void) {
    double product = 1;
    for (int i = 0; i < COUNT(slow_cases); i++) {
        result found = want_speedup(slow_cases[i], 1, 1.5);
        print_last_row("this release", ours);
        if (found.compared) print_last_row("release 1.1", theirs);
        product *= found.speedup;
    }
    if (!isnan(product))
        want_at_least(pow(product, 1.0 / COUNT(slow_cases)), 4,
                      "the geometric mean: times faster than 1.1");
}

/* ==== The compiler ============================================================================ */

#define COMPILE(header)                                                                            \
    "${CC:-cc} -O2 -DOSMO_IMPLEMENTATION -x c -c " header " -o " BUILT("bench/header.o")

void compile(void) {
    pairing work = {"compiling osmo.h", COMPILE("osmo.h"), COMPILE(BUILT(RELEASE "/osmo.h"))};
    result found = time_both(work, 1);
    if (found.compared) want_at_most(1 / found.speedup, 1.3, "%s: time over 1.1's", work.name);
}
