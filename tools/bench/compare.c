/* The parts of the benchmark that time whole commands, as a user would run them, output included.
 *
 * usage: compare PART BUILD_FOLDER, from the top of the project */
#define _POSIX_C_SOURCE 200112L

#include "base/file.h"
#include "base/platform.h"
#include "contest.h"
#include "outcome.h"
#include "rows.h"
#include <math.h>
#include <stdlib.h>

/* The commands find the build folder in $B. */
#define OURS "bench/run"
#define THEIRS "bench/run-1.0"
#define RELEASE "bench/release"
#define OSMO(words) "\"$B\"/osmo " words " --force --quiet --out \"$B\"/" OURS
#define RUN(example, more) OSMO("run examples/" example ".ini --threads 1 " more)
#define RUN_RELEASE(example, more)                                                                 \
    "\"$B\"/" RELEASE "/build/osmo run \"$B\"/" RELEASE "/examples/" example                       \
    ".ini --threads 1 " more " --force --quiet --out \"$B\"/" THEIRS

static char ours[FILE_PATH_SIZE], theirs[FILE_PATH_SIZE], release[FILE_PATH_SIZE];

static entrant timed(const char *label, const char *command) {
    return (entrant){.label = label, .command = command};
}

static entrant the_demo(void) { return timed("the demo", RUN("droplet", "")); }

/* ==== Against release 1.0 ===================================================================== */

static bool has_release(void) {
    if (platform_file_size(release) > 0) return true;
    printf("not measured: the time against release 1.0, as there is no %s\n", release);
    return false;
}

static void demo(void) {
    entrant now = the_demo(), before = timed("release 1.0", RUN_RELEASE("droplet", ""));
    if (has_release()) {
        want_at_least(contest(&now, &before, 3, CPU_TIME), 20, "the demo: times faster than 1.0");
        printf("release 1.0's radius is %.3f%% off\n", 100 * outcome_demo_error(theirs));
    } else {
        contest_alone(&now, CPU_TIME);
    }
    want_at_most(now.megabytes, 40, "the demo: peak memory, MB");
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
    putchar('\n');
    return drops;
}

/* `drops` is how many the paper ends with. */
static void two_drops_at(const char *name, const char *our_run, const char *their_run, int drops) {
    entrant now = timed(name, our_run), before = timed("release 1.0", their_run);
    double wrong = 0;
    if (has_release()) {
        want_at_least(contest(&now, &before, 1, CPU_TIME), 8, "%s: times faster than 1.0", name);
        wrong += print_ending("release 1.0", theirs) != drops;
    } else {
        contest_alone(&now, CPU_TIME);
    }
    wrong += print_ending("this release", ours) != drops;
    want_at_most(wrong, 0, "%s: runs that end unlike the paper's", name);
}

#define SEALED "--set model.permeability=0"

static void two_drops(void) {
    two_drops_at("Example 4.4, K = 0", RUN("two_drops", SEALED), RUN_RELEASE("two_drops", SEALED),
                 1);
    two_drops_at("Example 4.4, K = 0.3", RUN("two_drops", ""), RUN_RELEASE("two_drops", ""), 2);
}

/* ==== Against the demo ======================================================================== */

static double over_the_demo(const char *label, const char *command) {
    entrant other = timed(label, command), usual = the_demo();
    /* The other runs last, so that its results are those in the folder. */
    return 1 / contest(&other, &usual, 3, CPU_TIME);
}

#define WIDE_BOX                                                                                   \
    "--set domain.width=25.6 --set domain.height=25.6 --set 'define.r=hypot(x - 12.8, y - 12.8)'"

static void box(void) {
    want_at_most(over_the_demo("a box of side 25.6", RUN("droplet", WIDE_BOX)), 2,
                 "a box four times as wide: time over the demo's");
}

/* The values from which examples/fit.csv was made. */
static const struct {
    const char *key;
    double value;
} truth[] = {{"lp", 0.64}, {"inactive_fraction", 0.247}};

#define FIT OSMO("fit examples/fit.ini --threads 1 --fit model.lp,model.inactive_fraction")

static void oocyte(void) {
    want_at_most(over_the_demo("the oocyte", RUN("oocyte", "")), 1.0 / 3,
                 "an oocyte's volume curve: time over the demo's");
    want_at_most(over_the_demo("the fit", FIT), 10, "a fit of two keys: time over the demo's");
    for (int i = 0; i < COUNT(truth); i++) {
        double found = outcome_of_fit(ours, "value", i);
        want_at_most(fabs(found - truth[i].value) / outcome_of_fit(ours, "standard_error", i), 3,
                     "%s = %.3g: standard errors from %g", truth[i].key, found, truth[i].value);
    }
}

/* ==== Threads and compiler flags ============================================================== */

#define THIN_DEMO(threads)                                                                         \
    OSMO("run examples/droplet.ini --set model.epsilon=0.01 --threads " threads)

static void threads(void) {
#ifdef _OPENMP
    entrant two = timed("two threads", THIN_DEMO("2")), one = timed("one thread", THIN_DEMO("1"));
    want_at_least(contest(&two, &one, 2, CLOCK_TIME), 1.7, "two threads: times faster than one");
#else
    printf("not measured: this compiler has no OpenMP\n");
#endif
}

static void flags(void) {
    entrant native = timed("-O3 -march=native", "\"$B\"/bench/timed-native droplet 1 6");
    entrant plain = timed("-O2", "\"$B\"/bench/timed-plain droplet 1 6");
    want_at_most(contest(&native, &plain, 5, CPU_TIME), 1.15,
                 "Example 4.3 to t = 6: time with -O2 over -O3 -march=native");
}

static const part parts[] = {
    {"demo", demo, "Example 4.3 with the defaults, against release 1.0, on one thread"},
    {"box", box, "the demo's drop in a wider box, on one thread"},
    {"oocyte", oocyte, "a real cell, and a fit to its volume, on one thread"},
    {"flags", flags, "plain against native compiler flags, on one thread"},
    {"threads", threads, "the demo at epsilon = 0.01, by the clock; the machine must be idle"},
    {"two-drops", two_drops, "Example 4.4 with the defaults, against release 1.0, on one thread"},
};

int main(int argc, char **argv) {
    if (argc != 3) give_up("usage: compare PART BUILD_FOLDER");
    if (setenv("B", argv[2], 1) != 0) give_up("not enough memory");
    file_path(ours, argv[2], OURS);
    file_path(theirs, argv[2], THEIRS);
    file_path(release, argv[2], RELEASE "/build/osmo");
    return run_part(parts, COUNT(parts), argv[1]);
}
