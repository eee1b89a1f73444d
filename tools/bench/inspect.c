/* The parts of the benchmark that look inside the solver. Each has a process to itself, so that the
 * peak of memory is its own.
 *
 * usage: inspect PART, from the top of the project */
#include "bench.h"

static const part parts[] = {
    {"roofline", roofline, "the machine's limits, and the hot kernels against them"},
    {"profile", profile, "where the time goes with the defaults, on one thread"},
    {"scaling", scaling, "uniform grids from 256 x 256 to 1024 x 1024 nodes, on one thread"},
};

int main(int argc, char **argv) {
    if (argc != 2) give_up("usage: inspect PART");
    return run_part(parts, COUNT(parts), argv[1]);
}
