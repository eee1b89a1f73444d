#include "command/options.h"

#include "base/text.h"
#include "command/message.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

typedef struct option {
    unsigned flag;
    const char *name, *value, *help;
} option;

static const option known[] = {
    {OPTION_FROM, "--from", "EXAMPLE", "start from this example"},
    {OPTION_VARY, "--vary", "SECTION.KEY=A,B,...", "values to try; repeat for all combinations"},
    {OPTION_DATA, "--data", "FILE.csv", "measured points; repeat it for more curves"},
    {OPTION_FIT, "--fit", "SECTION.KEY,...", "keys to find, which all curves share"},
    {OPTION_EACH, "--each", "SECTION.KEY,...", "keys to find for each curve"},
    {OPTION_BY, "--by", "COLUMN", "each value of this column is a curve"},
    {OPTION_TIME, "--time", "COLUMN[=UNIT]", "the column of times, and their unit"},
    {OPTION_VALUE, "--value", "COLUMN[=KIND]", "a column of values, and what they are"},
    {OPTION_SD, "--sd", "COLUMN", "the column of standard deviations, or none"},
    {OPTION_SET, "--set", "SECTION.KEY=VALUE", "change a key of the case; may be repeated"},
    {OPTION_DRAFT, "--draft", NULL, "be quick, and aim at 1% in place of 0.2%"},
    {OPTION_OUT, "--out", "DIR", "the folder for the results"},
    {OPTION_PLOT, "--plot", "COLUMN",
     "the column of diagnostics.csv or cells.csv to plot (volume)"},
    {OPTION_THREADS, "--threads", "N", "threads for a run; the results do not depend on it"},
    {OPTION_QUIET, "--quiet", NULL, "print only warnings and errors"},
    {OPTION_RESUME, "--resume", NULL, "continue the run in DIR, also to a later time.end"},
    {OPTION_FORCE, "--force", NULL, "overwrite what is already there"},
    {OPTION_JOBS, "--jobs", NULL, "run nothing; write jobs for GNU parallel and Slurm"},
    {OPTION_COLLECT, "--collect", NULL, "run nothing; make the table and the plot"},
};
enum { KNOWN = sizeof known / sizeof *known };

void options_print_help(unsigned allowed) {
    for (const option *o = known; o < known + KNOWN; o++)
        if (o->flag & allowed)
            printf("  %s %-*s %s\n", o->name, 27 - (int)strlen(o->name), o->value ? o->value : "",
                   o->help);
}

/* The option that "--name" or "--name=value" means, or NULL after a message. */
static const option *find_option(const char *word, const char *command, unsigned allowed) {
    char name[64];
    text_guess guess = {.word = name};
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    for (const option *o = known; o < known + KNOWN; o++) {
        if (!(o->flag & allowed)) continue;
        if (strcmp(name, o->name) == 0) return o;
        text_guess_offer(&guess, o->name);
    }
    if (guess.best)
        complain("%s has no option %s; did you mean %s?", command, name, guess.best);
    else
        complain("%s has no option %s; see osmo %s --help", command, name, command);
    return NULL;
}

static bool take_threads(options *given, const char *value) {
    char *end = NULL;
    long threads = strtol(value, &end, 10);
    if (*end || threads < 1 || threads > MOST_THREADS)
        return complain("--threads takes a whole number from 1 to %d, not \"%s\"", MOST_THREADS,
                        value);
    given->threads = (int)threads;
    return true;
}

static bool take_once(const char **slot, const option *o, const char *value) {
    if (*slot) return complain("%s is given twice; it holds for all files", o->name);
    *slot = value;
    return true;
}

static bool take_value(options *given, const option *o, const char *value) {
    if (!value || !*value) return complain("%s needs a value: %s %s", o->name, o->name, o->value);
    switch (o->flag) {
    case OPTION_SET: given->sets[given->set_count++] = value; break;
    case OPTION_VARY: given->varies[given->vary_count++] = value; break;
    case OPTION_OUT: given->out = value; break;
    case OPTION_DATA: given->data.at[given->data.count++] = value; break;
    case OPTION_FIT: given->fit.at[given->fit.count++] = value; break;
    case OPTION_EACH: given->each.at[given->each.count++] = value; break;
    case OPTION_BY: given->by.at[given->by.count++] = value; break;
    case OPTION_VALUE: given->value.at[given->value.count++] = value; break;
    case OPTION_TIME: return take_once(&given->time, o, value);
    case OPTION_SD: return take_once(&given->sd, o, value);
    case OPTION_FROM: given->from = value; break;
    case OPTION_PLOT: given->plot = value; break;
    default: return take_threads(given, value);
    }
    return true;
}

static void take_switch(options *given, const option *o) {
    if (o->flag == OPTION_DRAFT) given->sets[given->set_count++] = OPTIONS_DRAFT;
    given->quiet |= o->flag == OPTION_QUIET;
    given->resume |= o->flag == OPTION_RESUME;
    given->force |= o->flag == OPTION_FORCE;
    given->jobs |= o->flag == OPTION_JOBS;
    given->collect |= o->flag == OPTION_COLLECT;
}

/* Takes the option at argv[*i], and the next word too if that is its value. */
static bool take_option(options *given, char **argv, int *i, unsigned allowed) {
    const option *o = find_option(argv[*i], argv[1], allowed);
    const char *equals = strchr(argv[*i], '='), *next = argv[*i + 1];
    if (!o) return false;
    if (!o->value) {
        take_switch(given, o);
        return !equals || complain("%s takes no value", o->name);
    }
    if (equals) return take_value(given, o, equals + 1);
    ++*i;
    return take_value(given, o, next && strncmp(next, "--", 2) != 0 ? next : NULL);
}

static bool take_operand(options *given, const char *word, const char *command) {
    if (given->operand && strchr(word, '='))
        return complain("\"%s\" is not expected here; did you mean --set %s?", word, word);
    if (given->operand)
        return complain("%s takes one file, but got \"%s\" and \"%s\"", command, given->operand,
                        word);
    given->operand = word;
    return true;
}

/* Each list has room for all the words, in one block that `sets` opens. */
static bool make_lists(options *given, size_t words) {
    const char ***lists[] = {&given->sets,    &given->varies, &given->data.at, &given->fit.at,
                             &given->each.at, &given->by.at,  &given->value.at};
    size_t count = sizeof lists / sizeof *lists;
    const char **block = calloc(count * words, sizeof *block);
    for (size_t i = 0; block && i < count; i++) *lists[i] = block + i * words;
    return given->sets != NULL;
}

bool options_parse(options *given, int argc, char **argv, unsigned allowed) {
    *given = (options){.program = argv[0]};
    if (!make_lists(given, (size_t)argc)) return complain("out of memory");
    bool past_options = false;
    for (int i = 2; i < argc; i++) {
        const char *word = argv[i];
        if (past_options || word[0] != '-') {
            if (!take_operand(given, word, argv[1])) return false;
        } else if (strcmp(word, "--") == 0) {
            past_options = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            return given->help = true;
        } else if (!take_option(given, argv, &i, allowed)) {
            return false;
        }
    }
    if (given->operand && *given->operand) return true;
    return complain("%s needs a file name; see osmo %s --help", argv[1], argv[1]);
}

void options_free(options *given) { free((void *)given->sets); }
