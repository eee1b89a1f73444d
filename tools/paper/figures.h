/* The parts of the paper's page: plots and pictures of runs, and the cases behind them. */
#ifndef FIGURES_H
#define FIGURES_H

#include "paper/runs.h"

#include <stdio.h>

/* Opens a figure of the paper under its own number, with room for its panels. */
void figure_open(FILE *page, int number, const char *title, const char *caption);
void figure_close(FILE *page);

/* A column of runs that follow each other in their list, against time. */
void figure_plot(FILE *page, const char *title, const paper_run *runs, int count, int column);

/* A layer of a picture, over a range of colours, with the membranes of other pictures dashed. */
typedef struct still {
    const paper_run *run;
    int shot, layer;
    range colours;
    const snapshot *dashed[MOST_SHOTS]; /* up to the first NULL */
} still;

bool figure_still(FILE *page, const char *title, const still *shown, failure *why);

/* The case file of these runs, and the command that repeats each. */
bool figure_case(FILE *page, const char *examples, const paper_run *runs, int count, failure *why);

#endif
