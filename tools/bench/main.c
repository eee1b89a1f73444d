/* Runs one part of the benchmark, from the top of the project. Each part has a process to itself,
 * so that the peak of memory is its own. A missed target is reported, and is not an error. */
#include "bench.h"
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    part_function *run;
    const char *title;
} parts[] = {
    {"roofline", roofline, "the machine's limits, and the hot kernels against them"},
    {"droplet", profile_droplet, "Example 4.3 with the defaults, on one thread"},
    {"two-drops", profile_two_drops, "Example 4.4 with the defaults, on one thread"},
    {"scaling", scaling, "from 256 x 256 to 1024 x 1024 nodes, on one thread"},
    {"flags", flags, "plain against native compiler flags, on one thread"},
    {"threads", threads, "the demo, on a machine that must be idle"},
};

int main(int argc, char **argv) {
    for (int i = 0; argc == 3 && i < COUNT(parts); i++) {
        if (strcmp(argv[1], parts[i].name) != 0) continue;
        printf("\n%s: %s\n", parts[i].name, parts[i].title);
        (void)fflush(stdout);
        parts[i].run(argv[2]);
        return 0;
    }
    fprintf(stderr, "usage: bench PART BUILD_FOLDER\n");
    for (int i = 0; i < COUNT(parts); i++)
        fprintf(stderr, "  %-10s %s\n", parts[i].name, parts[i].title);
    return 2;
}
