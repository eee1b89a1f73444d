#include "report/ticks.h"

#include <math.h>
#include <stdio.h>

range range_empty(void) { return (range){INFINITY, -INFINITY}; }

void range_include(range *r, double value) {
    if (!isfinite(value)) return;
    if (value < r->low) r->low = value;
    if (value > r->high) r->high = value;
}

range range_for_drawing(range r) {
    double size = fmax(fabs(r.low), fabs(r.high));
    if (r.low > r.high || size < 1e-290) return (range){0, 1};
    if (r.high - r.low > 1e-6 * size) return r;
    return (range){r.low - 0.05 * size, r.high + 0.05 * size};
}

double range_share(range r, double value) { return (value - r.low) / (r.high - r.low); }

ticks ticks_within(range r, double wanted) {
    ticks marks = {0};
    double rough = (r.high - r.low) / fmin(fmax(wanted, 3.2), MOST_TICKS / 2.0);
    if (!isfinite(rough) || rough <= 0) return marks;
    int power = (int)floor(log10(rough / 0.7));
    double decade = pow(10, power), size = fmax(fabs(r.low), fabs(r.high));
    double step = decade * (rough < 1.5 * decade ? 1 : rough < 3.2 * decade ? 2 : 5);
    double first = ceil(r.low / step - 1e-9);
    for (; marks.count < MOST_TICKS && first + marks.count <= r.high / step + 1e-9; marks.count++) {
        double value = marks.value[marks.count] = (first + marks.count) * step;
        char *label = marks.label[marks.count];
        if (size >= 1e-3 && size < 1e6)
            snprintf(label, sizeof *marks.label, "%.*f", power < 0 ? -power : 0, value);
        else if (value == 0)
            snprintf(label, sizeof *marks.label, "0");
        else
            snprintf(label, sizeof *marks.label, "%.*e", (int)floor(log10(size)) - power, value);
    }
    return marks;
}
