/* osmo sweep: checks every run's case first, then runs those that are not finished. */
#include "command/sweep.h"

#include "base/platform.h"
#include "command/command.h"
#include "command/resume.h"

static exit_status explain_other_case(const sweep *plan) {
    case_file *file = NULL;
    double every = 0;
    exit_status status = resume_load(&plan->run, &file, &every);
    case_free(file);
    return status;
}

/* Refuses bad input, and a folder that holds another case. */
static exit_status survey_run(sweep *plan, bool *finished) {
    const options *given = plan->given;
    case_file *file = NULL;
    run_state state = RUN_NOT_STARTED;
    exit_status status = given->force ? launch_load(&plan->run, NULL, &file)
                                      : resume_survey(&plan->run, &file, &state);
    if (state == RUN_OTHER_CASE && !given->collect) status = explain_other_case(plan);
    if (status == EXIT_DONE) {
        if (!sweep_note_columns(plan, file)) status = EXIT_FAILED;
        sweep_note_model(plan, file);
        *finished = state == RUN_FINISHED;
    } else {
        complain("that is in the run %s; no run was started", plan->name);
    }
    case_free(file);
    return status;
}

static exit_status clear_run(const sweep *plan) {
    if (!platform_is_folder(plan->folder)) return EXIT_DONE;
    failure why;
    FILE *lock = folder_claim(plan->folder, &why);
    bool cleared =
        lock && warning_log_remove(plan->folder, &why) && folder_clear(plan->folder, &why);
    if (lock) (void)fclose(lock);
    return cleared ? EXIT_DONE : give_up(&why);
}

static exit_status worse(exit_status a, exit_status b) { return a > b ? a : b; }

/* One run that fails does not hold up the others. */
static exit_status run_all(sweep *plan, const bool *finished) {
    exit_status status = EXIT_DONE;
    platform_catch_signals();
    for (int run = 0; run < plan->runs && !platform_interrupted(); run++) {
        sweep_select(plan, run);
        if (!plan->given->quiet)
            say("Run %d of %d: %s%s", run + 1, plan->runs, plan->name,
                finished[run] ? " is finished; skipped" : "");
        if (!finished[run]) status = worse(status, command_run(&plan->run));
    }
    return status;
}

/* --force clears every folder at the start, so a forced sweep that is cut short can be resumed. */
static exit_status carry_out(sweep *plan, const bool *finished) {
    const options *given = plan->given;
    exit_status status = EXIT_DONE;
    for (int run = 0; given->force && run < plan->runs; run++) {
        sweep_select(plan, run);
        if ((status = clear_run(plan)) != EXIT_DONE) return status;
    }
    if (given->jobs) return sweep_write_jobs(plan, finished) ? EXIT_DONE : EXIT_FAILED;
    if (!given->collect) status = run_all(plan, finished);
    return worse(status, sweep_collect(plan) ? EXIT_DONE : EXIT_FAILED);
}

static exit_status check_and_carry_out(sweep *plan) {
    bool finished[SWEEP_MOST_RUNS] = {false};
    sweep_find_model(plan);
    for (int run = 0; run < plan->runs; run++) {
        sweep_select(plan, run);
        exit_status status = survey_run(plan, &finished[run]);
        if (status != EXIT_DONE) return status;
    }
    if (!sweep_choose_column(plan)) return EXIT_BAD_INPUT;
    sweep_tell_model(plan);
    failure why;
    FILE *lock = folder_claim(plan->given->out, &why);
    if (!lock) return give_up(&why);
    exit_status status = carry_out(plan, finished);
    (void)fclose(lock);
    return status;
}

exit_status command_sweep(const options *given) {
    if (given->collect && (given->jobs || given->force)) {
        complain("--collect only reads the runs; it goes with neither --jobs nor --force");
        return EXIT_BAD_INPUT;
    }
    sweep plan;
    exit_status status = sweep_plan(&plan, given) ? check_and_carry_out(&plan) : EXIT_BAD_INPUT;
    sweep_free(&plan);
    return status;
}
