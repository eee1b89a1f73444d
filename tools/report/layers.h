/* The quantities that pictures show. */
#ifndef LAYERS_H
#define LAYERS_H

#include "case/case.h"
#include "results/grid.h"

#define MOST_LAYERS (4 + OSMO_MAX_SOLUTES)
#define LABEL_SIZE 64

/* What a solute's inside field stands for: zeta_in C_in + zeta_out C_out, which is its
 * concentration on whichever side a point lies; the first of those terms; or C_in itself. */
typedef enum layer_sides { LAYER_BOTH_SIDES, LAYER_INSIDE_AMOUNT, LAYER_INSIDE_FIELD } layer_sides;

/* OSMO_U stands for the speed. The potential has two sides, as a solute has. */
typedef struct layer {
    int field;
    int colours;            /* its map */
    const char *key;        /* as the case file's `picture` names it */
    char title[LABEL_SIZE]; /* with the unit */
    layer_sides sides;
} layer;

/* Lists those that a case has, and returns their number. */
int layers_of(const case_file *file, layer layers[MOST_LAYERS]);

/* As grid_sample(), but quick in a spherical box, and there only as exact as a picture needs. */
bool layer_sample_field(grid *field, osmo_sim *sim, int which, failure *why);

/* Samples a layer into `values`. All three grids have one size, and `phi` is filled. */
bool layer_sample(const layer *which, osmo_sim *sim, const grid *phi, grid *values, grid *scratch,
                  failure *why);

/* A solute's own name; without one "solute", or "solute 2" among several. Returns `label`. */
char *label_of_solute(char label[LABEL_SIZE], const case_file *file, int solute);

/* "NAME (UNIT)", or "NAME" if there is no unit. Returns `label`. */
char *label_with_unit(char label[LABEL_SIZE], const char *name, const char *unit);

#endif
