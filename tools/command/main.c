/* The osmo command: finds the command that was asked for, and gives help. */
#include "base/platform.h"
#include "command/command.h"
#include "osmo.h"

#include <stdlib.h>
#include <string.h>

typedef struct command {
    const char *name, *operand, *purpose;
    exit_status (*run)(const options *given);
    unsigned options;
    const char *folder_suffix; /* of the folder to use without --out */
    const char *details;
} command;

enum { CASE_OPTIONS = OPTION_SET | OPTION_DRAFT };
enum { RUN_OPTIONS = CASE_OPTIONS | OPTION_OUT | OPTION_THREADS | OPTION_QUIET | OPTION_FORCE };
enum { COLUMN_OPTIONS = OPTION_BY | OPTION_TIME | OPTION_VALUE | OPTION_SD };
enum { FIT_OPTIONS = COLUMN_OPTIONS | OPTION_DATA | OPTION_FIT | OPTION_EACH };

static const command commands[] = {
    {"new", "NAME", "write a commented example case to NAME.ini", command_new,
     OPTION_FROM | OPTION_FORCE, NULL,
     "Example: osmo new mine --from cell && osmo run mine.ini\n\nThe examples are\n"},
    {"run", "CASE.ini", "run a case, and write its tables, pictures and report", command_run,
     RUN_OPTIONS | OPTION_RESUME, ".out",
     "DIR is CASE.out unless given. Ctrl-C saves the run and exits.\n"
     "Example: osmo run drop.ini --set time.end=30 --resume\n"},
    {"check", "CASE.ini", "check a case, and print it with every setting", command_check,
     CASE_OPTIONS, NULL, "Example: osmo check drop.ini --set model.epsilon=0.02\n"},
    {"sweep", "CASE.ini", "run a case for several values, and compare the runs", command_sweep,
     RUN_OPTIONS | OPTION_VARY | OPTION_PLOT | OPTION_JOBS | OPTION_COLLECT, ".sweep.out",
     "DIR is CASE.sweep.out unless given. It gets a folder for each run, sweep.csv and\n"
     "sweep.svg. Finished runs are skipped, and unfinished ones resumed.\n"
     "Example: osmo sweep drop.ini --vary model.permeability=0,0.1,0.3\n"},
    {"fit", "CASE.ini", "find the values of keys that match measured curves", command_fit,
     RUN_OPTIONS | FIT_OPTIONS, ".fit.out",
     "The case holds the first guess. A COLUMN is a heading, or a number from 1. A KIND is\n"
     "relative_volume, volume, radius, diameter, area, signal (a + b V) or inverse_signal\n"
     "(a + b/V). A column that is headed with a key, such as model.temperature, sets that key.\n"
     "DIR is CASE.fit.out unless given. It gets fit.csv with the values and their standard\n"
     "errors, residuals.csv, fit.svg, fit.html, and the case with those values, fitted.ini.\n"
     "Example: osmo fit cell.ini --data volumes.csv --fit model.lp,model.inactive_fraction\n"},
};
enum { COMMANDS = sizeof commands / sizeof *commands };

static void print_overview(FILE *to) {
    fputs("osmo simulates drops and cells whose membrane lets water through.\n\n", to);
    for (const command *c = commands; c < commands + COMMANDS; c++)
        fprintf(to, "  osmo %-5s %-9s %s\n", c->name, c->operand, c->purpose);
    fputs("  osmo COMMAND --help  list a command's options\n"
          "  osmo --version\n\n"
          "Exit status: 0 done, 1 the run failed or was interrupted, 2 bad input.\n",
          to);
}

static exit_status print_help(const command *c) {
    printf("osmo %s %s [OPTION]...: %s\n\n", c->name, c->operand, c->purpose);
    options_print_help(c->options);
    printf("\n%s", c->details);
    if (c->options & OPTION_FROM) command_list_examples(stdout);
    return EXIT_DONE;
}

/* The command of that name, or NULL after a message. */
static const command *find_command(const char *name) {
    text_guess guess = {.word = name};
    for (const command *c = commands; c < commands + COMMANDS; c++) {
        if (strcmp(name, c->name) == 0) return c;
        text_guess_offer(&guess, c->name);
    }
    if (guess.best)
        complain("there is no command \"%s\"; did you mean %s?", name, guess.best);
    else if (platform_file_size(name) >= 0)
        complain("there is no command \"%s\"; did you mean osmo run %s?", name, name);
    else
        complain("there is no command \"%s\"; see osmo --help", name);
    return NULL;
}

/* "cases/drop.ini" gives "drop.out". */
static void name_folder(text *folder, const char *case_path, const char *suffix) {
    const char *name = platform_base_name(case_path), *dot = strrchr(name, '.');
    text_add_bytes(folder, name, dot && dot > name ? (size_t)(dot - name) : strlen(name));
    text_add(folder, suffix);
}

static exit_status perform(const command *c, options given) {
    text folder = {0};
    if (c->folder_suffix && !given.out) {
        name_folder(&folder, given.operand, c->folder_suffix);
        given.out = folder.bytes;
    }
    exit_status status = EXIT_FAILED;
    if (folder.failed)
        complain("out of memory");
    else
        status = c->run(&given);
    free(folder.bytes);
    return status;
}

static bool is_one_of(const char *word, const char *a, const char *b, const char *c) {
    return strcmp(word, a) == 0 || strcmp(word, b) == 0 || strcmp(word, c) == 0;
}

static exit_status dispatch(int argc, char **argv) {
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    if (is_one_of(argv[1], "--version", "-V", "version")) {
        puts("osmo " OSMO_VERSION);
        return EXIT_DONE;
    }
    bool help = is_one_of(argv[1], "--help", "-h", "help");
    if (help && argc == 2) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    const command *c = find_command(argv[help ? 2 : 1]);
    if (!c) return EXIT_BAD_INPUT;
    if (help) return print_help(c);

    options given;
    exit_status status = EXIT_BAD_INPUT;
    if (options_parse(&given, argc, argv, c->options))
        status = given.help ? print_help(c) : perform(c, given);
    options_free(&given);
    return status;
}

int main(int argc, char **argv) {
    platform_start(&argc, &argv);
    exit_status status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain_of_file("write", "standard output");
        status = EXIT_FAILED;
    }
    return (int)status;
}
