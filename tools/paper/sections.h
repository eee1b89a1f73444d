/* The paper's examples. Each lists its runs, and prints its section once they are done. */
#ifndef SECTIONS_H
#define SECTIONS_H

#include "paper/figures.h"

typedef struct section {
    const char *number, *title;
    void (*plan)(run_list *list);
    bool (*print)(FILE *page, const paper_run *runs, failure *why);
} section;

extern const section accuracy_section, stability_section, permeability_section, shear_section;

/* Of the runs of permeability_section: the radius that the drop loses by a time with the paper's
 * settings, over what it loses when the run is converged. */
double permeability_rate_ratio(const paper_run *runs, double t);

#endif
