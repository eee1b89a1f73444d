/* Headings and their units, in tables and in measured data. */
#include "case/key_units.h"
#include "case/tables.h"
#include "support/sample_cases.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define BATH_CASE SMALLEST_CASE "[walls]\ntop_bath = table(headed.csv)\n"

static double bath_at(const case_file *file, double t) {
    return file->desc.bath(file->desc.user, OSMO_C_OUT, 1, 1, t);
}

static void write_table(const char *header, const char *rows) {
    char content[512];
    snprintf(content, sizeof content, "%s\n%s", header, rows);
    case_write_text("headed.csv", content);
}

static bool warns(const case_file *file, const char *words) {
    for (int i = 0; i < file->warning_count; i++)
        if (strstr(file->warnings[i], words)) return true;
    return false;
}

typedef struct spelling {
    const char *heading;
    double size;
} spelling;

/* ==== Tables ================================================================================== */

/* The bath goes from 0 to 2 in two units of time, so after one it is at 1. */
static void the_unit_of_a_time_is_found_wherever_it_stands(void) {
    static const spelling times[] = {{"t", 1},
                                     {"Time", 1},
                                     {"time_s", 1},
                                     {"seconds", 1},
                                     {"Elapsed time", 1},
                                     {"time_min", 60},
                                     {"minutes", 60},
                                     {"Time in min", 60},
                                     {"t..min.", 60},
                                     {"time.min", 60},
                                     {"timeMin", 60},
                                     {"tmin", 60},
                                     {"TIME (MIN)", 60},
                                     {"t/min", 60},
                                     {"Zeit [min]", 60},
                                     {"min", 60},
                                     {"mins after mixing", 60},
                                     {"Time (min) after mixing", 60},
                                     {"t_ms", 1e-3},
                                     {"t (\xCE\xBCs)", 1e-6},
                                     {"time-h", 3600},
                                     {"hours", 3600},
                                     {"days", 86400},
                                     {"t (d)", 86400},
                                     {"frame (0.5 s)", 0.5}};
    for (size_t i = 0; i < 2 * COUNT(times); i++) {
        char header[128];
        const spelling *time = &times[i / 2];
        snprintf(header, sizeof header, i % 2 ? "%s;mOsm" : "mOsm;%s", time->heading);
        write_table(header, "0;0\n2;2\n");
        case_file *file = try_case(BATH_CASE, REAL_UNITS);
        if (!CHECK(file && fabs(bath_at(file, time->size) - 1) < 1e-12))
            printf("  %s: %s\n", header, case_fault.message);
        case_free(file);
    }
}

static void concentrations_become_milliosmoles(void) {
    static const spelling values[] = {{"bath", 1},
                                      {"c_in", 1},
                                      {"bath (top)", 1},
                                      {"bath_mOsm", 1},
                                      {"K (mM)", 1},
                                      {"glycol_mm", 1},
                                      {"mOsm/kg H2O", 1},
                                      {"c (mol/m³)", 1},
                                      {"10% DMSO (mOsm)", 1},
                                      {"c_mmol_per_L", 1},
                                      {"glycol_M", 1e3},
                                      {"glycolM", 1e3},
                                      {"glycol..M.", 1e3},
                                      {"[glycol] (M)", 1e3},
                                      {"bath (osmol/kg)", 1e3},
                                      {"bath_osmol_kg", 1e3},
                                      {"molal", 1e3},
                                      {"sucrose in mol/kg", 1e3},
                                      {"c (mol L⁻¹)", 1e3},
                                      {"c [mol l-1]", 1e3},
                                      {"Molarity", 1e3},
                                      {"dye (µM)", 1e-3},
                                      {"dye_uM", 1e-3},
                                      {"dye_u_m", 1e-3},
                                      {"Bath M Osm", 1},
                                      {"dye (micromolar)", 1e-3},
                                      {"dye (nmol/L)", 1e-6},
                                      {"c (10^-3 M)", 1}};
    for (size_t i = 0; i < COUNT(values); i++) {
        char header[128];
        snprintf(header, sizeof header, "t,%s", values[i].heading);
        write_table(header, "0,3\n");
        case_file *file = try_case(BATH_CASE, REAL_UNITS);
        if (!CHECK(file && fabs(bath_at(file, 1) / values[i].size - 3) < 1e-12 &&
                   !warns(file, "headed.csv")))
            printf("  %s: %s\n", header, case_fault.message);
        case_free(file);
    }
}

