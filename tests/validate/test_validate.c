/* The small version of every part of the validation. */
#include "support/check.h"
#include "validate.h"

static const part *current;

static void small_version_passes(void) {
    tally fresh = {0, 0, 1};
    rows = fresh;
    current->run(0);
    CHECK(rows.passed > 0);
    CHECK(rows.missed == 0);
}

int main(void) {
    for (current = parts; current < parts + part_count; current++) {
        char name[64];
        snprintf(name, sizeof name, "validate_%s", current->name);
        check_run(small_version_passes, name);
    }
    return check_status();
}
