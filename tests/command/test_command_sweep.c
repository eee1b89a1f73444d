/* osmo sweep. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#define SWEEP "sweep tiny.ini --set model.flow=no"

static void each_combination_is_a_run_and_a_row(void) {
    CHECK(osmo(SWEEP " --vary model.permeability=0,0.3 --vary 'Initial.C_in = 1, max(2, 3)'") == 0);
    CHECK(file_has("tiny.sweep.out/sweep.csv",
                   "model.permeability,initial.c_in,folder,status,t,steps,energy,volume,"));
    CHECK(file_has("tiny.sweep.out/sweep.csv", "\n0,\"max(2, 3)\","));
    CHECK(file_has("tiny.sweep.out/sweep.svg", "permeability = 0.3, c_in = max(2, 3)"));
    CHECK(osmo("run tiny.ini --set model.flow=no") == 0);
    CHECK(same_folders("tiny.out", "tiny.sweep.out/model.permeability=0.3,initial.c_in=1"));

    double volume = last_value("tiny.out", "volume"), mass = last_value("tiny.out", "mass_in");
    CHECK(read_column("tiny.sweep.out", "sweep.csv", "volume")->value[2] == volume);
    const column *found = read_column("tiny.sweep.out", "sweep.csv", "mass_in");
    if (!CHECK(found->count == 4)) return;
    for (int i = 0; i < 4; i++) CHECK_NEAR(found->value[i], (i % 2 ? 3 : 1) * mass, 1e-10);
    found = read_column("tiny.sweep.out", "sweep.csv", "water_out");
    CHECK(found->value[0] == 0 && found->value[1] == 0 && found->value[2] > found->value[3]);
}

/* A run that is not skipped writes its report again. */
static void finished_runs_are_skipped_and_others_resumed(void) {
    const char *line = "sweep tiny.ini --out a" IDLE, *report = "a/initial.c_in=2/report.html";
    CHECK(osmo("%s --vary initial.c_in=2", line) == 0 && remove(report) == 0);
    CHECK(osmo("%s --vary initial.c_in=1,2", line) == 0 && said("skipped") && !exists(report));
    CHECK(read_column("a", "sweep.csv", "t")->count == 2);
    CHECK(osmo("%s --vary initial.c_in=1,2 --set time.end=0.03", line) == 0);
    CHECK(said("Resuming at t = 0.02") && HAS_TIMES("a/initial.c_in=2", 0, 0.01, 0.02, 0.03));

    CHECK(osmo("%s --vary initial.c_in=2 --set model.peclet=2", line) == 2 && said("model.peclet"));
    CHECK(said("add --force") && !file_has("stderr.txt", "--resume"));
    CHECK(file_has("a/sweep.csv", ",finished,0.03,"));
    CHECK(osmo("%s --vary initial.c_in=2 --set model.peclet=2 --collect", line) == 1);
    CHECK(file_has("a/sweep.csv", ",other case,,"));
    CHECK(osmo("%s --vary initial.c_in=2 --set model.peclet=2 --force", line) == 0);
    CHECK(last_value("a/initial.c_in=2", "t") == 0.02 &&
          last_value("a/initial.c_in=1", "t") == 0.03);
}

static void a_failed_run_does_not_hold_up_the_rest(void) {
    CHECK(
        osmo("sweep tiny.ini --out b --vary 'source.c_in=sqrt(0.015 - t),0' --plot mass_in" IDLE) ==
        1);
    CHECK(said("1 of 2 runs are not finished") && file_has("b/sweep.svg", "mass_in"));
    CHECK(file_has("b/sweep.csv", ",unfinished,0.01,") &&
          file_has("b/sweep.csv", ",finished,0.02,"));
}

/* A sealed shell around a sealed lumen. */
static void a_column_of_cells_is_tabled_and_plotted(void) {
    static const char shell_case[] =
        "[domain]\ngeometry = spherical\nwidth = 16\n[model]\nunits = real\nlp = 0\n"
        "tension = 0.1\nepsilon = 0.2\n[solute]\nname = salt\n[initial]\nc_in = 200\nc_out = 300\n"
        "phi = difference(circle(0, 0, 11), circle(0, 0, 6))\n[time]\nend = 1\n";
    const char *line = "sweep shell.ini --out shell --vary model.tension=0.1,0.3 --plot";
    CHECK(file_write("shell.ini", shell_case, strlen(shell_case), NULL));
    CHECK(osmo("%s tension", line) == 0 && file_has("shell/sweep.svg", "tension (mN/m)"));
    const column *found = read_column("shell", "sweep.csv", "tension");
    if (!CHECK(found->count == 2)) return;
    for (int i = 0; i < 2; i++) CHECK_NEAR(found->value[i], 0.1 + 0.2 * i, 1e-9);

    CHECK(osmo("%s cell2.radius", line) == 0 && file_has("shell/sweep.svg", "tension = 0.3"));
    found = read_column("shell", "sweep.csv", "cell2.radius");
    CHECK_NEAR(found->value[1], 6, 0.03);
    CHECK(osmo("%s cell.salt", line) == 0);
    CHECK_NEAR(read_column("shell", "sweep.csv", "cell.salt")->value[0], 200, 1e-6);
    CHECK(osmo("%s cell3.volume", line) == 0 && said("no run has a value for cell3.volume"));
    CHECK(osmo("%s tensoin", line) == 2 && said("did you mean tension?"));
    CHECK(osmo("%s cell.energy", line) == 2 && said("cells.csv has no column energy"));
    CHECK(osmo("%s kind", line) == 2 && said("no column kind"));
}

