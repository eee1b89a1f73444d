/* osmo run: its tables, its messages and its folder. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include "case/case.h"
#include "command/progress.h"

#include <fcntl.h>

static void rows_are_exactly_at_their_times(void) {
    CHECK(osmo("run tiny.ini --out a --set output.every=0.1 --set time.end=0.3" IDLE) == 0);
    CHECK(HAS_TIMES("a", 0, 0.1, 0.2, 0.3));
    CHECK(osmo("run tiny.ini --out b --set output.every=0.1 --set time.end=0.35 "
               "--set time.dt=0.03" IDLE) == 0);
    CHECK(HAS_TIMES("b", 0, 0.1, 0.2, 0.3, 0.35));
    const column *t = read_column("b", "probes.csv", "t");
    CHECK(t->count == 10 && t->value[6] == 0.3 && t->value[7] == 0.3 && t->value[9] == 0.35);
}

static void check_last_rows(const char *folder, osmo_sim *sim) {
    osmo_diagnostics d = osmo_diagnose(sim);
#define HOLDS(member) CHECK(last_value(folder, #member) == (double)d.member)
    HOLDS(t), HOLDS(energy), HOLDS(volume), HOLDS(droplets), HOLDS(max_speed), HOLDS(water_out);
    HOLDS(energy_kinetic), HOLDS(energy_interface), HOLDS(energy_solute), HOLDS(energy_wall);
    HOLDS(phi_total), HOLDS(min_concentration);
    CHECK(last_value(folder, "steps") == (double)osmo_statistics(sim).steps);
    CHECK(last_value(folder, "mass_in") == d.mass_in[0]);
    CHECK(last_value(folder, "mass_out") == d.mass_out[0]);
    CHECK(last_value(folder, "mass2_in") == d.mass_in[1]);
    CHECK(last_value(folder, "mass2_out") == d.mass_out[1]);
    CHECK(last_value(folder, "bath_inflow") == d.bath_inflow[0]);
    CHECK(last_value(folder, "bath2_inflow") == d.bath_inflow[1] && d.bath_inflow[1] > 0);
    for (int field = 0; field < OSMO_C_IN + 4; field++)
        if (field <= OSMO_P || field >= OSMO_C_IN)
            CHECK(read_column(folder, "probes.csv", osmo_field_name(field))->value[5] ==
                  osmo_sample(sim, field, 1.2, 0.7));
}

static void the_tables_hold_the_librarys_numbers_to_the_bit(void) {
    const char *sets[] = {"initial.c2_in=0.3", "initial.c2_out=0.2", "walls.left_bath2=0.4"};
    CHECK(osmo("run tiny.ini --out c --set %s --set %s --set %s", sets[0], sets[1], sets[2]) == 0);
    CHECK(file_has("c/diagnostics.csv",
                   "t,steps,energy,volume,mass_in,mass_out,droplets,max_speed,"));
    CHECK(file_has("c/probes.csv", "t,probe,x,y,phi,mu,c_in,c_out,u,v,p,c2_in,c2_out\n0,centre,"));
    failure error;
    case_file *file = case_load("tiny.ini", sets, 3, &error);
    osmo_sim *sim = file ? case_start(file, &error) : NULL;
    if (CHECK(sim && !osmo_advance(sim, 0.01, NULL) && !osmo_advance(sim, 0.02, NULL)))
        check_last_rows("c", sim);
    osmo_destroy(sim);
    case_free(file);
}

static void a_case_without_solute_or_probes_has_both_tables(void) {
    CHECK(shell("sed '/^c_/d; /probes/,$d' tiny.ini >bare.ini") == 0 && osmo("run bare.ini") == 0);
    CHECK(last_value("bare.out", "mass_in") == 0 && file_has("bare.out/probes.csv", "t,probe,"));
    CHECK(osmo("run bare.ini --resume --set time.end=0.03") == 0);
    CHECK(osmo("run bare.ini --force --set probes.p=1,1") == 0);
    CHECK(read_column("bare.out", "probes.csv", "c_in")->value[2] == 0);
}

static void odd_names_stay_text(void) {
    CHECK(shell("cp tiny.ini 'é $x.ini' && echo 'a,\"b\" c = 1, 1' >>'é $x.ini'") == 0);
    CHECK(osmo("run 'é $x.ini'" IDLE) == 0);
    CHECK(file_has("é $x.out/probes.csv", "\n0,\"a,\"\"b\"\" c\",1,1,"));
    CHECK(osmo("run 'é $x.ini' --resume --set time.end=0.03" IDLE) == 0);
    CHECK(read_column("é $x.out", "probes.csv", "x")->count == 12);
}

static void messages_go_to_standard_error_and_threads_change_nothing(void) {
    CHECK(osmo("run tiny.ini --out deep/er/d") == 0 && platform_file_size("stdout.txt") == 0);
    CHECK(said("% ") && said(" left\n") && said("Reached t = 0.02 in ") && said("report.html"));
    CHECK(!file_has("stderr.txt", "\r") && exists("deep/er/d/report.html"));
    CHECK(osmo("run tiny.ini --out e --quiet --threads 2") == 0);
    CHECK(platform_file_size("stderr.txt") == 0 && same_folders("deep/er/d", "e"));
    CHECK(osmo("run tiny.ini --out f --quiet --set domain.cells_x=3 --set domain.degree=1" IDLE) ==
          0);
    CHECK(said("warning") && said("cells"));
}

static void a_terminal_gets_a_bar(void) {
    char screen[4096] = "";
    int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    if (terminal < 0 || grantpt(terminal) || unlockpt(terminal)) {
        puts("skip the progress bar: there is no terminal to be had");
        return;
    }
    int keep_open = open(ptsname(terminal), O_RDWR | O_NOCTTY);
    CHECK(osmo("run tiny.ini --out g" IDLE " 2>%s", ptsname(terminal)) == 0);
    CHECK(write(keep_open, "~", 1) == 1);
    for (size_t size = 0; size < sizeof screen - 1 && !strchr(screen, '~'); size++)
        if (read(terminal, screen + size, 1) != 1) break;
    CHECK(strstr(screen, "\r[########################] 100%") && strstr(screen, " \rReached"));
    CHECK(close(keep_open) == 0 && close(terminal) == 0);
}

static void durations_read_well(void) {
    char buffer[PROGRESS_DURATION_SIZE];
    CHECK(strcmp(progress_duration(buffer, 0.42), "0.4 s") == 0);
    CHECK(strcmp(progress_duration(buffer, 59.7), "1 min 0 s") == 0);
    CHECK(strcmp(progress_duration(buffer, 7500), "2 h 5 min") == 0);
    CHECK(strcmp(progress_duration(buffer, 3 * 86400), "3 days") == 0);
}

static void only_force_overwrites_and_only_osmos_own_files(void) {
    CHECK(osmo("run tiny.ini --out h --set time.end=0.04 --set output.vtk=yes --set output.png=yes "
               "--set output.animation=yes" IDLE) == 0);
    CHECK(shell("for d in h h/*/; do echo mine >$d/notes.txt; echo mine >$d/plot.png; done; "
                "find h -name notes.txt -o -name plot.png >mine.txt; cp -R h h0") == 0);
    CHECK(osmo("run tiny.ini --out h" IDLE) == 2 && said("--force") && same_folders("h", "h0"));
    CHECK(osmo("run tiny.ini --out h --force --set 'initial.u=1/0*x'") == 2);
    CHECK(same_folders("h", "h0"));
    CHECK(osmo("run tiny.ini --out h --force" IDLE) == 0 && osmo("run tiny.ini --out i" IDLE) == 0);
    CHECK(shell("xargs rm <mine.txt && { rmdir h/*/ || true; }") == 0 && same_folders("h", "i"));

    CHECK(shell("mkdir j && echo mine >j/report.html") == 0);
    CHECK(osmo("run tiny.ini --out j --resume" IDLE) == 2 && file_has("j/report.html", "mine"));
}

