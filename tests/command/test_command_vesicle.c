/* What a run says of a membrane that resists bending. Epsilon is a tenth of the radius. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include "results/grid.h"

/* Half of a sphere in pure water. By Laplace's law its tension becomes RT c R / 2. */
static const char taut[] =
    "[domain]\ngeometry = axisymmetric\nwidth = 16\nheight = 16\n"
    "[model]\nunits = real\nepsilon = 1\narea = fixed\nbending = 50\nlp = 10\ntemperature = 350\n"
    "[initial]\nphi = circle(0, 0, 10)\nc_in = 0.4\n[walls]\nbottom_slip = yes\n"
    "[time]\nend = 100\n[output]\nevery = 25\npng = no\nanimation = no\nresolution = 16\n";

#define RT_PER_MOSM (8.314463 * 350)                     /* Pa */
#define SPHERE (8 * PI * 50 * 1.380649e-23 * 350 * 1e18) /* aJ */

static double last_of_drop(const char *name) {
    const column *values = read_column("taut.out", "drops.csv", name);
    return values->value[values->count ? values->count - 1 : 0];
}

static double number_after(const char *path, const char *words) {
    text content = {0};
    const char *found =
        text_read_file(&content, path, 1 << 24) ? strstr(content.bytes, words) : NULL;
    double number = found ? strtod(found + strlen(words), NULL) : (double)NAN;
    free(content.bytes);
    return number;
}

static void a_taut_sphere_has_the_tension_of_laplace_in_every_output(void) {
    const double tension = RT_PER_MOSM * 0.4 * 10e-6 / 2 * 1e3;
    const char *summary = "taut.out/summary.txt", *report = "taut.out/report.html";
    CHECK(osmo("run taut.ini --force") == 0 && !file_has(summary, "warning"));
    CHECK_NEAR(last_of_drop("tension") / tension, 1, 0.05);
    CHECK_NEAR(number_after(summary, "\n  tension") / tension, 1, 0.05);
    CHECK_NEAR(number_after(report, "tension</dt><dd>") / tension, 1, 0.05);
    CHECK_NEAR(number_after(summary, "\n  area") / (4 * PI * 100), 1, 0.02);
    CHECK_NEAR(number_after(summary, "\n  reduced V"), 1, 0.04);
    CHECK_NEAR(number_after(report, "reduced volume</dt><dd>"), 1, 0.04);
    CHECK_NEAR(number_after(summary, "\n  bending") / SPHERE, 1, 0.05);
    CHECK(file_has(report, ">Tension<") && file_has(report, ">Bending energy<"));
    CHECK(shell("cp -R taut.out whole") == 0);
    CHECK(osmo("run taut.ini --force --set time.end=50") == 0);
    CHECK(osmo("run taut.ini --resume") == 0 && same_folders("whole", "taut.out"));
}

/* 8 pi kappa (1 - C0 R / 2)^2, of which the box holds half */
static void the_bending_energy_is_in_attojoules_and_knows_the_sign_of_c0(void) {
    const double curvatures[] = {0, 0.1, -0.1}, shares[] = {1, 0.25, 2.25};
    for (int k = 0; k < 3; k++) {
        CHECK(osmo("run taut.ini --force --set time.end=0 --set model.spontaneous_curvature=%g",
                   curvatures[k]) == 0);
        CHECK_NEAR(2 * last_value("taut.out", "energy_bending") / SPHERE, shares[k], 0.05);
        CHECK_NEAR(number_after("taut.out/summary.txt", "aJ, which is "), shares[k], 0.05);
        CHECK(k > 0 || file_has("taut.out/report.html", ">6.0</text>")); /* on the plot's axis */
    }
}

static void a_tension_that_would_burst_is_warned_of_everywhere(void) {
    CHECK(osmo("run taut.ini --force --set initial.c_in=0.9") == 0 && said("10 mN/m"));
    CHECK(file_has("taut.out/summary.txt", "10 mN/m") &&
          file_has("taut.out/report.html", "10 mN/m"));
}

static void a_drop_has_its_given_tension_and_no_bending(void) {
    CHECK(osmo("run taut.ini --force --set time.end=0 --set model.area= --set model.bending= "
               "--set model.tension=0.25") == 0);
    CHECK_NEAR(last_of_drop("tension"), 0.25, 1e-9);
    CHECK(last_value("taut.out", "energy_bending") == 0);
    CHECK(!file_has("taut.out/summary.txt", "bending") &&
          !file_has("taut.out/report.html", "id=\"shape\""));
}

int main(void) {
    enter_scratch("scratch-vesicle");
    if (!file_write("taut.ini", taut, strlen(taut), NULL)) abort();
    RUN(a_taut_sphere_has_the_tension_of_laplace_in_every_output);
    RUN(the_bending_energy_is_in_attojoules_and_knows_the_sign_of_c0);
    RUN(a_tension_that_would_burst_is_warned_of_everywhere);
    RUN(a_drop_has_its_given_tension_and_no_bending);
    return check_status();
}
#endif
