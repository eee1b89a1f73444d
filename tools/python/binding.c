/* What the Python package needs beyond osmo.h: the command's own readers of cases and of masks.
 * The shared library exports these functions for that package alone. */
#define _XOPEN_SOURCE 700

#include "case/case.h"
#include "masks/mask_start.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

/* An osmo_error with room for a message that names a file or two. */
typedef struct long_error {
    osmo_status status;
    char setting[sizeof((osmo_error){0}).setting];
    char message[sizeof((failure){0}).message];
} long_error;

static osmo_status report(long_error *error, const failure *why) {
    *error = (long_error){.status = why->kind == FAILURE_MEMORY      ? OSMO_ERROR_MEMORY
                                    : why->kind == FAILURE_FILE      ? OSMO_ERROR_FILE
                                    : why->kind == FAILURE_NUMERICAL ? OSMO_ERROR_STEP
                                                                     : OSMO_ERROR_INPUT};
    memcpy(error->message, why->message, sizeof error->message);
    return error->status;
}

/* ---- Cases ---- */

/* A case has decimal points, whatever locale the host has chosen. Other threads keep theirs. */
#ifdef _WIN32
static case_file *load(const char *path, const char *const *overrides, int count, failure *why) {
    char usual[256];
    int scope = _configthreadlocale(_ENABLE_PER_THREAD_LOCALE);
    snprintf(usual, sizeof usual, "%s", setlocale(LC_NUMERIC, NULL));
    setlocale(LC_NUMERIC, "C");
    case_file *file = case_load(path, overrides, count, why);
    setlocale(LC_NUMERIC, usual);
    if (scope != -1) _configthreadlocale(scope);
    return file;
}
#else
static case_file *load(const char *path, const char *const *overrides, int count, failure *why) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) return (void)FAIL_MEMORY(why), NULL;
    locale_t usual = uselocale(plain);
    case_file *file = case_load(path, overrides, count, why);
    uselocale(usual);
    freelocale(plain);
    return file;
}
#endif

case_file *osmo_python_load(const char *path, const char *const *overrides, int count,
                            long_error *error) {
    failure why;
    case_file *file = load(path, overrides, count, &why);
    if (!file) report(error, &why);
    return file;
}

void osmo_python_free(case_file *file) { case_free(file); }

osmo_desc *osmo_python_desc(case_file *file) { return &file->desc; }

/* NULL after the last. */
const char *osmo_python_warning(const case_file *file, int index) {
    return index < file->warning_count ? file->warnings[index] : NULL;
}

/* NULL if it has none. */
const char *osmo_python_solute_name(const case_file *file, int solute) {
    return file->solute_names[solute];
}

const char *osmo_python_cell_name(const case_file *file, int number) {
    return case_cell_name(file, number);
}

/* The reverse of osmo_configure_hook(), for the hooks that give values. */
void (*osmo_python_hook(const osmo_desc *desc, const char *name))(void) {
    if (strcmp(name, "property") == 0) return (void (*)(void))desc->property;
    if (strcmp(name, "law") == 0) return (void (*)(void))desc->law;
    return (void (*)(void))(strcmp(name, "source") == 0 ? desc->source
                            : strcmp(name, "bath") == 0 ? desc->bath
                                                        : desc->wall_speed);
}

double osmo_python_number(const case_file *file, const char *name, long_error *error) {
    failure why;
    case_constant found;
    if (case_number(file, name, &found, &why)) return found.value;
    report(error, &why);
    return NAN;
}

osmo_sim *osmo_python_start(case_file *file, long_error *error) {
    failure why;
    osmo_sim *sim = case_start(file, &why);
    if (!sim) report(error, &why);
    return sim;
}

osmo_status osmo_python_step(osmo_sim *sim, case_file *file, double t_end, long_error *error) {
    failure why;
    return case_step(file, sim, t_end, &why) ? OSMO_OK : report(error, &why);
}

/* ---- Masks ---- */

typedef struct outline {
    const osmo_desc *desc;
    raster distance;
    mask_parts apart; /* only of cells that keep their identity */
} outline;

