/* The parts of the benchmark that time whole commands, as a user would run them.
 *
 * usage: compare PART BUILD_FOLDER, from the top of the project */
#define _POSIX_C_SOURCE 200112L

#include "compare.h"
#include <stdlib.h>

const char *build_folder;
char ours[FILE_PATH_SIZE], theirs[FILE_PATH_SIZE];

static const part parts[] = {
    {"demo", demo, "Example 4.3 with the defaults, on one thread"},
    {"box", box, "the demo's drop in a wider box, on one thread"},
    {"sphere", sphere, "the oocyte as a sphere, against release 1.1 around an axis, on one thread"},
    {"one-cell", one_cell, "the oocyte around an axis, on one thread"},
    {"neuron", neuron, "a cell with five ions comes to rest, on one thread"},
    {"cells", cells, "a few steps of 5 to 200 cells that touch, on one thread"},
    {"compile", compile, "the header with -O2"},
    {"flags", flags, "plain against native compiler flags, on one thread"},
    {"threads", threads, "the demo at epsilon = 0.01, by the clock; the machine must be idle"},
    {"crowded", crowded, "four runs at once, by the clock; the machine must be idle"},
    {"tissue", tissue, "50 cells on the default threads, by the clock; the machine must be idle"},
    {"slow", slow, "eight cases that take many steps, without pictures, on one thread"},
    {"two-drops", two_drops, "Example 4.4 with the defaults, on one thread"},
};

int main(int argc, char **argv) {
    if (argc != 3) give_up("usage: compare PART BUILD_FOLDER");
    if (setenv("B", argv[2], 1) != 0) give_up("not enough memory");
    build_folder = argv[2];
    file_path(ours, argv[2], OURS);
    file_path(theirs, argv[2], THEIRS);
    return run_part(parts, COUNT(parts), argv[1]);
}
