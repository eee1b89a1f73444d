/* Which cases may go on with a stored run, and with which model. */
#include "support/sample_cases.h"

static case_file *stored, *next;

static void stop(void) {
    case_free(stored);
    case_free(next);
    stored = next = NULL;
}

/* Stores a resolved case, as a run does. */
static void store(const char *resolved) {
    case_write_text("stored.ini", resolved);
    stop();
}

static void store_case(const char *source) {
    case_file *file = good_case(source, "");
    store(file->resolved);
    case_free(file);
}

/* What stands in the way of going on with this case. `override` may be NULL. */
static const char *changes(const char *source, const char *override) {
    static char words[1024];
    text list = {0};
    stop();
    case_write_text("next.ini", source);
    stored = case_load_stored(case_scratch_path("stored.ini"), &case_fault);
    if (stored)
        next = case_load_following(stored, case_scratch_path("next.ini"), &override,
                                   override != NULL, &case_fault);
    if (!next) {
        printf("FAIL a good case was refused: %s\n", case_fault.message);
        exit(1);
    }
    int count = case_list_changes(&list, stored, next);
    snprintf(words, sizeof words, "%s", count ? list.bytes : "");
    free(list.bytes);
    return words;
}

static void times_and_pictures_may_change(void) {
    static const char *const allowed[] = {
        "time.end=30",          "time.equilibrium=1e-3", "output.every=1",
        "output.picture=speed", "output.png=no",         "output.animation=no",
        "output.report=no",     "output.measured=m.csv", "output.checkpoint_seconds=1"};
    case_write_text("m.csv", "t,radius\n0,1\n");
    store_case(SMALLEST_CASE);
    for (size_t i = 0; i < sizeof allowed / sizeof *allowed; i++)
        CHECK(!*changes(SMALLEST_CASE, allowed[i]));
    CHECK(!*changes(SMALLEST_CASE, "time.end=300") && next->output.every == 0.1);
    CHECK(strcmp(changes(SMALLEST_CASE, "model.beta=0.1"), "model.beta was 0.06 and is now 0.1") ==
          0);
    CHECK(strstr(changes(SMALLEST_CASE, "output.resolution=9"), "output.resolution"));
    const char *blind = SMALLEST_CASE "[output]\nreport = no\npng = no\nanimation = no\n";
    store_case(blind);
    CHECK(strstr(changes(blind, "output.png=yes"), "nothing to draw"));
}

static void what_depends_on_the_end_may_not(void) {
    static const char *const rows[][3] = {
        {"[walls]\ntop_bath = 1 + t/end", "time.end=6",
         "walls.top_bath depends on time.end, which was 3 and is now 6"},
        {"[define]\na = b*t\nb = 1/END\n[source]\nu = a", "time.end=6", "source.u depends"},
        {"[model]\npermeability = t/end", "time.end=6", "model.permeability depends"},
        {"[probes]\na = 1, 1/end", "time.end=6", "probes.a depends"},
        {"[model]\nbeta = 3/end", "time.end=6", "model.beta was 1 and is now 0.5"},
        {"[source]\nu = end*equilibrium", "time.equilibrium=1", "on time.equilibrium"},
        {"[walls]\ntop_bath = 1 + t/end", "time.equilibrium=1", ""},
        {"[define]\nrow = end/10\n[output]\nevery = row", "time.end=6", ""},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        char source[256];
        snprintf(source, sizeof source, SMALLEST_CASE "%s", rows[i][0]);
        store_case(source);
        const char *found = changes(source, rows[i][1]);
        if (!CHECK(*rows[i][2] ? strstr(found, rows[i][2]) != NULL : !*found))
            printf("  %s\n", found);
    }
}

static void a_table_may_grow_but_its_past_may_not_change(void) {
    const char *source = SMALLEST_CASE "[walls]\ntop_bath = table(past.csv)\n";
    case_write_text("past.csv", "0,1\n2,5\n");
    store_case(source);
    case_write_text("past.csv", "t,c\n0,1\n1,3\n2,5\n4,5\n6,1\n");
    CHECK(!*changes(source, "time.end=6"));
    case_write_text("past.csv", "0,1\n2,5\n6,1\n");
    CHECK(strstr(changes(source, NULL), "past.csv up to t = 3 have changed"));
}

static char *fixture(const char *name, text *bytes) {
    char path[256];
    snprintf(path, sizeof path, "tests/fixtures/%s", name);
    if (!CHECK(text_read_file(bytes, path, CASE_MAX_BYTES))) exit(1);
    return bytes->bytes;
}

/* Release 1.0 itself went on to the volume 13.449 at t = 4. */
static void a_run_of_1_0_keeps_its_model(void) {
    text source = {0}, resolved = {0};
    fixture("real-1.0.ini", &source);
    store(fixture("real-1.0/resolved.ini", &resolved));
    for (int resumed = 0; resumed < 2; resumed++) {
        CHECK(strstr(changes(source.bytes, "model.membrane=thin"), "was paper and is now thin"));
        CHECK(!*changes(source.bytes, "time.end=4"));
        CHECK(next->desc.membrane == OSMO_MEMBRANE_PAPER && next->desc.grid == OSMO_GRID_UNIFORM);
        CHECK(next->desc.cells_x == 16 && next->desc.tolerance == 5e-3);
        osmo_sim *sim = started(next);
        CHECK(osmo_resume_file(sim, "tests/fixtures/real-1.0/checkpoint.osmo", NULL) == OSMO_OK);
        CHECK(case_advance(next, sim, 4, NULL));
        CHECK_NEAR(osmo_diagnose(sim).volume, 13.449, 0.02);
        osmo_destroy(sim);
        store(next->resolved);
    }
    store_case(source.bytes); /* a new run of the same file */
    CHECK(!*changes(source.bytes, "time.end=4") && next->desc.membrane == OSMO_MEMBRANE_THIN);
    CHECK(strstr(changes(source.bytes, "solver.accuracy=fine"), "was "));
    free(source.bytes);
    free(resolved.bytes);
}

int main(void) {
    case_use_scratch_folder();
    RUN(times_and_pictures_may_change);
    RUN(what_depends_on_the_end_may_not);
    RUN(a_table_may_grow_but_its_past_may_not_change);
    RUN(a_run_of_1_0_keeps_its_model);
    stop();
    return check_status();
}
