/* PNG and animated PNG files, in 8-bit RGB. The caller checks the stream for write errors. */
#ifndef PNG_H
#define PNG_H

#include "formats/deflate.h"

#include <stdio.h>

/* A picture compressed once, to serve as a file of its own and as a frame of an animation. */
typedef struct png_image {
    int width, height;
    byte_array data; /* NULL bytes if memory ran out */
} png_image;

/* Rows run from the top, with three bytes a pixel. */
png_image png_compress(const unsigned char *rgb, int width, int height);

void png_print(FILE *file, const png_image *image);

/* Prints frame `index` of `count`, all of one size, in order. The animation loops. */
void png_print_frame(FILE *file, const png_image *image, int index, int count, int milliseconds);

#endif
