/* The runs behind the page: each is a shipped case with some settings changed. */
#ifndef RUNS_H
#define RUNS_H

#include "paper/manufactured.h"
#include "report/snapshot.h"

enum { RUN_T, RUN_ENERGY, RUN_MASS, RUN_RADIUS, RUN_DROPS, RUN_COLUMNS };
enum { SHOT_PHI, SHOT_AMOUNT, SHOT_C_IN, SHOT_LAYERS }; /* the second is zeta C_in */
enum { MOST_SHOTS = 6, MOST_RUNS = 48 };

extern const layer shot_layers[SHOT_LAYERS];

typedef struct paper_run {
    const char *example;           /* its name in examples/ */
    char label[48], settings[256]; /* each "section.key=value", with spaces between */
    double times[MOST_SHOTS];      /* of its pictures, which rise from 0 */
    int shot_count;
    bool has_exact_solution;

    /* What it gave */
    double *columns[RUN_COLUMNS]; /* at the start and after each step */
    size_t rows;
    snapshot shots[MOST_SHOTS];
    double size[2];  /* of the box */
    bool is_quarter; /* mirrors at the right and the top cut its drop */
    errors final_errors;
    text warnings; /* one a line */
} paper_run;

typedef struct run_list {
    paper_run runs[MOST_RUNS];
    int count;
} run_list;

paper_run *runs_add(run_list *list, const char *example, const char *label, const char *settings,
                    ...) TEXT_FORMAT(4, 5);
void run_take_pictures_at(paper_run *run, const double *times, int count);

/* Carries out all, as many at once as there are threads, and tells of each on standard error. */
bool runs_carry_out(run_list *list, const char *examples, failure *why);
void runs_free(run_list *list);

/* A column at a time, linear between steps. */
double run_value_at(const paper_run *run, int column, double t);

#endif
