/* A run as PNG frames and an animated PNG: one layer with the membrane, arrows and a colour bar. */
#ifndef PICTURE_H
#define PICTURE_H

#include "report/film.h"

/* Writes those of the two that the case asks for. */
bool pictures_write(const film *reel, failure *why);

#endif