static void ctrl_c_stops_the_whole_sweep(void) {
    pid_t child = start_osmo(SWEEP " --out c --vary time.end=1000,0.01");
    CHECK(wait_for_rows("c/time.end=1000", 2) && kill(child, SIGINT) == 0);
    CHECK(finish(child) == 1 && !exists("c/time.end=0.01") && said("repeating the sweep goes on"));
    CHECK(file_has("c/sweep.csv", ",not started,"));
}

static void bad_input_starts_no_run(void) {
    static const char *const lines[][2] = {
        {"", "needs --vary"},
        {"--vary permeability=1,2", "SECTION.KEY"},
        {"--vary model.permeability", "SECTION.KEY"},
        {"--vary model.permeabilty=1,2", "permeability"},
        {"--vary model.permeability=1,,2", "empty value"},
        {"--vary model.permeability=1,2,1", "twice"},
        {"--vary model.beta=1 --vary MODEL.beta=2", "twice"},
        {"--vary model.permeability=1,-1", "model.permeability=-1"},
        {"--vary model.beta=1 --plot volum", "did you mean volume?"},
        {"--vary model.beta=1 --plot cell.volume", "fusion = no"},
        {"--vary model.beta=1 --collect --force", "--collect"},
        {"--vary model.beta=$(seq -s, 101) --vary model.peclet=$(seq -s, 100)", "10000 runs"}};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        CHECK(osmo(SWEEP " --out d %s", lines[i][0]) == 2 && said(lines[i][1]) && !exists("d"));
}

/* x*2 and x/2 differ only where a folder's name cannot. */
static void jobs_give_the_same_results_whatever_the_names(void) {
    const char *line = "sweep \"$ODD.ini\" --vary 'initial.c_in=1+x*2,1+x/2'" IDLE;
    CHECK(setenv("ODD", "it's \"$(echo é)\" `x` {} %j; \\ *", 1) == 0);
    CHECK(shell("cp tiny.ini \"$ODD.ini\"") == 0 && osmo("%s --out here", line) == 0);
    CHECK(osmo("%s --out \"$ODD\" --jobs", line) == 0 && said("2 of 2 runs are left"));
    CHECK(shell("cd .. && SLURM_ARRAY_TASK_ID=2 sh \"$OLDPWD/$ODD/slurm.sh\"") == 0);
    CHECK(osmo("%s --out \"$ODD\" --collect", line) == 1 && said("1 of 2 runs are not finished"));
    CHECK(osmo("%s --out \"$ODD\" --jobs", line) == 0 && said("1 of 2 runs are left"));
    CHECK(shell("cd .. && sh -e \"$OLDPWD/$ODD/jobs.txt\"") == 0);
    CHECK(osmo("%s --out \"$ODD\" --collect", line) == 0);
    CHECK(shell("mv \"$ODD\" there && rm there/jobs.txt there/slurm.sh") == 0);
    CHECK(same_folders("here", "there"));
    CHECK(osmo("%s --out 'two\nlines' --jobs", line) == 1 && said("line break"));
}

static void names_that_differ_in_letter_case_are_varied_apart(void) {
    CHECK(
        shell(
            "cp tiny.ini twins.ini && printf '[define]\\nR = 1\\nr = 2\\nC0 = 1\\n' >>twins.ini") ==
        0);
    const char *line = "sweep twins.ini --set 'initial.c_in=C0*(R + 10*r)'" IDLE;
    CHECK(osmo("%s --out e --vary define.R=3,4", line) == 0);
    CHECK(file_has("e/sweep.csv", "define.R,folder,"));
    CHECK_NEAR(read_column("e", "sweep.csv", "mass_in")->value[1], 1.5 * 24, 1e-3);
    CHECK(osmo("%s --out e --vary define.R=3 --vary define.r=3 --vary define.C0=2", line) == 0);
    CHECK(file_has("e/sweep.csv", "define.R,define.r,define.c0,folder,"));
    CHECK_NEAR(read_column("e", "sweep.csv", "mass_in")->value[0], 1.5 * 66, 1e-3);
    CHECK(osmo("%s --out e --vary define.C0=3 --vary define.c0=4", line) == 2 && said("twice"));
}

