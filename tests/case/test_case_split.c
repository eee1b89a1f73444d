/* Which cells a start holds, their numbers, and the phi of each alone. */
#include "case/split.h"
#include "support/sample_cases.h"

static const char box[] = "[domain]\nwidth = 60\nheight = 60\n[model]\nunits = real\nlp = 1\n"
                          "tension = 0.1\n[time]\nend = 1\n";

static double phi_of(case_file *file, int number, double x, double y) {
    case_state *c = (case_state *)file;
    return number <= c->cell_count ? case_cell_phi(c, &c->cells[number - 1], x, y) : NAN;
}

static int cells_in(const char *overrides) {
    case_file *file = good_case(box, overrides);
    int count = file->desc.most_cells;
    case_free(file);
    return count;
}

/* With epsilon = 0.4, at a distance from a membrane. */
static double profile_at(double depth) { return tanh(depth / (sqrt(2) * 0.4)); }

static void each_drop_is_a_cell_however_close(void) {
    static const double gaps[] = {0, 0.2, 1.4, 3.2};
    for (size_t i = 0; i < sizeof gaps / sizeof *gaps; i++) {
        char overrides[128];
        snprintf(overrides, sizeof overrides,
                 "initial.phi=union(circle(30, 35 + %g, 10), circle(30, 15, 10))|", gaps[i]);
        case_file *file = good_case(box, overrides);
        CHECK(file->desc.most_cells == 2 && file->desc.epsilon == 0.4);
        CHECK_NEAR(phi_of(file, 1, 20.3, 15), profile_at(0.3), 1e-12);
        CHECK_NEAR(phi_of(file, 2, 30, 45.1 + gaps[i]), profile_at(-0.1), 1e-12);
        /* From inside the first, well into the second. Half an epsilon changes phi by 0.35. */
        for (int step = 0; step < 40; step++)
            CHECK_NEAR(phi_of(file, 1, 30, 24 + 0.2 * step), profile_at(1 - 0.2 * step), 0.35);
        CHECK(phi_of(file, 1, 30, 35) == -1 && phi_of(file, 2, 30, 15) == -1);
        case_free(file);
    }
    CHECK(cells_in("initial.phi=union(circle(30, 30, 10), circle(30, 15, 10))|") == 1);
    CHECK(cells_in("initial.phi=difference(circle(30, 30, 20), circle(30, 30, 10))|") == 1);
    CHECK(cells_in("initial.phi=union(circle(30, 45, 9), circle(30, 15, 9))|model.fusion=yes|") ==
          0);
    CHECK(cells_in("domain.width=1e5|domain.height=1e5|domain.cells_x=8|"
                   "domain.cells_y=8|"
                   "initial.phi=union(circle(5e4, 5e4, 10), circle(5e4, 50021, 10))|") == 2);
    CHECK(cells_in("domain.geometry=spherical|"
                   "initial.phi=union(circle(0, 0, 10), profile(5 - abs(x - 30)))|") == 2);
}

static void cells_count_from_the_bottom_and_the_left(void) {
    case_file *file = good_case(box, "initial.phi=union(circle(20, 45, 8), circle(45, 14.9, 8), "
                                     "circle(15, 15, 8))|cell2.phi=circle(45, 45, 8)|");
    CHECK(phi_of(file, 1, 15, 15) > 0.99 && phi_of(file, 2, 45, 45) > 0.99);
    CHECK(phi_of(file, 3, 45, 15) > 0.99 && phi_of(file, 4, 20, 45) > 0.99);
    case_free(file);
}

static void a_cell_may_cross_a_periodic_edge(void) {
    case_file *file = good_case(box, "domain.periodic_x=yes|domain.periodic_y=yes|"
                                     "initial.phi=union(circle(2, 58, 10), circle(30, 30, 10))|");
    CHECK(file->desc.most_cells == 2);
    CHECK(phi_of(file, 1, 30, 30) > 0.99 && phi_of(file, 1, 1, 1) == -1);
    CHECK(phi_of(file, 2, 1, 1) > 0.99 && phi_of(file, 2, 58, 58) > 0.99);
    CHECK_NEAR(phi_of(file, 2, 52.3, 58), profile_at(0.3), 1e-12);
    case_free(file);
}

