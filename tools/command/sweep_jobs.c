/* A sweep for many machines: a list of shell commands, and a Slurm array script that runs it. */
#include "command/sweep.h"

#include "base/platform.h"

#include <stdlib.h>
#include <string.h>

#define JOB_LIST "jobs.txt"
#define SLURM_SCRIPT "slurm.sh"

/* Between single quotes a shell reads nothing but the closing quote. */
static void add_quoted(text *to, const char *word) {
    text_add(to, "'");
    for (const char *c = word; *c; c++)
        if (*c == '\'')
            text_add(to, "'\\''");
        else
            text_add_bytes(to, c, 1);
    text_add(to, "'");
}

static bool add_word(text *to, const char *before, const char *word) {
    text_add(to, before);
    add_quoted(to, word);
    return !strpbrk(word, "\r\n") || complain("a job cannot hold the line break in \"%s\"", word);
}

/* Jobs may start in any folder, so their paths are absolute. */
static bool add_path(text *to, const char *before, const char *path) {
    char *absolute = platform_absolute_path(path);
    bool added = absolute ? add_word(to, before, absolute) : complain_of_file("find", path);
    free(absolute);
    return added;
}

static int threads_of(const sweep *plan) { return plan->run.threads ? plan->run.threads : 1; }

static bool add_job(text *to, const sweep *plan) {
    const options *run = &plan->run;
    bool on_search_path = platform_base_name(run->program) == run->program;
    bool added = (on_search_path ? add_word : add_path)(to, "", run->program) &&
                 add_path(to, " run ", run->operand) && add_path(to, " --out ", plan->given->out) &&
                 add_word(to, "/", plan->name);
    for (int i = 0; added && i < run->set_count; i++) added = add_word(to, " --set=", run->sets[i]);
    text_printf(to, " --threads %d --resume%s\n", threads_of(plan), run->quiet ? " --quiet" : "");
    return added;
}

static bool print_slurm_script(text *to, const sweep *plan, int jobs) {
    text_printf(to,
                "#!/bin/sh\n"
                "#SBATCH --job-name=osmo\n"
                "#SBATCH --array=1-%d\n"
                "#SBATCH --cpus-per-task=%d\n"
                "# Task n runs line n of the list. A task that Slurm stops saves its run, and\n"
                "# resumes it when this script is submitted again.\n",
                jobs ? jobs : 1, threads_of(plan));
    bool added = add_path(to, "list=", plan->given->out);
    text_add(to, "/" JOB_LIST "\n"
                 "job=$(sed -n \"${SLURM_ARRAY_TASK_ID:?}p\" \"$list\") || exit 1\n"
                 "eval \"exec $job\"\n");
    return added;
}

static void tell_next_steps(const sweep *plan, int jobs) {
    char path[FILE_PATH_SIZE];
    text steps = {0};
    text_add(&steps, "  parallel < ");
    add_quoted(&steps, file_path(path, plan->given->out, JOB_LIST));
    text_add(&steps, "\n  sbatch ");
    add_quoted(&steps, file_path(path, plan->given->out, SLURM_SCRIPT));
    say("%d of %d runs are left. Run them with one of\n%s\n"
        "and then repeat this command with --collect in place of --jobs.",
        jobs, plan->runs, steps.failed ? "" : steps.bytes);
    free(steps.bytes);
}

static bool write_file(const sweep *plan, const char *name, text *content) {
    failure why;
    return folder_write_text(plan->given->out, name, content, &why) || complain_of(&why);
}

bool sweep_write_jobs(sweep *plan, const bool *finished) {
    text list = {0}, script = {0};
    int jobs = 0;
    bool made = true;
    text_add(&list, "");
    for (int run = 0; made && run < plan->runs; run++) {
        if (finished[run]) continue;
        sweep_select(plan, run);
        made = add_job(&list, plan);
        jobs++;
    }
    made = made && print_slurm_script(&script, plan, jobs) && write_file(plan, JOB_LIST, &list) &&
           write_file(plan, SLURM_SCRIPT, &script);
    if (made && !plan->given->quiet) tell_next_steps(plan, jobs);
    free(list.bytes);
    free(script.bytes);
    return made;
}