/* The wave fades as exp(-(pi / 1.5)^2 t): to a sixth by t = 0.4, and to 2e-6 by t = 3. */
static void a_run_can_stop_at_equilibrium(void) {
    const char *line = "run tiny.ini --out k --set output.every=0.2 --set time.end=4 "
                       "--set 'initial.c_in=1 + cos(pi*x/1.5)/10' --set time.dt=0.1" IDLE;
    CHECK(osmo("%s --set time.equilibrium=1e-3", line) == 0 && said("equilibrium at t = "));
    double stop = last_value("k", "t");
    CHECK(stop > 0.4 && stop < 3);
    CHECK(osmo("%s --set time.equilibrium=1e-3 --resume", line) == 0 &&
          last_value("k", "t") == stop);
    CHECK(osmo("%s --resume", line) == 0 && last_value("k", "t") == 4);
}

/* A source of 50 for 0.002 adds 0.1 to the concentration in a box of 1.5. */
static void steps_land_on_a_pulse_between_two_rows(void) {
    CHECK(osmo("run tiny.ini --out l --set time.end=1 --set output.every=1 --set "
               "'source.c_in=50*(t > 0.7)*(t < 0.702)'" IDLE) == 0);
    CHECK_NEAR(last_value("l", "mass_in"), 1.5 * 1.1, 1e-3);
    CHECK(HAS_TIMES("l", 0, 1));
}

int main(void) {
    enter_scratch("scratch-command-run");
    RUN(rows_are_exactly_at_their_times);
    RUN(the_tables_hold_the_librarys_numbers_to_the_bit);
    RUN(a_case_without_solute_or_probes_has_both_tables);
    RUN(odd_names_stay_text);
    RUN(messages_go_to_standard_error_and_threads_change_nothing);
    RUN(a_terminal_gets_a_bar);
    RUN(durations_read_well);
    RUN(only_force_overwrites_and_only_osmos_own_files);
    RUN(a_run_can_stop_at_equilibrium);
    RUN(steps_land_on_a_pulse_between_two_rows);
    return check_status();
}
#endif
