/* The times of a run's rows. */
#include "results/schedule.h"
#include "support/check.h"

/* k / 10 and k / 1000 are correctly rounded, so they are the numbers that a user would type. */
static void multiples_of_a_decimal_are_decimals(void) {
    double tenth = 0, thousandth = 0;
    for (int k = 1; k <= 20000; k++) {
        tenth = schedule_next(tenth, 0.1, 1e9);
        thousandth = schedule_next(thousandth, 0.007, 1e9);
        if (!CHECK(tenth == k / 10.0) || !CHECK(thousandth == 7 * k / 1000.0)) return;
    }
    CHECK(schedule_next(99999.8, 0.1, 1e9) == 99999.9);
    CHECK(schedule_next(2e-7, 1e-7, 1) == 3e-7);
}

static int count_rows(double every, double end) {
    int rows = 1;
    double t = 0;
    for (; t < end && rows < 1000; rows++) t = schedule_next(t, every, end);
    return t == end ? rows : -1;
}

static void the_end_comes_once(void) {
    CHECK(count_rows(0.1, 0.3) == 4);
    CHECK(count_rows(0.1, 0.1 + 0.2) == 4);
    CHECK(count_rows(0.1, 0.35) == 5);
    CHECK(count_rows(5, 0.35) == 2);
    CHECK(count_rows(1e300, 1e-300) == 2);
    for (int n = 1; n < 200; n++) CHECK(count_rows(0.7 / n, 0.7) == n + 1);
}

static void a_run_goes_on_from_any_time(void) {
    CHECK(schedule_next(0.35, 0.1, 1) == 0.4);
    CHECK(schedule_next(nextafter(0.3, 0), 0.1, 1) == 0.4);
    CHECK(schedule_next(nextafter(0.3, 1), 0.1, 1) == 0.4);
}

int main(void) {
    RUN(multiples_of_a_decimal_are_decimals);
    RUN(the_end_comes_once);
    RUN(a_run_goes_on_from_any_time);
    return check_status();
}
