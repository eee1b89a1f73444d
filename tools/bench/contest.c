#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE

#include "contest.h"
#include "base/platform.h"
#include "rows.h"
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __APPLE__
#define BYTES_PER_RSS 1.0
#else
#define BYTES_PER_RSS 1024.0
#endif

enum { MOST_TURNS = 15 };

/* The command's standard output is dropped, and its errors are shown. */
static struct rusage run_to_its_end(const char *command) {
    struct rusage usage;
    int status;
    (void)fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        if (freopen("/dev/null", "w", stdout)) execlp("sh", "sh", "-c", command, (char *)NULL);
        _exit(127);
    }
    if (child < 0 || wait4(child, &status, 0, &usage) != child)
        give_up("cannot run %s: %s", command, strerror(errno));
    if (!WIFEXITED(status) || WEXITSTATUS(status) != 0) give_up("this failed: %s", command);
    return usage;
}

static double seconds_of(struct timeval time) {
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

static double time_once(entrant *one, stopwatch watch) {
    double start = platform_seconds();
    struct rusage usage = run_to_its_end(one->command);
    double seconds = watch == CLOCK_TIME ? platform_seconds() - start
                                         : seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
    one->seconds = one->seconds > 0 ? fmin(one->seconds, seconds) : seconds;
    one->megabytes = fmax(one->megabytes, BYTES_PER_RSS * (double)usage.ru_maxrss / 1e6);
    return seconds;
}

static void print_entrant(const entrant *one) {
    printf("%9.4f s %6.1f MB  %s\n", one->seconds, one->megabytes, one->label);
}

double contest_alone(entrant *one, stopwatch watch) {
    double seconds = time_once(one, watch);
    print_entrant(one);
    return seconds;
}

static int rising(const void *first, const void *second) {
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

double contest(entrant *a, entrant *b, int turns, stopwatch watch) {
    if (turns < 1 || turns > MOST_TURNS) give_up("a contest has 1 to %d turns", MOST_TURNS);
    double ratio[MOST_TURNS], before = time_once(a, watch);
    for (int turn = 0; turn < turns; turn++) {
        double between = time_once(b, watch), after = time_once(a, watch);
        ratio[turn] = 2 * between / (before + after);
        before = after;
    }
    qsort(ratio, (size_t)turns, sizeof *ratio, rising);
    print_entrant(a);
    print_entrant(b);
    if (turns > 1)
        printf("in %d turns the second took %.3g to %.3g times as long as the first\n", turns,
               *ratio, ratio[turns - 1]);
    return (ratio[(turns - 1) / 2] + ratio[turns / 2]) / 2;
}
