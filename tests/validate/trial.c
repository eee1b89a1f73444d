/* Runs a shipped case, and watches its invariants at every step. */
#include "validate.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void abandon(const char *message) {
    printf("FAIL %s\n", message);
    exit(EXIT_FAILURE);
}

enum { WARNING_BYTES = 4096 };

static void keep_warning(void *user, int kind, const char *message) {
    char *warnings = (char *)case_context(user);
    size_t used = strlen(warnings);
    if (kind == OSMO_LOG_WARNING) snprintf(warnings + used, WARNING_BYTES - used, "%s\n", message);
}

int trial_warned(const trial *run, const char *words) {
    return strstr((const char *)run->file->context, words) != NULL;
}

double of_cell(const trial *run, int index, const char *name) {
    return osmo_cell(run->sim, index, name);
}

trial trial_start(const char *name, const char *overrides, ...) {
    char path[64], line[1024];
    const char *words[sizeof line / 2];
    int count = 0;
    va_list arguments;
    va_start(arguments, overrides);
    int length = vsnprintf(line, sizeof line, overrides, arguments);
    va_end(arguments);
    if (length >= (int)sizeof line) abandon("the overrides are too long");
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) words[count++] = word;
    snprintf(path, sizeof path, "examples/%s.ini", name);

    trial run = {0};
    failure error;
    run.file = case_load(path, words, count, &error);
    if (!run.file) abandon(error.message);
    run.file->context = calloc(WARNING_BYTES, 1);
    if (!run.file->context) abandon("out of memory");
    run.file->desc.log = keep_warning;
    run.sim = case_start(run.file, &error);
    if (!run.sim) abandon(error.message);
    run.desc = osmo_describe(run.sim);
    run.start = run.now = osmo_diagnose(run.sim);
    run.energy_rise = -INFINITY;
    run.min_concentration = run.start.min_concentration;
    return run;
}

static double drift(double now, double start) { return now == start ? 0 : fabs(now / start - 1); }

static void watch(trial *run) {
    osmo_diagnostics now = osmo_diagnose(run->sim);
    const osmo_diagnostics *start = &run->start;
    run->mass_drift = larger(run->mass_drift, drift(now.mass_in[0], start->mass_in[0]));
    run->mass_drift = larger(run->mass_drift, drift(now.mass_out[0], start->mass_out[0]));
    run->phi_drift = larger(run->phi_drift, drift(now.phi_total, start->phi_total));
    run->area_drift = larger(run->area_drift, drift(now.area, start->area));
    run->energy_rise =
        larger(run->energy_rise, (now.energy - run->now.energy) / fabs(start->energy));
    run->min_concentration = -larger(-run->min_concentration, -now.min_concentration);
    run->peak_speed = larger(run->peak_speed, now.max_speed);
    run->now = now;
}

void trial_step(trial *run, double t) {
    failure error;
    run->failed = !case_step(run->file, run->sim, t, &error);
    if (run->failed) {
        printf("  %s: %s\n", run->file->path, error.message);
        expect_at_least(run->now.t, t, "time reached");
    }
    watch(run);
}

void trial_advance(trial *run, double t) {
    while (!run->failed && run->now.t < t) trial_step(run, t);
}

void trial_finish(trial *run) { trial_advance(run, run->file->end); }

void trial_finish_by_rows(trial *run) {
    for (int row = 1; row * run->file->output.every < run->file->end; row++)
        trial_advance(run, row * run->file->output.every);
    trial_finish(run);
}

void trial_free(trial *run) {
    osmo_stats stats = osmo_statistics(run->sim);
    if (!rows.quiet)
        printf("    (%s: %d x %d cells of degree %d, %ld steps, %ld rejected, to t = %g)\n",
               run->file->path, stats.cells_x, stats.cells_y, run->desc->degree, stats.steps,
               stats.rejected, stats.t);
    osmo_destroy(run->sim);
    free(run->file->context);
    case_free(run->file);
}

/* Each step ends by making the totals exact, so their drift alone could never show a fault. The
 * default scheme conserves a lone drop's solute by itself. More is left to mend between several
 * drops, in a sealed one, where solutes take up room, and in the paper's scheme. */
static void expect_small_corrections(const trial *run, const char *label) {
    int plain = run->start.droplets <= 1 && run->desc->permeability > 0 &&
                run->desc->scheme == OSMO_SCHEME_AUTO;
    for (int s = 0; s < run->desc->solutes; s++) plain = plain && run->desc->molar_volume[s] == 0;
    double limit = !plain ? 2e-4 : run->desc->membrane == OSMO_MEMBRANE_THIN ? 1e-8 : 1e-5;
    expect_at_most(osmo_statistics(run->sim).mass_correction, limit,
                   "%s: largest correction of a solute's total", label);
}

void expect_solute_kept(const trial *run, const char *label) {
    expect_at_most(run->mass_drift, 1e-11, "%s: drift of solute mass", label);
    expect_small_corrections(run, label);
}

void expect_trapped(const trial *run) {
    expect_at_most(drift(run->now.mass_in[0], run->start.mass_in[0]), 1e-11,
                   "trapped solute: drift");
    expect_small_corrections(run, "trapped solute");
}

void expect_intact(const trial *run) {
    expect_within((double)run->now.droplets, 1, 0, "vesicles");
    expect_at_most(run->area_drift, 0.005, "largest drift of the area");
    expect_trapped(run);
}

void expect_conservation(const trial *run, const char *label) {
    if (run->desc->solutes) {
        expect_solute_kept(run, label);
        expect_at_least(run->min_concentration, 0, "%s: least concentration", label);
    }
    if (run->desc->permeability == 0)
        expect_at_most(run->phi_drift, 1e-11, "%s: drift of the integral of phi", label);
    /* At equilibrium the energy changes by round-off alone. */
    expect_at_most(run->energy_rise, 1e-12, "%s: largest rise of energy in a step", label);
}