static void no_unit_is_ignored(void) {
    static const char *const values[] = {
        "NaCl (g/L)",      "NaCl_g_L",     "NaCl mg/mL",    "DMSO (%)",        "DMSO %",
        "DMSO_pct",        "DMSO....",     "DMSO (v/v)",    "sucrose (% w/w)", "c (ppm)",
        "bath (atm)",      "c (furlongs)", "c in furlongs", "c/furlong",       "c (mM/min)",
        "c_mM_per_cell_g", "c (1/mM)",     "c x1000",       "ureamM",          "c (mmol)",
        "c (pL)"};
    static const char *const times[] = {"t (frames)", "time_fortnights", "t in jiffies",
                                        "t (1/s)",    "time (mm)",       "t_10s"};
    char header[128];
    for (size_t i = 0; i < COUNT(values) + COUNT(times); i++) {
        bool is_value = i < COUNT(values);
        snprintf(header, sizeof header, is_value ? "t,%s" : "%s,c",
                 is_value ? values[i] : times[i - COUNT(values)]);
        write_table(header, "0,3\n");
        if (!CHECK(case_is_refused(BATH_CASE, REAL_UNITS, 9,
                                   is_value ? "molar mass" : "min, h or days")))
            printf("  %s\n", header);
    }
    write_table("t,DMSO", "0,0%\n1,10%\n");
    CHECK(case_is_refused(SMALLEST_CASE "[define]\nb = table(headed.csv)\n[walls]\ntop_bath = 2*b",
                          REAL_UNITS, 9, "'%'"));
    write_table("t (min),c", "0,0\n2,2\n");
    case_file *file = good_case(BATH_CASE, "");
    CHECK(bath_at(file, 1) == 1 && warns(file, "the case has no units"));
    case_free(file);
}

static void a_unit_outside_the_header_gets_a_warning(void) {
    static const spelling tops[] = {{"time in min  glycol", 1},
                                    {"Baths in M\nt bath", 1},
                                    {"After 5 min in 1.5 M glycol\nt bath", 0}};
    for (size_t i = 0; i < COUNT(tops); i++) {
        write_table(tops[i].heading, "0 1\n2 3\n");
        case_file *file = good_case(BATH_CASE, REAL_UNITS);
        CHECK(warns(file, "stands above the table") == (tops[i].size == 1));
        case_free(file);
    }
}

static void a_salt_in_moles_gets_a_warning(void) {
    static const spelling salts[] = {{"NaCl (mM)", 1},
                                     {"cacl2_M", 1},
                                     {"sodium chloride in mol/L", 1},
                                     {"NaCl (mOsm)", 0},
                                     {"urea (mM)", 0}};
    char header[128];
    for (size_t i = 0; i < COUNT(salts); i++) {
        snprintf(header, sizeof header, "t,%s", salts[i].heading);
        write_table(header, "0,0.1\n");
        case_file *file = good_case(BATH_CASE, REAL_UNITS),
                  *doubled = good_case(BATH_CASE, REAL_UNITS "walls.top_bath=2*table(headed.csv)|");
        CHECK(warns(file, "falls into ions") == (salts[i].size == 1) &&
              !warns(doubled, "falls into ions"));
        case_free(file);
        case_free(doubled);
    }
}

static void a_table_takes_the_unit_of_its_key(void) {
    text said = {0};
    write_table("time_min,speed_mm_s,glycol_M", "0,2,1.5\n");
    case_file *file = good_case(
        SMALLEST_CASE
        "[walls]\ntop_speed = table(headed.csv, speed_mm_s)\ntop_bath = table(headed.csv, glycol)",
        REAL_UNITS);
    CHECK(file->desc.wall_speed(file->desc.user, OSMO_TOP, 1, 1, 0) == 2000 &&
          bath_at(file, 0) == 1500);
    case_print_columns(&said, file);
    CHECK(strstr(said.bytes, "time: column 1 \"time_min\", in min, converted to s") &&
          strstr(said.bytes, "\"glycol_M\", in M"));
    free(said.bytes);
    case_free(file);
}

