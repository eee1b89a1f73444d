#include "command/launch.h"

#include "base/cgroup.h"
#include "base/platform.h"
#include "command/command.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { AMOUNT_SIZE = 32 };

/* A merged grid may take this share of the memory. The rest is for pictures, and other programs. */
static const double grid_share = 0.75;
enum { FEWEST_MERGED_CELLS = 32 }; /* each way; no drop fits in fewer */

static char *amount(char buffer[AMOUNT_SIZE], double bytes) {
    static const char *const units[] = {"kB", "MB", "GB", "TB"};
    int unit = 0;
    for (bytes /= 1000; bytes >= 999.5 && unit < 3; unit++) bytes /= 1000;
    snprintf(buffer, AMOUNT_SIZE, "%.3g %s", bytes, units[unit]);
    return buffer;
}

static double bytes_for(const osmo_desc *desc) {
    size_t bytes = osmo_memory(desc);
    return bytes != 0 && bytes != SIZE_MAX ? (double)bytes : HUGE_VAL;
}

static double memory_limit(void) {
    static double limit; /* a sweep asks thousands of times */
    if (limit == 0) limit = fmin(platform_memory_limit(), cgroup_memory_limit(""));
    return limit;
}

/* The case's own cap, which is 0 if it has none, is never raised. */
static int least_cap(int cap, int own_cap, int cells) {
    return (int)fmin(cap, own_cap ? own_cap : cells);
}

static osmo_desc capped(osmo_desc desc, int cap) {
    desc.max_cells_x = least_cap(cap, desc.max_cells_x, desc.cells_x);
    desc.max_cells_y = least_cap(cap, desc.max_cells_y, desc.cells_y);
    return desc;
}

/* A merged grid reserves room for the worst case, in which no cell is merged, and uses little. */
static void cap_merged_grid(osmo_desc *desc, double budget) {
    int fits = FEWEST_MERGED_CELLS, too_many = OSMO_MAX_CELLS + 1;
    if (desc->grid != OSMO_GRID_MERGED || bytes_for(desc) <= budget) return;
    while (too_many - fits > 1) {
        int middle = (fits + too_many) / 2;
        osmo_desc trial = capped(*desc, middle);
        *(bytes_for(&trial) <= budget ? &fits : &too_many) = middle;
    }
    *desc = capped(*desc, fits);
}

/* Whether the merged cells are capped, and one more each way would take too much memory. */
static bool is_capped_by_memory(osmo_desc desc) {
    if (!desc.max_cells_x || !desc.max_cells_y) return false;
    desc.max_cells_x++, desc.max_cells_y++;
    return bytes_for(&desc) > grid_share * memory_limit();
}

void launch_explain(const case_file *file, failure *why) {
    char present[AMOUNT_SIZE];
    if (!strstr(why->message, "max_cells_") || !is_capped_by_memory(file->desc)) return;
    failure_set(why, why->kind,
                "%s: the membranes need more than the %d x %d merged cells that fit in this "
                "machine's memory of %s; use a larger epsilon, --draft, or a larger machine",
                file->path, file->desc.max_cells_x, file->desc.max_cells_y,
                amount(present, memory_limit()));
}

/* Most systems grant any allocation, and kill the process when it uses too much. So ask first. */
bool launch_fit_memory(case_file *file, failure *why) {
    char needed[AMOUNT_SIZE], present[AMOUNT_SIZE];
    double limit = memory_limit();
    cap_merged_grid(&file->desc, grid_share * limit);
    double bytes = bytes_for(&file->desc);
    return bytes <= limit ||
           REFUSE(why,
                  "%s: %d x %d cells of degree %d need %s%s of memory, but there is only %s; "
                  "use a larger epsilon, a smaller box or fewer cells",
                  file->path, file->desc.cells_x, file->desc.cells_y, file->desc.degree,
                  isinf(bytes) ? "over " : "", amount(needed, fmin(bytes, (double)SIZE_MAX)),
                  amount(present, limit));
}

exit_status launch_load(const options *given, const case_file *stored, case_file **file) {
    failure why;
    *file = stored
                ? case_load_following(stored, given->operand, given->sets, given->set_count, &why)
                : case_load(given->operand, given->sets, given->set_count, &why);
    return *file && launch_fit_memory(*file, &why) ? EXIT_DONE : give_up(&why);
}

static char *count_cells(char buffer[AMOUNT_SIZE], const osmo_desc *desc) {
    if (desc->geometry == OSMO_SPHERICAL)
        snprintf(buffer, AMOUNT_SIZE, "%d radial", desc->cells_x);
    else
        snprintf(buffer, AMOUNT_SIZE, "%d x %d", desc->cells_x, desc->cells_y);
    return buffer;
}

static void introduce(const case_file *file) {
    char memory[AMOUNT_SIZE];
    const osmo_desc *desc = &file->desc;
    char cells[AMOUNT_SIZE];
    say("%s: %s cells of degree %d, %s%s of memory", file->path, count_cells(cells, desc),
        desc->degree,
        desc->grid == OSMO_GRID_MERGED ? "merged away from membranes, in at most " : "",
        amount(memory, bytes_for(desc)));
    if (is_capped_by_memory(*desc))
        say("This machine's memory holds %d x %d of the merged cells.", desc->max_cells_x,
            desc->max_cells_y);
    fputs(file->notes, stderr);
    fputs(file->groups, stderr);
}

exit_status launch_start(const options *given, case_file *file, warning_log *log, osmo_sim **sim) {
    failure why;
    if (!given->quiet) introduce(file);
    warning_log_attach(log, file);
    file->desc.threads = given->threads;
    *sim = case_start(file, &why);
    if (*sim) return EXIT_DONE;
    launch_explain(file, &why);
    return give_up(&why);
}

exit_status command_check(const options *given) {
    case_file *file = NULL;
    osmo_sim *sim = NULL;
    warning_log log = {0};
    exit_status status = launch_load(given, NULL, &file);
    if (status == EXIT_DONE) status = launch_start(given, file, &log, &sim);
    if (status == EXIT_DONE) fputs(file->resolved, stdout);
    osmo_destroy(sim);
    case_free(file);
    free(log.lines.bytes);
    return status;
}