/* Squares of 20 pixels, three in a row, on 60 by 60; the last has the first one's label. */
static void write_labels(int speck) {
    text matrix = {0};
    for (int row = 59; row >= 0; row--)
        for (int column = 0; column < 60; column++)
            text_printf(&matrix, "%d%c",
                        row >= 20 && row < 40 ? 7 - column / 20 % 2
                                              : row == 5 && column == 5 && speck,
                        column < 59 ? ' ' : '\n');
    case_write_text("labels.txt", matrix.bytes);
    free(matrix.bytes);
}

static void labels_that_touch_are_cells(void) {
    write_labels(0);
    case_file *file = good_case(box, "initial.phi=file(labels.txt)|");
    CHECK(file->desc.most_cells == 3 && file->warning_count == 0);
    CHECK(file->desc.epsilon == 0.45); /* a 25th of the radius of a disc of 400 square um */
    CHECK_NEAR(phi_of(file, 1, 20, 30), 0, 1e-12);
    CHECK_NEAR(phi_of(file, 2, 21, 30), tanh(1 / (sqrt(2) * 0.45)), 1e-12);
    CHECK_NEAR(phi_of(file, 1, 21, 30), -phi_of(file, 2, 21, 30), 1e-12);
    CHECK(phi_of(file, 3, 60, 30) > 0.99);
    case_free(file);
    CHECK(case_warns(box, "initial.phi=file(labels.txt)|model.fusion=yes|", "two cells touch"));
    write_labels(1);
    CHECK(cells_in("initial.phi=file(labels.txt)|model.epsilon=0.6|") == 3);
    CHECK(
        case_warns(box, "initial.phi=file(labels.txt)|model.epsilon=0.6|", "left out 1 of its 4"));
}

static void the_smallest_of_cells_that_overlap_sets_epsilon(void) {
    case_file *file = good_case(box, "cell.phi=circle(25, 30, 15)|cell2.phi=circle(42, 30, 5)|");
    CHECK(file->desc.most_cells == 2 && file->desc.epsilon == 0.2);
    case_free(file);
}

static void room_is_kept_only_where_it_may_be_needed(void) {
    case_file *one = good_case(box, "initial.phi=circle(30, 30, 10)|");
    case_file *shell = good_case(box, "initial.phi=profile(5 - abs(hypot(x - 30, y - 30) - 15))|");
    case_file *many = good_case(box, "initial.phi=profile(4 - hypot(fmod(x, 10) - 5, y - 30))|");
    CHECK(one->desc.most_cells == 1 && one->desc.most_lumens == 0 && one->desc.largest_cell == 0);
    CHECK(shell->desc.most_cells == 1 && shell->desc.most_lumens > 0);
    CHECK(many->desc.most_cells == 6 && many->desc.most_lumens > 6);
    CHECK_NEAR(many->desc.largest_cell, 1.6 * 8, 1.5);
    case_file *low = good_case(box, "initial.phi=circle(30, 11.2, 10)|");
    CHECK(low->desc.most_lumens > 0); /* which keeps the wall from drawing it in */
    case_free(low);
    case_free(many);
    case_free(shell);
    case_free(one);
}

int main(void) {
    case_use_scratch_folder();
    RUN(each_drop_is_a_cell_however_close);
    RUN(cells_count_from_the_bottom_and_the_left);
    RUN(a_cell_may_cross_a_periodic_edge);
    RUN(labels_that_touch_are_cells);
    RUN(the_smallest_of_cells_that_overlap_sets_epsilon);
    RUN(room_is_kept_only_where_it_may_be_needed);
    return check_status();
}
