/* The command line: help, bad input, osmo new and osmo check. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include "osmo.h"

static void help_and_version_go_to_standard_output(void) {
    static const char *const commands[][2] = {{"run", "--resume"},
                                              {"check", "--set"},
                                              {"new", "--force"},
                                              {"sweep", "--vary"},
                                              {"fit", "--data"}};
    CHECK(osmo("--version") == 0 && file_has("stdout.txt", "osmo " OSMO_VERSION "\n"));
    for (int i = 0; i < 5; i++) {
        CHECK(osmo("--help") == 0 && file_has("stdout.txt", commands[i][0]));
        CHECK(osmo("%s --help", commands[i][0]) == 0 && file_has("stdout.txt", commands[i][1]));
        CHECK(osmo("help %s", commands[i][0]) == 0 && file_has("stdout.txt", commands[i][1]));
    }
}

static void bad_input_is_named_and_writes_nothing(void) {
    static const char *const lines[][2] = {
        {" ", "osmo COMMAND --help"},
        {"rnu tiny.ini", "did you mean run?"},
        {"tiny.ini", "did you mean osmo run tiny.ini?"},
        {"run", "needs a file name"},
        {"run missing.ini", "missing.ini"},
        {"run tiny.ini other.ini", "other.ini"},
        {"run tiny.ini time.end=1", "did you mean --set time.end=1?"},
        {"run tiny.ini --resum", "did you mean --resume?"},
        {"run tiny.ini --out", "--out needs a value"},
        {"run tiny.ini --out --force", "--out needs a value"},
        {"run tiny.ini --out ''", "--out needs a value"},
        {"run tiny.ini --force=no", "--force takes no value"},
        {"run tiny.ini --threads 0", "--threads"},
        {"run tiny.ini --threads 2x", "--threads"},
        {"run tiny.ini --threads 99999999999999999999", "--threads"},
        {"run tiny.ini --set model.epsilom=1", "epsilon"},
        {"run tiny.ini --set model.epsilon=-1", "epsilon"},
        {"run tiny.ini --set output.every=1e-12", "1000000"},
        {"run tiny.ini --set 'initial.c_in=sqrt(x - 1)'", "c_in"},
        {"check tiny.ini --set 'initial.c_in=sqrt(x - 1)'", "c_in"},
        {"check tiny.ini --resume", "check has no option --resume"},
    };
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        if (!CHECK(osmo("%s", lines[i][0]) == 2 && said(lines[i][1]) && !exists("tiny.out")))
            printf("  in: osmo %s\n", lines[i][0]);
    CHECK(shell("printf '[domain]\\nwidht = 1\\n' >typo.ini") == 0);
    CHECK(osmo("run typo.ini") == 2 && said("typo.ini:2"));
}

static void check_prints_a_case_that_reads_back_the_same(void) {
    CHECK(osmo("check tiny.ini --set=model.peclet=1/2") == 0 && !exists("tiny.out"));
    CHECK(file_has("stdout.txt", "peclet = 0.5\n") && file_has("stdout.txt", "cells_x = "));
    CHECK(rename("stdout.txt", "printed.ini") == 0);
    CHECK(shell("../osmo check printed.ini | cmp - printed.ini") == 0);
    CHECK(osmo("check tiny.ini --draft") == 0 && file_has("stdout.txt", "accuracy = draft\n"));
    CHECK(osmo("check tiny.ini 1<printed.ini") == 1 && said("standard output")); /* read only */
}

static void new_writes_a_case_with_no_file_to_copy(void) {
    CHECK(shell("mkdir bin && cp ../osmo bin && cd bin && ./osmo new drop") == 0);
    CHECK(osmo("check bin/drop.ini") == 0 && !file_has("stderr.txt", "warning"));
    CHECK(shell("echo mine >kept.ini") == 0);
    CHECK(osmo("new kept.ini") == 2 && said("kept.ini") && file_has("kept.ini", "mine"));
    CHECK(osmo("new kept --force") == 0 && shell("cmp kept.ini bin/drop.ini") == 0);
    CHECK(osmo("new no/such/folder") == 1 && said("no/such/folder.ini"));
}

/* Each copy lies in a folder of its own, so it passes only if its data files came with it. */
static void every_example_is_copied_whole_and_passes_check(void) {
    CHECK(shell("for case in \"$PROJECT\"/examples/*.ini; do name=$(basename \"$case\" .ini) && "
                "mkdir $name && bin/osmo new $name/mine --from $name && "
                "cmp $name/mine.ini \"$case\" && ../osmo check $name/mine.ini || exit; done") ==
              0 ||
          (show_messages(), false));
}

static void a_wrong_example_gets_the_list(void) {
    CHECK(osmo("new lost --from dorplet") == 2 && said("did you mean droplet?") && said(" cell "));
    CHECK(osmo("new lost --from drop/") == 2 && said(" two_drops") && !exists("lost.ini"));
    CHECK(osmo("new --help") == 0 && file_has("stdout.txt", " two_drops"));
    CHECK(osmo("new found --from examples/Cell.ini") == 0 && file_has("found.ini", "units = real"));
}

/* 60,000^2 cells of 16 nodes take 460 GB for one field alone. */
static void a_grid_too_large_for_memory_is_refused_with_its_size(void) {
    CHECK(osmo("run tiny.ini --set domain.cells_x=60000 --set domain.cells_y=60000 "
               "--set domain.degree=3") == 2);
    CHECK(said("60000 x 60000") && said(sizeof(size_t) > 4 ? " TB" : " GB") && !exists("tiny.out"));
    if (shell("ulimit -v 200000 && ../osmo --version") != 0) return; /* as under a sanitizer */
    CHECK(shell("ulimit -v 200000 && ../osmo run tiny.ini --set domain.cells_x=500 "
                "--set domain.cells_y=500 --set domain.degree=3") == 2);
    CHECK(said("only 205 MB"));
}

/* Unmerged, this box has 900 x 900 cells or so, which take gigabytes. */
static void a_merged_grid_gets_the_cells_that_fit_in_memory(void) {
    const char *line = "ulimit -v 60000 && ../osmo run tiny.ini --out wide --force --set "
                       "domain.width=300 --set domain.height=300 --set model.flow=no";
    if (shell("ulimit -v 60000 && ../osmo --version") != 0) return; /* as under a sanitizer */
    CHECK(shell("%s", line) == 0 && said("This machine's memory holds"));
    CHECK(last_value("wide", "t") == 0.02 && last_value("wide", "droplets") == 1);
    CHECK(shell("%s --set domain.max_cells_x=33", line) == 0 && said("holds 33 x "));
    CHECK(shell("%s --set 'initial.phi=profile(sin(x/2))'", line) != 0 &&
          said("fit in this machine's memory of 61.4 MB"));
    CHECK(osmo("check tiny.ini --set domain.max_cells_x=40 --set domain.max_cells_y=40") == 0 &&
          !file_has("stderr.txt", "machine"));
}

int main(void) {
    enter_scratch("scratch-command-usage");
    RUN(help_and_version_go_to_standard_output);
    RUN(bad_input_is_named_and_writes_nothing);
    RUN(check_prints_a_case_that_reads_back_the_same);
    RUN(new_writes_a_case_with_no_file_to_copy);
    RUN(every_example_is_copied_whole_and_passes_check);
    RUN(a_wrong_example_gets_the_list);
    RUN(a_grid_too_large_for_memory_is_refused_with_its_size);
    RUN(a_merged_grid_gets_the_cells_that_fit_in_memory);
    return check_status();
}
#endif
