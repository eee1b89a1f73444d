/* Tables, measured curves, and the paths of files. */
#include "support/sample_cases.h"

static double bath_at(const case_file *file, double t) {
    return file->desc.bath(file->desc.user, OSMO_C_OUT, 1, 1, t);
}

static void a_table_is_joined_by_straight_lines(void) {
    case_write_text("ramp.csv", "t,bath\n1,10\n1.5,15\n2,20\n2,50\n2.25,\n2.5,40\n2.75,40\n");
    case_file *file = good_case(SMALLEST_CASE "[define]\nb = 2*Table( ramp.csv ) + x\n",
                                "walls.top_bath=(b - 1)/2|");
    static const double expected[][2] = {{0, 10}, {1.25, 12.5}, {2, 20}, {2.25, 45}, {9, 40}};
    for (int i = 0; i < 5; i++) CHECK_NEAR(bath_at(file, expected[i][0]), expected[i][1], 1e-13);
    CHECK(case_next_stop(file, 0, 3) == 1 && case_next_stop(file, 1, 3) == 2);
    CHECK(case_next_stop(file, 2, 3) == 2.5 && case_next_stop(file, 2.5, 3) == 3);
    CHECK_NEAR(case_last_change(file), 2.5, 1e-4);
    case_free(file);
}

static void a_table_is_read_as_spreadsheets_save_it(void) {
    static const char *const forms[][2] = {
        {"0 100\n30 250\n", ""},
        {"\xEF\xBB\xBFZeit (min);Bad (mOsm)\r\n0;100\r\n0,5;250\r\n", ""},
        {"bath [Osm],time [ms]\n0.1,0\n0.25,30000\n", ""},
        {",t,bath\n0,0,100\n1,30,250\n", ""},
        {"t,salt,glycol\n0,7,100\n30,7,250\n", ", \"Glycol\""},
    };
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        char overrides[256];
        case_write_text("form (1).csv", forms[i][0]);
        snprintf(overrides, sizeof overrides, REAL_UNITS "walls.top_bath=table(form (1).csv%s)|",
                 forms[i][1]);
        case_file *file = good_case(SMALLEST_CASE, overrides),
                  *again = good_case(file->resolved, "");
        CHECK_NEAR(bath_at(file, 6), 130, 1e-12);
        CHECK(strcmp(file->resolved, again->resolved) == 0);
        case_free(file);
        case_free(again);
    }
}

static void a_bad_table_is_refused_by_line(void) {
    static const char *const rows[][2] = {
        {"t,c\n0,1\n2,1\n1,1\n", "bad.csv:4: the time goes back from 2 to 1"},
        {"t,c\n0,1\n,2\n", "bad.csv:3: the value 2 has no time"},
        {"t,c\n0,1\n1,high\n2,3\n", "bad.csv:3: "},
        {"t\n0\n1\n", "two columns"},
        {"t,a,b\n0,1,2\n", "choose one by its heading"},
        {"t (frames),c\n0,1\n", "bad.csv:1: the unit 'frames'"},
        {"t,c\n0,1\n1,-1\n", "negative concentration"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        case_write_text("bad.csv", rows[i][0]);
        CHECK(case_is_refused(SMALLEST_CASE "[walls]\ntop_bath = table(bad.csv)", REAL_UNITS, 9,
                              rows[i][1]));
    }
    CHECK(case_is_refused(SMALLEST_CASE "dt = table(bad.csv)", "", 8, "cannot depend"));
    CHECK(case_is_refused(SMALLEST_CASE "dt = table(bad.csv, z)", "", 8, "headed 'z'"));
    CHECK(case_is_refused(SMALLEST_CASE "dt = table(absent.csv)", "", 8, "cannot read"));
    CHECK(case_is_refused(SMALLEST_CASE "dt = table(bad.csv", "", 8, "closing ')'"));
    CHECK(case_is_refused(SMALLEST_CASE "dt = table()", "", 8, "write table(FILE.csv)"));
}

static void paths_stay_as_typed(void) {
#define CURLY                                                                                      \
    "Anna\xE2\x80\x99s\xC2\xA0\xE2\x80\x9C"                                                        \
    "cells\xE2\x80\x9D 1"
    CHECK(platform_make_folder(case_scratch_path(CURLY)));
    case_write_text(CURLY "/c\xC5\x93ur\xE2\x80\x99s.csv", "0,7\n");
    case_write_text("it's.csv", "0,7\n");
    static const char *const values[] = {
        "table('" CURLY "/c\xC5\x93ur\xE2\x80\x99s.csv')",
        "table(\x91"
        "Anna\x92s\xA0\x93"
        "cells\x94 1/c\x9Cur\x92s.csv\x92)",                   /* Windows-1252 */
        "table(\xE2\x80\x9Cit\xE2\x80\x99s.csv\xE2\x80\x9D)"}; /* curled unasked */
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        char source[256];
        snprintf(source, sizeof source, SMALLEST_CASE "[walls]\ntop_bath = %s\n", values[i]);
        case_file *file = good_case(source, "");
        const char *resolved = file->resolved;
        case_file *moved = case_parse("far/away.ini", resolved, strlen(resolved), NULL, 0, NULL);
        CHECK(bath_at(file, 0) == 7 && moved && strcmp(moved->resolved, resolved) == 0);
        case_free(moved);
        case_free(file);
    }
}

static void a_measured_curve_is_read_in_the_units_of_the_case(void) {
    case_write_text("points.csv", "note,Time (min),volume (pL)\na,0,2\nb,1,\nc,0.5,1.5\n");
    case_file *file = good_case(SMALLEST_CASE, REAL_UNITS "output.measured=points.csv|");
    const measured_curve *curve = &file->measured;
    CHECK(curve->count == 2 && curve->quantity == MEASURED_VOLUME);
    CHECK(curve->t[1] == 30 && curve->value[0] == 2000 && curve->value[1] == 1500);
    case_free(file);
    case_write_text("points.csv", "t,radius (\xC2\xB5m),relative volume (%)\n1,5,50\n");
    file = good_case(SMALLEST_CASE, REAL_UNITS "output.measured=file(points.csv)|");
    CHECK(file->measured.quantity == MEASURED_RELATIVE_VOLUME && file->measured.value[0] == 0.5);
    case_free(file);
    case_write_text("points.csv", "t,radius\n0,1\n1,-1\n");
    CHECK(case_is_refused(SMALLEST_CASE, "output.measured=points.csv|", 0, "points.csv:3: radius"));
    case_write_text("points.csv", "t,size\n0,1\n");
    CHECK(case_is_refused(SMALLEST_CASE, "output.measured=points.csv|", 0, "relative_volume"));
}

int main(void) {
    case_use_scratch_folder();
    RUN(a_table_is_joined_by_straight_lines);
    RUN(a_table_is_read_as_spreadsheets_save_it);
    RUN(a_bad_table_is_refused_by_line);
    RUN(paths_stay_as_typed);
    RUN(a_measured_curve_is_read_in_the_units_of_the_case);
    return check_status();
}
