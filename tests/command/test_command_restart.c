/* osmo run --resume, after an end, a signal or a kill. An argument gives the number of kills. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#define LONGER " --set time.end=0.04"
#define ENDLESS " --set time.end=1000"

static long kills_wanted = 3;

static void a_later_end_gives_the_unbroken_runs_files(void) {
    CHECK(osmo("run tiny.ini --out whole" LONGER) == 0);
    CHECK(osmo("run tiny.ini --out a") == 0 && shell("cp -R a short") == 0);
    CHECK(osmo("run tiny.ini --out a --resume") == 0 && same_folders("a", "short"));
    CHECK(osmo("run tiny.ini --out a --resume --force" LONGER) == 0 &&
          said("Resuming at t = 0.02"));
    CHECK(same_folders("a", "whole"));
}

static void rows_after_the_checkpoint_are_written_again(void) {
    CHECK(shell("cp -R whole b && cp short/checkpoint.osmo b && printf 0.0 >>b/diagnostics.csv && "
                "printf '0.05,cen' >>b/probes.csv") == 0);
    CHECK(osmo("run tiny.ini --out b --resume" LONGER) == 0 && same_folders("b", "whole"));
}

static void the_times_may_change(void) {
    const char *line = "run tiny.ini --out c --resume" IDLE;
    CHECK(osmo("%s --set output.every=0.1 --set time.end=0.15", line) == 0);
    CHECK(osmo("%s --set output.every= --set time.end=0.3", line) == 0);
    CHECK(osmo("%s --set output.every=0.25 --set time.end=0.6", line) == 0);
    CHECK(HAS_TIMES("c", 0, 0.1, 0.15, 0.2, 0.3, 0.5, 0.6));
    CHECK(osmo("%s --set time.end=0.5", line) == 2 && said("past time.end"));
}

static void a_changed_case_is_refused_by_name(void) {
    static const char *const changes[][2] = {
        {"model.permeability=0.2", "model.permeability was 0.3 and is now 0.2"},
        {"domain.cells_x=31", "domain.cells_x"},
        {"initial.c_in=2", "initial.c_in"},
        {"source.u=t", "source.u was not set"},
        {"probes.edge=", "probes.edge"}};
    CHECK(shell("cp -R short d") == 0);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
        CHECK(osmo("run tiny.ini --out d --resume --set %s" LONGER, changes[i][0]) == 2 &&
              said(changes[i][1]));
    CHECK(same_folders("d", "short"));
}

static void a_damaged_folder_is_refused_by_name_and_left_alone(void) {
    static const char *const harms[][2] = {
        {"dd if=../short/checkpoint.osmo of=checkpoint.osmo bs=1000 count=1", "e/checkpoint.osmo"},
        {"printf harm | dd of=checkpoint.osmo bs=1 seek=999 conv=notrunc", "e/checkpoint.osmo"},
        {": >checkpoint.osmo", "e/checkpoint.osmo"},
        {"rm checkpoint.osmo summary.txt", "no checkpoint.osmo"},
        {"rm resolved.ini", "e/resolved.ini"},
        {"sed '$d' ../short/diagnostics.csv >diagnostics.csv", "e/diagnostics.csv"},
        {"sed 3d ../short/diagnostics.csv >diagnostics.csv", "lacks rows"},
        {"sed '$d' ../short/probes.csv >probes.csv", "e/probes.csv"}};
    for (size_t i = 0; i < sizeof harms / sizeof *harms; i++) {
        CHECK(shell("rm -rf e e0 && cp -R short e && (cd e && %s) && cp -R e e0", harms[i][0]) ==
              0);
        CHECK(osmo("run tiny.ini --out e --resume" LONGER) == 2 && said(harms[i][1]));
        CHECK(same_folders("e", "e0"));
    }
}

static void another_picture_is_drawn_without_a_step(void) {
    const char *line = "run tiny.ini --set output.png=yes";
    CHECK(osmo("%s --out i", line) == 0 && shell("cp -R i before") == 0);
    CHECK(osmo("%s --out i --resume --set output.picture=speed", line) == 0);
    CHECK(shell("cmp i/frames/frame_000002.png before/frames/frame_000002.png") == 1);
    CHECK(osmo("%s --out speed --set output.picture=speed", line) == 0 &&
          same_folders("i", "speed"));
}

static void the_advice_of_a_refusal_works(void) {
    const char *line = "run tiny.ini --out j --set model.peclet=2";
    CHECK(shell("cp -R short j") == 0 && osmo("%s", line) == 2 && said("add --resume"));
    CHECK(osmo("%s --resume --force", line) == 2 && said("--force in place of --resume"));
    CHECK(osmo("%s --force", line) == 0 && shell(": >j/checkpoint.osmo") == 0);
    CHECK(osmo("%s --resume --force", line) == 2 && said("--force in place of --resume"));
    CHECK(osmo("%s --force", line) == 0);
}

static void a_folder_with_a_curly_quote_resumes_and_sweeps(void) {
    const char *go = "cd 'Anna’s cells' && ../../osmo", *line = "case.ini --set model.flow=no";
    CHECK(shell("mkdir 'Anna’s cells' && cd 'Anna’s cells' && sed 's/^phi = .*/phi = "
                "file(cœur.pgm)/' ../tiny.ini >case.ini && "
                "printf 'P2 3 2 255 255 255 0 255 255 0\\n' >cœur.pgm") == 0);
    CHECK(shell("%s run %s", go, line) == 0);
    CHECK(shell("%s run %s --resume --set time.end=0.03", go, line) == 0 && said("Resuming"));
    CHECK(HAS_TIMES("Anna’s cells/case.out", 0, 0.01, 0.02, 0.03));
    CHECK(shell("%s sweep %s --vary initial.c_in=1,2", go, line) == 0);
    CHECK(
        osmo("sweep 'Anna’s cells'/%s --vary initial.c_in=1,2 --out 'Anna’s cells/case.sweep.out'",
             line) == 0 &&
        said("skipped"));
}