/* In place of osmo, a script notes the folder of each run that a task starts. */
static void an_array_of_1000_tasks_holds_more_runs(void) {
    CHECK(shell("mkdir bin && cp ../osmo bin && bin/osmo " SWEEP " --out f --jobs "
                "--vary model.beta=$(seq -s, 77) --vary model.peclet=$(seq -s, 13)" IDLE) == 0);
    CHECK(file_has("f/slurm.sh", "#SBATCH --array=1-1000\n"));
    CHECK(shell("grep '^    run ' f/slurm.sh | sort -u | wc -l | grep -w 1001") == 0);
    CHECK(shell("grep -c '^[0-9]*)$' f/slurm.sh | grep -w 1000") == 0);
    CHECK(shell("printf '#!/bin/sh\\necho \"$4\"\\ncase $4 in *=1) exit 1; esac\\n' >bin/osmo") ==
          0);
    CHECK(shell("SLURM_ARRAY_TASK_ID=1 sh f/slurm.sh") == 1);
    CHECK(file_has("stdout.txt", "/model.beta=1,model.peclet=1\n"));
    CHECK(file_has("stdout.txt", "/model.beta=1,model.peclet=2\n"));
    CHECK(shell("SLURM_ARRAY_TASK_ID=1000 sh f/slurm.sh") == 0);
    CHECK(file_has("stdout.txt", "/model.beta=77,model.peclet=13\n"));
    CHECK(shell("SLURM_ARRAY_TASK_ID=1001 sh f/slurm.sh") == 2 && said("no task 1001"));
}

/* Slurm runs the copy of a script that it took when the array was submitted. */
static void writing_jobs_again_leaves_a_queued_array_whole(void) {
    const char *line = "sweep tiny.ini --out g --vary initial.c_in=1,2,3" IDLE;
    CHECK(osmo("%s --jobs", line) == 0 && shell("cp g/slurm.sh queued.sh") == 0);
    for (int task = 1; task <= 3; task++) {
        CHECK(shell("SLURM_ARRAY_TASK_ID=%d sh queued.sh", task) == 0);
        CHECK(osmo("%s --jobs", line) == 0);
    }
    CHECK(said("0 of 3 runs are left") && osmo("%s --collect", line) == 0);
}

static void a_task_that_is_stopped_saves_its_run(void) {
    CHECK(osmo(SWEEP " --out h --vary time.end=1000 --jobs") == 0);
    pid_t task = start_shell("SLURM_ARRAY_TASK_ID=1 exec sh h/slurm.sh");
    CHECK(wait_for_rows("h/time.end=1000", 2) && kill(task, SIGTERM) == 0);
    CHECK(finish(task) == 1 && said("is saved in"));
}

static void a_fraction_stays_text_and_a_number_a_number(void) {
    CHECK(osmo("sweep tiny.ini --out i --vary model.force_x=1/2,-0.5,-1+2" IDLE) == 0);
    CHECK(file_has("i/sweep.csv", "\n\" 1/2\",") && file_has("i/sweep.csv", "\n\" -1+2\","));
    CHECK(read_column("i", "sweep.csv", "model.force_x")->value[1] == -0.5);
}

static void another_picture_redraws_finished_runs(void) {
    const char *line = "sweep tiny.ini --out j --vary initial.c_in=1" IDLE;
    CHECK(osmo("%s", line) == 0 && osmo("%s --set output.png=yes", line) == 0 && said("Resuming"));
    CHECK(exists("j/initial.c_in=1/frames/frame_000002.png"));
    CHECK(osmo("%s --set output.png=yes", line) == 0 && said("skipped"));
    CHECK(osmo("%s --set output.png=yes --set output.picture=mu", line) == 0 && said("Resuming"));
}

#define OLD_SWEEP "sweep \"$PROJECT/tests/fixtures/real-1.0.ini\" --set time.end=2"

/* The stored run has lp = 50. */
static bool store_run_of_1_0(const char *sweep) {
    return shell("mkdir %s && cp -R \"$PROJECT/tests/fixtures/real-1.0\" %s/model.lp=50 && "
                 "chmod -R u+w %s",
                 sweep, sweep, sweep) == 0;
}

/* Release 1.0 chose a mobility in proportion to lp: 0.005233951 for 50. */
static bool has_model_of_1_0(const char *resolved, const char *mobility) {
    return file_has(resolved, "membrane = paper\n") && file_has(resolved, "grid = uniform\n") &&
           file_has(resolved, "cells_x = 16\n") && file_has(resolved, "tolerance = 0.005\n") &&
           file_has(resolved, mobility);
}