static bool log_warning(void *user, const char *message) {
    const osmo_desc *desc = ((const outline *)user)->desc;
    if (desc->log) desc->log(desc->user, OSMO_LOG_WARNING, message);
    return true;
}

static double phi_at(void *user, int field, double x, double y, double t) {
    const outline *cells = user;
    const osmo_desc *desc = cells->desc;
    (void)field, (void)t;
    return osmo_profile(desc, raster_sample(&cells->distance, x / desc->width, y / desc->height));
}

static bool copy_array(raster *grid, const double *values, failure *why) {
    if ((double)grid->nx * grid->ny > RASTER_MAX_POINTS)
        return REFUSE(why, "it has more than %ld points, the limit", RASTER_MAX_POINTS);
    grid->values = malloc((size_t)raster_points(grid) * sizeof *values);
    if (!grid->values) return FAIL_MEMORY(why);
    for (int k = 0; k < raster_points(grid); k++) {
        if (!isfinite(values[k]))
            return REFUSE(why, "its value at [%d, %d] is not a finite number", k / grid->nx,
                          k % grid->nx);
        grid->values[k] = values[k];
    }
    return true;
}

static bool outline_cells(outline *cells, failure *why) {
    const osmo_desc *desc = cells->desc;
    mask_parts *apart = &cells->apart;
    int patches = apart->count;
    if (patches < 2) return true;
    mask_parts_keep(apart, desc->epsilon);
    if (apart->count == 0) return REFUSE(why, "all its patches are under 2 epsilon across");
    if (apart->count < patches)
        log_warning(cells, "patches under 2 epsilon across were left out, as too thin to be cells");
    return mask_parts_outline(apart, MASK_REACH * desc->epsilon, why);
}

static double part_phi_at(void *user, int cell, double x, double y, double t) {
    const outline *cells = user;
    double distance = mask_part_distance(&cells->apart, &cells->apart.parts[cell], x, y);
    (void)t;
    return isinf(distance) ? -1 : osmo_profile(cells->desc, distance);
}

static osmo_status set_mask(osmo_sim *sim, outline *cells, osmo_error *cause) {
    const mask_parts *apart = &cells->apart;
    if (apart->count == 0 || !apart->parts[0].distance.values)
        return osmo_set(sim, OSMO_PHI, phi_at, cells, cause);
    if (osmo_measure(sim, "cells") == 0)
        return osmo_add_cells(sim, apart->count, part_phi_at, cells, cause);
    snprintf(cause->message, sizeof cause->message,
             "a mask of several cells cannot replace the cells that are there; use add_cells()");
    return OSMO_ERROR_INPUT;
}

/* As osmo_set_array() for phi, but the array may be a mask. `inside` is a mask_side. */
osmo_status osmo_python_set_phi(osmo_sim *sim, const double *values, int nx, int ny, int inside,
                                long_error *error) {
    const osmo_desc *desc = osmo_describe(sim);
    outline cells = {.desc = desc, .distance = {.nx = nx, .ny = ny}};
    cells.apart.lattice =
        (mask_lattice){.periodic = {desc->periodic_x != 0, desc->periodic_y != 0}};
    mask_start start = {.width = desc->width,
                        .height = desc->height,
                        .epsilon = desc->epsilon,
                        .inside = (mask_side)inside,
                        .warn = log_warning,
                        .user = &cells,
                        .parts = desc->most_cells > 0 ? &cells.apart : NULL};
    failure why;
    osmo_error cause;
    if (!copy_array(&cells.distance, values, &why) ||
        !mask_prepare_start(&cells.distance, true, &start, &why) || !outline_cells(&cells, &why)) {
        failure_prefix(&why, "phi: ");
        report(error, &why);
    } else {
        error->status = start.is_mask ? set_mask(sim, &cells, &cause)
                                      : osmo_set_array(sim, OSMO_PHI, values, nx, ny, &cause);
        if (error->status) memcpy(error->message, cause.message, sizeof cause.message);
    }
    if (error->status) snprintf(error->setting, sizeof error->setting, "phi");
    free(cells.distance.values);
    mask_parts_free(&cells.apart);
    return error->status;
}