static void resumes_like_an_unbroken_run(const char *folder) {
    double end = last_value(folder, "t") + 0.015;
    CHECK(osmo("run tiny.ini --out %s --resume --set time.end=%.17g", folder, end) == 0);
    CHECK(osmo("run tiny.ini --out unbroken --force --set time.end=%.17g", end) == 0);
    CHECK(same_folders(folder, "unbroken"));
}

static void ctrl_c_and_termination_save_the_run(void) {
    const int signals[] = {SIGINT, SIGTERM};
    for (int i = 0; i < 2; i++) {
        CHECK(shell("rm -rf f") == 0);
        pid_t child = start_osmo("run tiny.ini --out f" ENDLESS);
        CHECK(wait_for_rows("f", 2) && kill(child, signals[i]) == 0);
        CHECK(finish(child) == 1 && said("interrupted at t = ") && said("--resume"));
        CHECK(!exists("f/summary.txt") && file_has("f/report.html", "interrupted"));
        CHECK(shell("cp -R f f%d", i) == 0);
        CHECK(osmo("run tiny.ini --out f%d --resume --set time.end=0.009", i) == 2);
        resumes_like_an_unbroken_run("f");
    }
}

static void a_folder_serves_one_run_at_a_time(void) {
    pid_t child = start_osmo("run tiny.ini --out g" ENDLESS);
    CHECK(wait_for_rows("g", 2) && kill(child, SIGSTOP) == 0);
    CHECK(osmo("run tiny.ini --out g --force") == 2 && said("g is in use"));
    CHECK(osmo("run tiny.ini --out ./g/ --resume") == 2 && said("is in use"));
    CHECK(kill(child, SIGKILL) == 0 && finish(child) == -SIGKILL);
    resumes_like_an_unbroken_run("g");
}

static bool killed_within(const char *line, double seconds) {
    static unsigned long state = 1;
    state = (1664525 * state + 1013904223) & 0xFFFFFFFF;
    pid_t child = start_osmo("%s --out h --resume", line);
    pause_for(seconds * (double)state / 0xFFFFFFFF);
    CHECK(kill(child, SIGKILL) == 0);
    int status = finish(child);
    if (!CHECK(status == 0 || status == -SIGKILL)) show_messages();
    return status == -SIGKILL;
}

/* With a checkpoint after every step, many kills fall in the middle of a write. Every second run
 * is killed again while it resumes. */
static void a_killed_run_resumes_to_the_same_files(void) {
    const char *line =
        "run tiny.ini --set output.checkpoint_seconds=0 --set time.tolerance=2e-3 "
        "--set output.vtk=yes --set output.npy=yes --set output.png=yes --set output.animation=yes";
    double start = platform_seconds();
    CHECK(osmo("%s --out spared", line) == 0);
    double seconds = platform_seconds() - start;
    CHECK(last_value("spared", "steps") > 4); /* so some checkpoints lie between rows */
    long kills = 0;
    for (long attempt = 0; kills < kills_wanted && attempt < 20 * kills_wanted; attempt++) {
        CHECK(shell("rm -rf h") == 0);
        if (!killed_within(line, seconds)) continue;
        if (++kills % 2 == 0) killed_within(line, seconds / 2);
        if (!CHECK(osmo("%s --out h --resume", line) == 0)) show_messages();
        if (!CHECK(same_folders("h", "spared"))) return;
    }
    CHECK(kills == kills_wanted);
}

