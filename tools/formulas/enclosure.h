/* What a formula can do within a region of space and time. Unlike sampling, these answers cannot
 * overlook a feature, however small it is. */
#ifndef ENCLOSURE_H
#define ENCLOSURE_H

#include "formulas/expression.h"

/* A formula, and where it is looked at. */
typedef struct enclosure {
    const expression_graph *graph;
    const expression_formula *formula;
    struct enclosure_term *terms; /* from enclosure_workspace() */
    interval x, y;
} enclosure;

/* Serves all formulas of a finished graph; free it when done. NULL if memory runs out. */
struct enclosure_term *enclosure_workspace(const expression_graph *graph);

/* Holds every value that the formula takes. */
interval enclosure_values(const enclosure *of, interval t);

/* A set of bits, for the jumps and corners that may fall in that time. One bit stands for all that
 * happen everywhere at once. The others are edges that travel, as that of `x < t` does, and each
 * stays set while its edge is in the region. */
uint64_t enclosure_edges(const enclosure *of, interval t);

/* Whether a few samples would show how the formula goes in that time, edges aside. */
bool enclosure_is_gentle(const enclosure *of, interval t);
/* Whether a gentle formula is also close to a parabola in time, in the middle of the region. */
bool enclosure_is_like_parabola(const enclosure *of, interval t);
/* Whether it has stopped changing. */
bool enclosure_is_steady(const enclosure *of, interval t);
/* Whether place and time meet only in sums and products, so that all happens everywhere at once. */
bool enclosure_is_separable(const enclosure *of);

#endif
