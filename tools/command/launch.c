#include "command/launch.h"

#include "base/cgroup.h"
#include "base/platform.h"
#include "command/command.h"

#include <math.h>
#include <stdint.h>

enum { AMOUNT_SIZE = 32 };

static char *amount(char buffer[AMOUNT_SIZE], double bytes) {
    static const char *const units[] = {"kB", "MB", "GB", "TB"};
    int unit = 0;
    for (bytes /= 1000; bytes >= 999.5 && unit < 3; unit++) bytes /= 1000;
    snprintf(buffer, AMOUNT_SIZE, "%.3g %s", bytes, units[unit]);
    return buffer;
}

/* Most systems grant any allocation, and kill the process when it uses too much. So ask first. */
static bool fits_memory(const case_file *file) {
    char needed[AMOUNT_SIZE], present[AMOUNT_SIZE];
    size_t bytes = osmo_memory(&file->desc);
    bool countable = bytes != 0 && bytes != SIZE_MAX;
    double limit = fmin(platform_memory_limit(), cgroup_memory_limit(""));
    if (countable && (double)bytes <= limit) return true;
    return complain("%s: %d x %d cells of degree %d need %s%s of memory, but there is only %s; "
                    "use a larger epsilon, a smaller box or fewer cells",
                    file->path, file->desc.cells_x, file->desc.cells_y, file->desc.degree,
                    countable ? "" : "over ",
                    amount(needed, (double)(countable ? bytes : SIZE_MAX)), amount(present, limit));
}

exit_status launch_load(const options *given, case_file **file) {
    failure why;
    *file = case_load(given->operand, given->sets, given->set_count, &why);
    if (!*file) return give_up(&why);
    return fits_memory(*file) ? EXIT_DONE : EXIT_BAD_INPUT;
}

static void introduce(const case_file *file) {
    char memory[AMOUNT_SIZE];
    say("%s: %d x %d cells of degree %d, %s of memory", file->path, file->desc.cells_x,
        file->desc.cells_y, file->desc.degree, amount(memory, (double)osmo_memory(&file->desc)));
    fputs(file->groups, stderr);
}

exit_status launch_start(const options *given, case_file *file, osmo_sim **sim) {
    failure why;
    if (!given->quiet) introduce(file);
    for (int i = 0; i < file->warning_count; i++) complain("warning: %s", file->warnings[i]);
    file->desc.threads = given->threads;
    *sim = case_start(file, &why);
    return *sim ? EXIT_DONE : give_up(&why);
}

exit_status command_check(const options *given) {
    case_file *file = NULL;
    osmo_sim *sim = NULL;
    exit_status status = launch_load(given, &file);
    if (status == EXIT_DONE) status = launch_start(given, file, &sim);
    if (status == EXIT_DONE) fputs(file->resolved, stdout);
    osmo_destroy(sim);
    case_free(file);
    return status;
}
