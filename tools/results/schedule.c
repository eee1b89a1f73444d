#include "results/schedule.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double round_to_digits(double value, int digits) {
    char decimal[32];
    (void)snprintf(decimal, sizeof decimal, "%.*g", digits, value);
    return strtod(decimal, NULL);
}

/* Multiples of a short decimal are decimals: 3 times 0.1 is 0.3, not 0.30000000000000004. So they
 * are the very numbers that a user would give as `end`. */
static double multiple(double k, double every) {
    return round_to_digits(every, 9) == every ? round_to_digits(k * every, 15) : k * every;
}

double schedule_next(double t, double every, double end) {
    double slack = 1e-9 * fmin(every, end); /* closer times differ only by rounding */
    double next = multiple(floor((t + slack) / every) + 1, every);
    return next < end - slack ? next : end;
}