/* Release 1.1 read both headings as having no unit, so its checksum is that of the bare numbers. */
static void a_run_of_the_last_release_keeps_its_table(void) {
    write_table("t,bath", "0,0\n2,2\n");
    case_file *began = good_case(BATH_CASE, REAL_UNITS);
    case_write_text("stored.ini", began->resolved);
    case_write_text("mine.ini", BATH_CASE "[model]\nunits = real\ntension = 1\nlp = 1\n");
    for (int refused = 0; refused < 2; refused++) {
        text changes = {0};
        write_table(refused ? "t,bath (g/L)" : "time_min,glycol_M", "0,0\n2,2\n");
        case_file *stored = case_load_stored(case_scratch_path("stored.ini"), NULL);
        case_file *resumed =
            stored ? case_load_following(stored, case_scratch_path("mine.ini"), NULL, 0, NULL)
                   : NULL;
        CHECK(resumed && bath_at(resumed, 1) == 1 && warns(resumed, "release 1.1") &&
              case_list_changes(&changes, stored, resumed) == 0);
        case_free(stored);
        case_free(resumed);
        free(changes.bytes);
    }
    case_free(began);
}

static void a_define_has_the_unit_of_what_it_is_a_term_of(void) {
    static const char *const units[][2] = {
        {"define.extra", "mOsm"},   {"define.Lp0", "µm/(min·atm)"},
        {"define.E", "kcal/mol"},   {"define.R", "µm"},
        {"define.P", ""},           {"define.celsius", "°C"},
        {"define.k", "mV"},         {"solute.permeability", "µm/s"},
        {"walls.top_bath2", "mOsm"}};
    case_file *file = good_case(
        SMALLEST_CASE "[define]\nextra = 0\nbath = 900 + extra\nLp0 = 1\nE = 1 # kcal/mol\nwarm = "
                      "exp(-E)\nR = 0.4 # the cell c\n"
                      "P = 1\ncelsius = 20\n# mV, at rest\nk = 1\n[solute]\npermeability = "
                      "1e4*P\n[walls]\ntop_bath = bath\n",
        REAL_UNITS
        "model.lp=Lp0*warm|model.temperature=celsius + 273.15|initial.phi=circle(1, 0.5, R)|");
    for (size_t i = 0; i < COUNT(units); i++) {
        case_key_unit key;
        if (!CHECK(case_unit_named(file, units[i][0], &key, NULL) &&
                   strcmp(key.shown, units[i][1]) == 0))
            printf("  %s\n", units[i][0]);
    }
    case_free(file);
}

/* ==== Measured data =========================================================================== */

static measured_table data;

static bool measure(const char *content, measured_choice choice) {
    case_write_text("headed.csv", content);
    measured_free_table(&data);
    case_fault = (failure){0};
    choice.real_units = true;
    return measured_read_table(&data, case_scratch_path("headed.csv"), &choice, &case_fault);
}

static bool ends_at(int curve, double t, double value) {
    if (curve >= data.count) return false;
    const measured_curve *own = &data.curves[curve];
    return fabs(own->t[own->count - 1] - t) < 1e-4 &&
           fabs(own->value[own->count - 1] / value - 1) < 1e-12;
}

static bool is_refused(const char *content, measured_choice choice, const char *cause) {
    bool right = !measure(content, choice) && strstr(case_fault.message, cause);
    if (!right) printf("  %s\n  %s\n", content, case_fault.message);
    return right;
}

static const measured_choice plainly = {0};

