#include "command/launch.h"

#include "base/cgroup.h"
#include "base/platform.h"
#include "command/command.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { AMOUNT_SIZE = 32 };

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

/* Most systems grant any allocation, and kill the process when it uses too much. So ask first. */
bool launch_fit_memory(case_file *file, failure *why) {
    char needed[AMOUNT_SIZE], present[AMOUNT_SIZE];
    static double limit; /* a sweep asks thousands of times */
    if (limit == 0) limit = fmin(platform_memory_limit(), cgroup_memory_limit(""));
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

static void introduce(const case_file *file) {
    char memory[AMOUNT_SIZE];
    const osmo_desc *desc = &file->desc;
    say("%s: %d x %d cells of degree %d, %s of memory", file->path, desc->cells_x, desc->cells_y,
        desc->degree, amount(memory, bytes_for(desc)));
    fputs(file->notes, stderr);
    fputs(file->groups, stderr);
}

exit_status launch_start(const options *given, case_file *file, warning_log *log, osmo_sim **sim) {
    failure why;
    if (!given->quiet) introduce(file);
    warning_log_attach(log, file);
    file->desc.threads = given->threads;
    *sim = case_start(file, &why);
    return *sim ? EXIT_DONE : give_up(&why);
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
