/* Gives all runs of a sweep one model. Stored runs keep theirs, so new runs must take it too. */
#include "command/sweep.h"

#include "base/platform.h"
#include "case/heritage.h"

#include <string.h>

typedef struct search {
    const sweep *plan;
    bool found, began_in_1_0, began_with_one_field;
} search;

static void try_folder(search *s, const char *folder) {
    char path[FILE_PATH_SIZE];
    if (s->found || !folder_has(folder, FOLDER_CHECKPOINT)) return;
    case_file *stored = case_load_stored(file_path(path, folder, FOLDER_CASE), NULL);
    s->found = stored != NULL;
    s->began_in_1_0 = stored && case_began_in_1_0(stored);
    s->began_with_one_field = stored && case_began_with_one_field(stored);
    case_free(stored);
}

/* A run's name is "key=value,key=value". */
static bool have_same_keys(const char *a, const char *b) {
    for (; a && b; a = strchr(a + 1, ','), b = strchr(b + 1, ','))
        if (!*a || strncmp(a, b, strcspn(a, "=") + 1) != 0) return false;
    return a == b;
}

static void try_other_value(void *user, const char *name) {
    char folder[FILE_PATH_SIZE];
    search *s = user;
    if (have_same_keys(s->plan->name, name))
        try_folder(s, file_path(folder, s->plan->given->out, name));
}

static bool leaves_open(const options *run, const char *key) {
    case_file *file = case_load(run->operand, run->sets, run->set_count, NULL);
    bool is_open = !file || case_leaves_open(file, key);
    case_free(file);
    return is_open;
}

/* The command may name only the values that it adds. */
void sweep_find_model(sweep *plan) {
    search s = {.plan = plan};
    if (plan->given->force) return;
    for (int run = 0; run < plan->runs && !s.found; run++) {
        sweep_select(plan, run);
        try_folder(&s, plan->folder);
    }
    if (!s.found) (void)platform_list(plan->given->out, try_other_value, &s);
    plan->began_in_1_0 = s.began_in_1_0 && leaves_open(&plan->run, "membrane");
    plan->has_one_field =
        s.began_with_one_field && !s.began_in_1_0 && leaves_open(&plan->run, "fusion");
}

void sweep_note_model(sweep *plan, const case_file *file) {
    if (file->desc.membrane == OSMO_MEMBRANE_PAPER && case_began_in_1_0(file))
        memcpy(plan->run_of_1_0, plan->name, sizeof plan->name);
    if (file->desc.membrane == OSMO_MEMBRANE_THIN && case_leaves_open(file, "membrane"))
        memcpy(plan->thin_run, plan->name, sizeof plan->name);
}

void sweep_tell_model(const sweep *plan) {
    if (*plan->run_of_1_0 && *plan->thin_run)
        complain("warning: the runs have unlike membranes: %s keeps the paper's from release 1.0, "
                 "and %s has the thin one. Add --force to run them all with the thin one",
                 plan->run_of_1_0, plan->thin_run);
    else if (plan->began_in_1_0 && !plan->given->quiet)
        say("This sweep began in release 1.0, so all its runs keep that release's model.");
    else if (plan->has_one_field && !plan->given->quiet)
        say("This sweep began in release 1.1, so all its runs keep one field for all drops.");
}