static void each_quantity_is_known_by_its_usual_names(void) {
    static const struct {
        const char *heading;
        measured_quantity quantity;
        double size;
    } names[] = {{"V/V0", MEASURED_RELATIVE_VOLUME, 1},
                 {"V/V₀", MEASURED_RELATIVE_VOLUME, 1},
                 {"V(t)/V(0)", MEASURED_RELATIVE_VOLUME, 1},
                 {"V_t/V_0", MEASURED_RELATIVE_VOLUME, 1},
                 {"V.V0", MEASURED_RELATIVE_VOLUME, 1},
                 {"Normalized volume", MEASURED_RELATIVE_VOLUME, 1},
                 {"Norm. volume (a.u.)", MEASURED_RELATIVE_VOLUME, 1},
                 {"RelativeVolume", MEASURED_RELATIVE_VOLUME, 1},
                 {"Rel. vol. (V/Vo)", MEASURED_RELATIVE_VOLUME, 1},
                 {"fraction", MEASURED_RELATIVE_VOLUME, 1},
                 {"Volume (% of initial)", MEASURED_RELATIVE_VOLUME, 0.01},
                 {"volume_p_l", MEASURED_VOLUME, 1e3},
                 {"volume_pL", MEASURED_VOLUME, 1e3},
                 {"volume..µm.3.", MEASURED_VOLUME, 1},
                 {"V (×10⁵ µm³)", MEASURED_VOLUME, 1e5},
                 {"Cell volume [10^-6 cm^3]", MEASURED_VOLUME, 1e6},
                 {"radius_nm", MEASURED_RADIUS, 1e-3},
                 {"Diameter (microns)", MEASURED_DIAMETER, 1},
                 {"d/mm", MEASURED_DIAMETER, 1e3},
                 {"Area", MEASURED_AREA, 1},
                 {"area_mm2", MEASURED_AREA, 1e6},
                 {"A/A0", MEASURED_RELATIVE_AREA, 1},
                 {"R/R0", MEASURED_RELATIVE_RADIUS, 1},
                 {"Signal (mV)", MEASURED_SIGNAL, 1},
                 {"inverse_signal", MEASURED_INVERSE_SIGNAL, 1}};
    static const char *const others[] = {"ΔV/V0",        "V0/V", "1/V",  "Volume change",
                                         "surface area", "V0",   "size", "volume_min"};
    char content[128];
    for (size_t i = 0; i < COUNT(names); i++) {
        snprintf(content, sizeof content, "t,%s\n0,1\n5,0.8\n", names[i].heading);
        if (!CHECK(measure(content, plainly) && data.curves[0].quantity == names[i].quantity &&
                   ends_at(0, 5, 0.8 * names[i].size)))
            printf("  %s: %s\n", names[i].heading, case_fault.message);
    }
    for (size_t i = 0; i < COUNT(others); i++) {
        snprintf(content, sizeof content, "t,%s\n0,1\n5,0.8\n", others[i]);
        CHECK(is_refused(content, plainly, "--value COLUMN=KIND"));
    }
    CHECK(is_refused("t,Area (px^2)\n0,1\n", plainly, "'px^2'") &&
          is_refused("t,V/V0\n0,100\n5,87\n", plainly, "too large"));
}

static void each_form_gives_the_same_point(void) {
    static const char *const forms[] = {
        "0,1\n90,0.87\n",
        "t,V/V0\n0,100%\n90,87%\n",
        "t;Volume\n0;100 %\n90;87,0 %\n",
        "Time,V/V0\n00:00:00,1\n00:01:30,0.87\n",
        "Time (mm:ss),V/V0\n0:00,1\n1:30,0.87\n",
        "Time,V/V0\n0:00.0,1\n1:30.0,0.87\n",
        "Time,V/V0\n14:03:05,1\n14:04:35,0.87\n",
        "Time,V/V0\n23:59:00,1\n00:00:30,0.87\n",
        "Time,V/V0\n12:59:00 PM,1\n1:00:30 PM,0.87\n",
        "Timestamp,V/V0\n2024-02-29T23:59:00Z,1\n2024-03-01T01:00:30+01:00,0.87\n",
        "Time,V/V0\n5/6/2024 23:59:00,1\n5/7/2024 0:00:30,0.87\n",
        "Time;V/V0\n05.06.2024 23:59:00;1\n06.06.2024 00:00:30;0,87\n",
        "Time,V/V0\n1700000000,1\n1700000090,0.87\n",
        "Time,V/V0\n1700000000000,1\n1700000090000,0.87\n",
        "Time,V/V0\n45000.5,1\n45000.50104166667,0.87\n",
        "Time,V/V0\n50400,1\n50490,0.87\n",
        "\"t\" \"relative_volume\"\n\"1\" 0 1\n\"7\" 90 0.87\n",
        "t\trelative_volume\n1\t0\t1\n2\t90\t0.87\n",
        "T (°C),Min,Max,V/V0,seconds\n20,3,9,1,0\n20,4,9,0.87,90\n",
        "Unnamed: 0,t,V/V0\n0,0,1\n1,90,0.87\n"};
    for (size_t i = 0; i < COUNT(forms); i++)
        if (!CHECK(measure(forms[i], plainly) && data.count == 1 && ends_at(0, 90, 0.87) &&
                   data.curves[0].quantity == MEASURED_RELATIVE_VOLUME))
            printf("  %s\n  %s\n", forms[i], case_fault.message);
    CHECK(measure("Time,V/V0\n00:00:30,1\n00:01:30,0.87\n", plainly) && data.curves[0].t[0] == 30);
    CHECK(measure("t (hh:mm),V/V0\n0:00,1\n1:30,0.87\n", plainly) && ends_at(0, 5400, 0.87));
    CHECK(is_refused("t,V/V0\n0:00,1\n1:30,0.87\n", plainly, "(mm:ss) or (hh:mm)"));
    CHECK(measure("t (min),V/V0\nmin,-\n0,1\n1.5,0.87\n", plainly) && ends_at(0, 90, 0.87));
    CHECK(is_refused("t,V/V0,n\n0 s,1,3\n5 s,0.9,3\n", plainly, "'0 s'"));
    CHECK(is_refused("t,volume,n\n0,2 pL,3\n5,1 pL,3\n", plainly, "'2 pL'"));
    CHECK(is_refused("t,V/V0\n0,1\n5,87%\n", plainly, "has no %"));
    CHECK(measure(" \tArea\tStdDev\tSlice\n1\t4400\t9\t1\n2\t4000\t8\t3\n",
                  (measured_choice){.time = "Slice=5s"}) &&
          ends_at(0, 10, 4000) && !data.curves[0].deviation);
}

