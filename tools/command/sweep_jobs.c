/* A sweep for many machines: a list of shell commands, and a Slurm array script that runs it. */
#include "command/sweep.h"

#include "base/platform.h"

#include <stdlib.h>
#include <string.h>

#define JOB_LIST "jobs.txt"
#define SLURM_SCRIPT "slurm.sh"

/* The highest index of an array that Slurm allows by default: its MaxArraySize is 1001. */
enum { MOST_TASKS = 1000 };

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

/* A run's command up to the last part of its folder. */
static bool add_opening(text *to, const sweep *plan) {
    const options *run = &plan->run;
    bool on_search_path = platform_base_name(run->program) == run->program;
    return (on_search_path ? add_word : add_path)(to, "", run->program) &&
           add_path(to, " run ", run->operand) && add_path(to, " --out ", plan->given->out);
}

static bool add_settings(text *to, const char *const *settings, int count) {
    for (int i = 0; i < count; i++)
        if (!add_word(to, " --set=", settings[i])) return false;
    return true;
}

static void add_closing(text *to, const sweep *plan) {
    text_printf(to, " --threads %d --resume%s", threads_of(plan),
                plan->run.quiet ? " --quiet" : "");
}

static bool print_list(text *to, sweep *plan, const bool *finished) {
    text_add(to, "");
    for (int run = 0; run < plan->runs; run++) {
        if (finished[run]) continue;
        sweep_select(plan, run);
        if (!add_opening(to, plan) || !add_word(to, "/", plan->name) ||
            !add_settings(to, plan->run.sets, plan->run.set_count))
            return false;
        add_closing(to, plan);
        text_add(to, "\n");
    }
    return true;
}

/* Slurm kills what is left of a task once its shell has ended, so the shell outlives the run. */
static bool print_slurm_head(text *to, const sweep *plan, int tasks) {
    text_printf(to,
                "#!/bin/sh\n"
                "#SBATCH --job-name=osmo\n"
                "#SBATCH --array=1-%d\n"
                "#SBATCH --cpus-per-task=%d\n"
                "# A task that Slurm stops saves its run, and resumes it when this script is\n"
                "# submitted again.\n"
                "status=0\n"
                "trap 'kill $!; wait; exit 1' HUP INT TERM\n"
                "run() {\n"
                "    folder=$1\n"
                "    shift\n"
                "    ",
                tasks, threads_of(plan));
    bool added = add_opening(to, plan);
    text_add(to, "/\"$folder\"");
    added = added && add_settings(to, plan->given->sets, plan->given->set_count);
    text_add(to, " \"$@\"");
    add_closing(to, plan);
    text_add(to, " &\n    wait $! || status=$?\n}\n");
    return added;
}

/* The script lists its own runs. Slurm keeps a copy of it, so an array that waits in the queue
 * does the same runs whatever is written here later. */
static bool print_slurm_script(text *to, sweep *plan, const bool *finished, int jobs) {
    int tasks = jobs > MOST_TASKS ? MOST_TASKS : jobs > 0 ? jobs : 1, task = 1, job = 0;
    bool added = print_slurm_head(to, plan, tasks);
    text_add(to, "case ${SLURM_ARRAY_TASK_ID:?} in\n1)");
    for (int run = 0; added && run < plan->runs; run++) {
        if (finished[run]) continue;
        sweep_select(plan, run);
        if (1 + job++ * tasks / jobs > task) text_printf(to, " ;;\n%d)", ++task);
        added = add_word(to, "\n    run ", plan->name) &&
                add_settings(to, plan->run.sets + plan->given->set_count,
                             plan->run.set_count - plan->given->set_count);
    }
    text_add(to, " ;;\n*)\n    echo \"There is no task $SLURM_ARRAY_TASK_ID.\" >&2\n"
                 "    status=2 ;;\nesac\nexit $status\n");
    return added;
}

static void tell_next_steps(const sweep *plan, int jobs) {
    char path[FILE_PATH_SIZE];
    text steps = {0};
    if (jobs == 0) {
        say("0 of %d runs are left. Repeat this command with --collect in place of --jobs.",
            plan->runs);
        return;
    }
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
    for (int run = 0; run < plan->runs; run++) jobs += !finished[run];
    bool made = print_list(&list, plan, finished) &&
                print_slurm_script(&script, plan, finished, jobs) &&
                write_file(plan, JOB_LIST, &list) && write_file(plan, SLURM_SCRIPT, &script);
    if (made && !plan->given->quiet) tell_next_steps(plan, jobs);
    free(list.bytes);
    free(script.bytes);
    return made;
}
