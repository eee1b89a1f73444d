/* osmo run when the disk, the folder or a formula lets it down. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#define GO_ON "run tiny.ini --out a --resume --set time.end=0.04"

static void start_from_a_short_run(void) { CHECK(shell("rm -rf a && cp -R short a") == 0); }

static void check_that_nothing_was_lost(void) {
    CHECK(shell("cmp a/checkpoint.osmo short/checkpoint.osmo") == 0);
    CHECK(osmo(GO_ON) == 0 && same_folders("a", "whole"));
}

/* A limit on file size cuts a write short, as a full disk does. Blocks have 512 or 1024 bytes. */
static void a_write_that_is_cut_short_spares_the_checkpoint(void) {
    long long checkpoint_blocks = platform_file_size("short/checkpoint.osmo") / 1024;
    for (long long blocks = 1; blocks < checkpoint_blocks; blocks *= 3) {
        start_from_a_short_run();
        CHECK(shell("ulimit -f %lld && exec ../osmo " GO_ON " --quiet", blocks) == 1);
        CHECK(said("cannot write a/") && said("File too large"));
        check_that_nothing_was_lost();
    }
}

static void a_folder_that_cannot_be_made_is_reported(void) {
    CHECK(osmo("run tiny.ini --out tiny.ini") == 1 && said("folder tiny.ini: Not a directory"));
    CHECK(osmo("run tiny.ini --out tiny.ini/a --force") == 1 && said("tiny.ini/a"));
    CHECK(file_has("tiny.ini", TINY_CASE));
}

/* Permissions do not bind root, who therefore runs the command as a user with no rights. */
static int osmo_unprivileged(const char *line) {
    enum { NOBODY = 65534 };
    CHECK(shell("chmod a+rx . && chmod a+rw stdout.txt stderr.txt tiny.ini") == 0);
    pid_t child = fork();
    if (child == 0) _exit(geteuid() == 0 && setuid(NOBODY) != 0 ? 127 : osmo("%s", line));
    return child < 0 ? -1 : finish(child);
}

static void a_read_only_folder_is_reported(void) {
    if (osmo_unprivileged("--version") != 0) {
        puts("skip a read-only folder: no other user can run the command here");
        return;
    }
    start_from_a_short_run();
    CHECK(shell("chmod -R a+rX,a-w a") == 0);
    CHECK(osmo_unprivileged(GO_ON) == 1 && said("cannot write in a: Permission denied"));
    CHECK(shell("chmod -R u+w a") == 0);
    check_that_nothing_was_lost();
}

static void a_nan_in_a_formula_is_located_and_leaves_the_last_good_state(void) {
    const char *line = "run tiny.ini --out b --set 'source.c_in=if(t > 0.015, sqrt(1 - x), 0)'";
    CHECK(osmo("%s", line) == 1 && said("c_in") && said("x = 1.") && said("y = "));
    CHECK(HAS_TIMES("b", 0, 0.01) && !exists("b/summary.txt") && exists("b/report.html"));
    CHECK(osmo("%s --resume --set time.end=0.015", line) == 0 && HAS_TIMES("b", 0, 0.01, 0.015));
    CHECK(shell("grep -iE 'nan|,-?inf(,|$)' b/*.csv") == 1);
}

static void a_closed_pipe_does_not_end_the_run(void) {
    CHECK(shell("../osmo run tiny.ini --out c 2>&1 | true") == 0 && same_folders("c", "short"));
}

int main(void) {
    enter_scratch("scratch-command-faults");
    if (osmo("run tiny.ini --out short") || osmo("run tiny.ini --out whole --set time.end=0.04")) {
        show_messages();
        return 1;
    }
    RUN(a_write_that_is_cut_short_spares_the_checkpoint);

    RUN(a_folder_that_cannot_be_made_is_reported);
    RUN(a_read_only_folder_is_reported);
    RUN(a_nan_in_a_formula_is_located_and_leaves_the_last_good_state);
    RUN(a_closed_pipe_does_not_end_the_run);
    return check_status();
}
#endif
