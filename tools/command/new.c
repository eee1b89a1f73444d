/* osmo new: writes a case to start from, with the data files that it names. */
#include "base/file.h"
#include "base/platform.h"
#include "command/command.h"
#include "command/examples.h"

#include <stdlib.h>
#include <string.h>

static const unsigned char first_case[] =
    "# A drop that holds solute, in a weaker bath. Surface tension squeezes water out through\n"
    "# the membrane until the solute left inside pushes back. Try c0 = 1.5: the drop swells.\n"
    "# Any number may be a formula. \"osmo check\" lists every setting.\n"
    "\n"
    "[domain]\n"
    "width = 4\n"
    "height = 4\n"
    "periodic_x = no       # no: walls\n"
    "periodic_y = no\n"
    "\n"
    "[model]\n"
    "epsilon = 0.06        # thickness of the membrane; the grid follows from it\n"
    "permeability = 0.3    # of the membrane to water; 0 seals it\n"
    "beta = 2*epsilon      # strength of osmosis\n"
    "flow = yes            # no holds the fluid at rest, which is faster\n"
    "\n"
    "[define]              # names of your own\n"
    "c0 = 0.3\n"
    "\n"
    "[initial]             # formulas of x and y\n"
    "# phi is +1 inside and -1 outside. Shapes: circle, ellipse, rectangle, union(a, b, ...)\n"
    "phi = ellipse(2, 2, 1.2, 0.8)\n"
    "c_in = c0             # concentration of solute inside\n"
    "c_out = 0.02          # and outside\n"
    "\n"
    "[walls]\n"
    "top_speed = 0         # a sliding wall shears the drop\n"
    "\n"
    "[time]\n"
    "end = 10\n"
    "# equilibrium = 1e-3  # stop early once relative changes per unit time are below this\n"
    "\n"
    "[output]\n"
    "every = 0.5           # time between rows and pictures\n"
    "\n"
    "[probes]              # NAME = x, y: points to follow in probes.csv\n"
    "centre = 2, 2\n";

static const example_file first_files[] = {{"", "", first_case, sizeof first_case - 1},
                                           {NULL, NULL, NULL, 0}};

/* ==== Choosing an example ===================================================================== */

/* What follows the last file of an example. */
static const example_file *end_of(const example_file *example) {
    const example_file *file = example;
    while (file->example && strcmp(file->example, example->example) == 0) file++;
    return file;
}

void command_list_examples(FILE *to) {
    enum { WIDTH = 80 };
    int column = 0;
    for (const example_file *file = example_files; file->example; file = end_of(file)) {
        if (column + 2 + (int)strlen(file->example) > WIDTH) column = fprintf(to, "\n") - 1;
        column += fprintf(to, "  %s", file->example);
    }
    fputc('\n', to);
}

/* "cell", "cell.ini" and "examples/cell.ini" are the same. Returns NULL after a message. */
static const example_file *find_example(const char *typed) {
    text_guess guess = {.word = platform_base_name(typed)};
    for (const example_file *file = example_files; file->example; file = end_of(file)) {
        if (text_same(guess.word, file->example) || text_same(guess.word, file->name)) return file;
        text_guess_offer(&guess, file->example);
        text_guess_offer(&guess, file->name);
    }
    if (guess.best)
        complain("there is no example \"%s\"; did you mean %s? The examples are", typed,
                 guess.best);
    else
        complain("there is no example \"%s\". The examples are", typed);
    command_list_examples(stderr);
    return NULL;
}

/* ==== Writing its files ======================================================================= */

/* A case finds its data files beside itself. */
static char *path_beside(char path[FILE_PATH_SIZE], const char *case_path, const char *name) {
    int folder_length = (int)(platform_base_name(case_path) - case_path);
    if (snprintf(path, FILE_PATH_SIZE, "%.*s%s", folder_length, case_path, name) >= FILE_PATH_SIZE)
        path[0] = '\0';
    return path;
}

static bool holds(const char *path, const example_file *file) {
    text content = {0};
    bool same = text_read_file(&content, path, file->size) && content.size == file->size &&
                memcmp(content.bytes, file->bytes, file->size) == 0;
    free(content.bytes);
    return same;
}

static bool is_free(const char *path) {
    return platform_file_size(path) < 0 ||
           complain("%s already exists; add --force to overwrite it", path);
}

/* A data file that is there already may stay if it is the same. */
static bool loses_nothing(const char *case_path, const example_file *example) {
    char path[FILE_PATH_SIZE];
    for (const example_file *data = example + 1; data < end_of(example); data++)
        if (!holds(path_beside(path, case_path, data->name), data) && !is_free(path)) return false;
    return is_free(case_path);
}

static bool write_data(const char *case_path, const example_file *data, failure *why) {
    char path[FILE_PATH_SIZE], folder[FILE_PATH_SIZE];
    path_beside(path, case_path, data->name);
    if (strchr(data->name, '/') && !platform_make_folder(path_beside(folder, path, "")))
        return FAIL_FILE(why, "make the folder", folder);
    if (!file_write(path, data->bytes, data->size, why)) return false;
    say("Wrote %s.", path);
    return true;
}

static exit_status write_example(const char *path, const example_file *example) {
    failure why;
    for (const example_file *data = example + 1; data < end_of(example); data++)
        if (!write_data(path, data, &why)) return give_up(&why);
    if (!file_write(path, example->bytes, example->size, &why)) return give_up(&why);
    say("Wrote %s. Next: osmo run %s", path, path);
    return EXIT_DONE;
}

exit_status command_new(const options *given) {
    char path[FILE_PATH_SIZE];
    const char *dot = strrchr(given->operand, '.');
    const char *ending = dot && text_same(dot, ".ini") ? "" : ".ini";
    if (snprintf(path, sizeof path, "%s%s", given->operand, ending) >= FILE_PATH_SIZE) {
        complain("the name is too long");
        return EXIT_BAD_INPUT;
    }
    const example_file *example = given->from ? find_example(given->from) : first_files;
    if (!example || !(given->force || loses_nothing(path, example))) return EXIT_BAD_INPUT;
    return write_example(path, example);
}