static void a_sweep_of_1_0_keeps_its_model_for_new_values(void) {
    CHECK(store_run_of_1_0("k") && osmo(OLD_SWEEP " --out k --vary model.lp=5,50") == 0);
    CHECK(said("began in release 1.0") && said("model.lp=50 is finished"));
    CHECK(has_model_of_1_0("k/model.lp=5/resolved.ini", "mobility = 0.0005233951"));

    CHECK(store_run_of_1_0("l") && osmo(OLD_SWEEP " --out l --vary model.lp=5,10 --jobs") == 0);
    CHECK(shell("head -n 1 l/jobs.txt | sh && SLURM_ARRAY_TASK_ID=2 sh l/slurm.sh") == 0);
    CHECK(same_folders("k/model.lp=5", "l/model.lp=5"));
    CHECK(has_model_of_1_0("l/model.lp=10/resolved.ini", "mobility = 0.00104679"));
    CHECK(osmo(OLD_SWEEP " --out l --vary model.lp=5,10,50 --collect") == 0);
}

static void a_sweep_of_1_1_keeps_one_field_for_new_values(void) {
    const char *line = "sweep \"$PROJECT/tests/fixtures/case-1.1.ini\" --set time.end=0 "
                       "--vary model.bending=40 --out one";
    CHECK(shell("mkdir one && cp -R \"$PROJECT/tests/fixtures/run-1.1\" one/model.bending=30 && "
                "chmod -R u+w one") == 0);
    CHECK(osmo("%s", line) == 0 && said("began in release 1.1"));
    CHECK(file_has("one/model.bending=40/resolved.ini", "fusion = yes"));
    CHECK(osmo("%s --force", line) == 0);
    CHECK(file_has("one/model.bending=40/resolved.ini", "fusion = no"));
}

static void a_sweep_that_starts_anew_gets_the_new_model(void) {
    const char *line = OLD_SWEEP " --out m --set time.end=0";
    CHECK(store_run_of_1_0("m") && osmo("%s --vary model.tension=5", line) == 0);
    CHECK(file_has("m/model.tension=5/resolved.ini", "membrane = thin"));
    CHECK(osmo("%s --vary model.lp=1 --set model.membrane=thin", line) == 0);
    CHECK(file_has("m/model.lp=1/resolved.ini", "membrane = thin"));
    CHECK(osmo(OLD_SWEEP " --out m --vary model.lp=1,50 --jobs") == 0 && said("unlike membranes"));
    CHECK(osmo("%s --vary model.lp=1,50 --force", line) == 0 && !file_has("stderr.txt", "unlike"));
    CHECK(file_has("m/model.lp=50/resolved.ini", "membrane = thin"));
}

/* What release 1.0 itself gave is in the stored table. */
static void a_rerun_of_a_resolved_case_of_1_0_keeps_its_model(void) {
    CHECK(store_run_of_1_0("n") && shell("cp n/model.lp=50/resolved.ini again.ini") == 0);
    CHECK(osmo("run again.ini") == 0);
    CHECK(has_model_of_1_0("again.out/resolved.ini", "mobility = 0.005233951"));
    CHECK_NEAR(last_value("again.out", "volume") / last_value("n/model.lp=50", "volume"), 1, 2e-3);
    CHECK(osmo("run again.ini --resume --set time.end=2.1") == 0);
    CHECK(osmo("check again.ini --set model.membrane=thin") == 0);
    CHECK(file_has("stdout.txt", "membrane = thin") && !file_has("stdout.txt", "release 1.0"));
}

int main(void) {
    enter_scratch("scratch-command-sweep");
    RUN(each_combination_is_a_run_and_a_row);
    RUN(finished_runs_are_skipped_and_others_resumed);
    RUN(a_failed_run_does_not_hold_up_the_rest);
    RUN(a_column_of_cells_is_tabled_and_plotted);
    RUN(ctrl_c_stops_the_whole_sweep);
    RUN(bad_input_starts_no_run);
    RUN(jobs_give_the_same_results_whatever_the_names);
    RUN(names_that_differ_in_letter_case_are_varied_apart);
    RUN(an_array_of_1000_tasks_holds_more_runs);
    RUN(writing_jobs_again_leaves_a_queued_array_whole);
    RUN(a_task_that_is_stopped_saves_its_run);
    RUN(a_fraction_stays_text_and_a_number_a_number);
    RUN(another_picture_redraws_finished_runs);
    RUN(a_sweep_of_1_0_keeps_its_model_for_new_values);
    RUN(a_sweep_of_1_1_keeps_one_field_for_new_values);
    RUN(a_sweep_that_starts_anew_gets_the_new_model);
    RUN(a_rerun_of_a_resolved_case_of_1_0_keeps_its_model);
    return check_status();
}
#endif
