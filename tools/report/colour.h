/* Colour maps in which equal steps of value look equally large, and lightness only rises. */
#ifndef COLOUR_H
#define COLOUR_H

#define COLOUR_LEVELS 256

typedef struct colour {
    unsigned char rgb[3]; /* sRGB */
} colour;

enum { COLOURS_SEA, COLOURS_ICE, COLOURS_EMBER, COLOUR_MAPS };

void colour_map(int which, colour levels[COLOUR_LEVELS]);

#endif