/* Cut at its spaces, some would give the year as a column of values. */
static void a_date_with_the_name_of_its_month_is_refused_as_that(void) {
    static const char *const dates[] = {"12 May 2024 14:03",
                                        "12-May-2024 14:03:05",
                                        "\"May 12, 2024 2:03:05 PM\"",
                                        "Sun May 12 14:03:05 2024",
                                        "12-May-24",
                                        "May 12, 2024 2:03:05 PM",
                                        "12. M\xC3\xA4rz 2024 14:03",
                                        "2024-05-12"};
    static const char *const headers[] = {"time,V/V0\n", "Date,V/V0\n", ""};
    char content[160];
    for (size_t i = 0; i < COUNT(dates) * COUNT(headers); i++) {
        const char *date = dates[i / COUNT(headers)];
        snprintf(content, sizeof content, "%s%s,1\n%s,0.87\n", headers[i % COUNT(headers)], date,
                 date);
        if (!CHECK(is_refused(content, plainly, "a date that osmo cannot read"))) puts(content);
    }
    CHECK(measure("day,t,V/V0\n12 May 2024,0,1\n12 May 2024,90,0.87\n", plainly) &&
          ends_at(0, 90, 0.87));
}

static void every_replicate_is_a_curve(void) {
    static const char *const headers[] = {"t,volume (pL),volume (pL),volume (pL)",
                                          "t,volume_pL,volume_pL.1,volume_pL.2",
                                          "t,volume (pL),,",
                                          "t,volume (pL)",
                                          "t,V1 (pL),V2 (pL),V3 (pL)",
                                          "t,volume (pL),Unnamed: 2,X.1"};
    char content[128];
    for (size_t i = 0; i < COUNT(headers); i++) {
        snprintf(content, sizeof content, "%s\n0,1,1,1\n5,0.9,0.8,0.7\n", headers[i]);
        if (!CHECK(measure(content, plainly) && data.count == 3 && ends_at(0, 5, 900) &&
                   ends_at(2, 5, 700) &&
                   strcmp(data.curves[1].label.bytes, data.curves[2].label.bytes) != 0))
            printf("  %s\n  %s\n", headers[i], case_fault.message);
    }
    CHECK(measure("t,V/V0,t (min),V/V0\n0,1,0,1\n5,0.9,2,0.8\n", plainly) && ends_at(0, 5, 0.9) &&
          ends_at(1, 120, 0.8));
    CHECK(measure("t,V/V0,,cell3\n0,1,0.01,1\n5,0.9,0.02,0.8\n", plainly) && data.count == 1 &&
          strstr(data.warnings.bytes, "column 3 is left out") &&
          strstr(data.warnings.bytes, "\"cell3\" is left out"));
    const char *range = "3-4=radius(nm)";
    CHECK(measure("t,a,b,c\n0,1,2,3\n", (measured_choice){.values = &range, .value_count = 1}) &&
          data.count == 2 && ends_at(1, 0, 3e-3) && strstr(data.notes.bytes, "left out: column 2"));
}