/* tests/fixtures/run-1.0 is what version 1.0 made of case-1.0.ini. Never make it again. */
static void a_case_and_a_run_of_version_1_0_still_work(void) {
    const char *line = "run \"$PROJECT/tests/fixtures/case-1.0.ini\" --set time.end=0.02";
    CHECK(shell("cp -R \"$PROJECT/tests/fixtures/run-1.0\" old && chmod -R u+w old") == 0);
    double mass = last_value("old", "mass_in"), volume = last_value("old", "volume");
    if (!CHECK(osmo("%s --out old --resume", line) == 0)) show_messages();
    CHECK(HAS_TIMES("old", 0, 0.01, 0.02) && osmo("%s --out new", line) == 0);
    CHECK_NEAR(last_value("old", "mass_in"), mass, 1e-11 * mass);
    CHECK_NEAR(last_value("old", "volume"), last_value("new", "volume"),
               0.05 * fabs(last_value("new", "volume") - volume));
}

/* The pump has to fill a side that starts empty. */
static void a_case_of_version_1_0_still_ends_with_the_papers_scheme(void) {
    CHECK(osmo("run \"$PROJECT/tests/fixtures/case-1.0.ini\" --out pumped --set time.scheme=paper "
               "--set time.dt=0.01 --set time.end=0.1 --set output.every=0.1 "
               "--set solute2.pump=0.01 --set initial.c2_in=0") == 0);
    CHECK(HAS_TIMES("pumped", 0, 0.1) && last_value("pumped", "mass2_in") > 0);
}

/* Likewise for 1.1. Its vesicle must go on deflating, with the area and the salt that it had. */
static void a_case_and_a_run_of_version_1_1_still_work(void) {
    const char *line = "run \"$PROJECT/tests/fixtures/case-1.1.ini\" --set time.end=0.4";
    CHECK(shell("rm -rf old new && cp -R \"$PROJECT/tests/fixtures/run-1.1\" old && "
                "chmod -R u+w old") == 0);
    double mass = last_value("old", "mass_in"), volume = last_value("old", "volume");
    double area = last_value("old", "area");
    if (!CHECK(osmo("%s --out old --resume", line) == 0)) show_messages();
    CHECK(HAS_TIMES("old", 0, 0.2, 0.4) && osmo("%s --out new", line) == 0);
    CHECK_NEAR(last_value("old", "mass_in"), mass, 1e-11 * mass);
    CHECK_NEAR(last_value("old", "area"), area, 1e-3 * area);
    CHECK_NEAR(last_value("old", "volume"), last_value("new", "volume"),
               0.05 * fabs(last_value("new", "volume") - volume));
}

/* Likewise for 1.2. Its two cells must go on shrinking, each at its own pace and voltage. */
static void a_case_and_a_run_of_version_1_2_still_work(void) {
    static const char *const names[] = {"volume", "voltage", "sugar"};
    const char *line = "run \"$PROJECT/tests/fixtures/case-1.2.ini\" --set time.end=0.4";
    CHECK(shell("rm -rf old new && cp -R \"$PROJECT/tests/fixtures/run-1.2\" old && "
                "chmod -R u+w old") == 0);
    if (!CHECK(osmo("%s --out old --resume", line) == 0)) show_messages();
    CHECK(HAS_TIMES("old", 0, 0.2, 0.4) && osmo("%s --out new", line) == 0);
    for (int k = 0; k < 3; k++)
        for (int cell = 0; cell < 2; cell++) {
            double resumed = read_column("old", "cells.csv", names[k])->value[4 + cell];
            const double *fresh = read_column("new", "cells.csv", names[k])->value + cell;
            CHECK_NEAR(resumed, fresh[4], 0.05 * fabs(fresh[4] - fresh[0]));
        }
}

int main(int argc, char **argv) {
    enter_scratch("scratch-command-restart");
    if (argc > 1) kills_wanted = strtol(argv[1], NULL, 10);
    RUN(a_later_end_gives_the_unbroken_runs_files);
    RUN(rows_after_the_checkpoint_are_written_again);
    RUN(the_times_may_change);
    RUN(a_changed_case_is_refused_by_name);
    RUN(a_damaged_folder_is_refused_by_name_and_left_alone);
    RUN(another_picture_is_drawn_without_a_step);
    RUN(the_advice_of_a_refusal_works);
    RUN(a_folder_with_a_curly_quote_resumes_and_sweeps);
    RUN(ctrl_c_and_termination_save_the_run);
    RUN(a_folder_serves_one_run_at_a_time);
    RUN(a_killed_run_resumes_to_the_same_files);
    RUN(a_case_and_a_run_of_version_1_0_still_work);
    RUN(a_case_of_version_1_0_still_ends_with_the_papers_scheme);
    RUN(a_case_and_a_run_of_version_1_1_still_work);
    RUN(a_case_and_a_run_of_version_1_2_still_work);
    return check_status();
}
#endif
