/* Round numbers to mark along an axis or a colour bar. */
#ifndef TICKS_H
#define TICKS_H

#define MOST_TICKS 24

typedef struct range {
    double low, high;
} range;

typedef struct ticks {
    int count;
    double value[MOST_TICKS];
    char label[MOST_TICKS][32];
} ticks;

/* The range of no values, which range_include() widens. That passes over what is not finite. */
range range_empty(void);
void range_include(range *r, double value);

/* Widens a range that is empty or only round-off wide, so that a constant is drawn as one. */
range range_for_drawing(range r);

/* Where a value lies, from 0 at the low end to 1 at the high end. */
double range_share(range r, double value);

/* The ticks within a range for drawing, about `wanted` of them and at least two. */
ticks ticks_within(range r, double wanted);

#endif