static void deviations_belong_to_their_values(void) {
    CHECK(measure("t,volume (pL),n,SD\n0,1,5,0.25\n", plainly) &&
          data.curves[0].deviation[0] == 250);
    static const char *const headers[] = {"t,V1,V1_sd,V2,V2_sd\n0,1,3,2,4\n",
                                          "t,V1,V2,sd1,sd2\n0,1,2,3,4\n"};
    CHECK(measure(headers[0], plainly) && data.count == 2 && data.curves[0].deviation[0] == 3 &&
          data.curves[1].deviation[0] == 4);
    CHECK(measure(headers[1], plainly) && data.count == 2 && data.curves[0].deviation[0] == 3 &&
          data.curves[1].deviation[0] == 4);
    CHECK(measure("t,V/V0,radius,sd\n0,1,5,0.25\n", plainly) && !data.curves[0].deviation);
    CHECK(measure("t,V/V0,spread\n0,1,0.25\n", (measured_choice){.deviation = "3"}) &&
          data.curves[0].deviation[0] == 0.25);
    CHECK(measure("t,V/V0,sd\n0,1,0.25\n", (measured_choice){.deviation = "none"}) &&
          !data.curves[0].deviation);
}

static void conditions_part_the_curves(void) {
    const char *by = "type";
    case_file *file = good_case(SMALLEST_CASE, REAL_UNITS);
    measured_choice choice = {.groups = &by, .group_count = 1, .keys = file};
    CHECK(measure("type,model.temperature "
                  "(°C),t,V/V0\nA,4,0,1\n,,5,0.9\nB,4,5,0.8\nA,37,5,0.7\nA,4,9,0.6\n",
                  choice) &&
          data.count == 3 && data.curves[0].count == 3 && ends_at(0, 9, 0.6) &&
          ends_at(2, 5, 0.7) && strcmp(data.curves[2].label.bytes, "A, 37") == 0 &&
          strcmp(data.curves[2].settings.bytes, "model.temperature=310.15\n") == 0);
    CHECK(measure("type,Time,V/"
                  "V0\nA,10:00:00,1\nA,10:00:05,0.9\nB,10:02:00,1\nB,10:02:09,0.8\nC,10:03:00,1\n",
                  choice) &&
          ends_at(1, 9, 0.8));
    CHECK(is_refused("type,model.temperature,t,V/V0\nA,37,0,1\n", choice, "add (°C)"));
    CHECK(is_refused("type,model.temprature,t,V/V0\nA,300,0,1\n", choice, "did you mean"));
    CHECK(is_refused("kind,t,V/V0\nA,0,1\n", choice,
                     "--by type: there is no such column. It has column 1 \"kind\""));
    by = "temperature";
    CHECK(measure("temperature,t,V/V0\n300,0,1\n", choice) &&
          strstr(data.warnings.bytes, "set model.temperature"));
    case_free(file);
}

int main(void) {
    case_use_scratch_folder();
    RUN(the_unit_of_a_time_is_found_wherever_it_stands);
    RUN(concentrations_become_milliosmoles);
    RUN(no_unit_is_ignored);
    RUN(a_unit_outside_the_header_gets_a_warning);
    RUN(a_salt_in_moles_gets_a_warning);
    RUN(a_table_takes_the_unit_of_its_key);
    RUN(a_run_of_the_last_release_keeps_its_table);
    RUN(a_define_has_the_unit_of_what_it_is_a_term_of);
    RUN(each_quantity_is_known_by_its_usual_names);
    RUN(each_form_gives_the_same_point);
    RUN(a_date_with_the_name_of_its_month_is_refused_as_that);
    RUN(every_replicate_is_a_curve);
    RUN(deviations_belong_to_their_values);
    RUN(conditions_part_the_curves);
    measured_free_table(&data);
    return check_status();
}
