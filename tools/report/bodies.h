/* Each cell and each lumen over time, from a run's cells.csv. A body is either of them. */
#ifndef BODIES_H
#define BODIES_H

#include "report/film.h"
#include "report/plot.h"

/* With more bodies of a kind, a plot has no colour for each, and shows their distribution. */
enum { BODIES_APART = 7, BODY_RANKS = 5, MOST_TAGS = 60 };

/* Solute s has the measure BODY_C + s. */
enum {
    BODY_RELATIVE_VOLUME,
    BODY_VOLUME,
    BODY_CONTACT_AREA,
    BODY_PRESSURE,
    BODY_TENSION,
    BODY_VOLTAGE,
    BODY_SUPERCOOLING,
    BODY_C,
    BODY_MEASURES = BODY_C + OSMO_MAX_SOLUTES
};

/* All cells, or all lumens. */
typedef struct body_kind {
    bool are_many;
    int count, numbers[BODIES_APART]; /* of those that are kept apart */
    /* By body; or, of many, the lowest, the three quartiles and the highest */
    plot_trace traces[BODY_MEASURES][BODIES_APART];
    double *last_volumes; /* relative, in the last frame, and in order */
    size_t last_count;
} body_kind;

/* Where a picture names a body. */
typedef struct body_tag {
    double x, y;
    int number;
    bool is_lumen;
} body_tag;

typedef struct bodies {
    body_kind cells, lumens;
    plot_trace first_volume;                   /* of the first cell, which measured points are of */
    body_tag tags[FILM_FRAMES + 1][MOST_TAGS]; /* by the film's frames; none if there are more */
    int tag_counts[FILM_FRAMES + 1];
} bodies;

/* A run without that table has no bodies. Returns NULL if memory ran out. */
bodies *bodies_read(const film *reel);
void bodies_free(bodies *all); /* accepts NULL */

/* Whether there is more than one cell, or any lumen. */
bool bodies_are_several(const bodies *all);

/* A cell's own name, or else "cell 2" or "lumen 3". Returns `label`. */
char *label_of_body(char label[LABEL_SIZE], const case_file *file, int number, bool is_lumen);

#endif
