/* A run that began in release 1.0 goes on with that release's model, grid and tolerance, whatever
 * the defaults have become. So does a new run of its resolved case, or of its sweep. A run of
 * release 1.1 likewise keeps one field for all its drops. */
#ifndef CASE_HERITAGE_H
#define CASE_HERITAGE_H

#include "case/state.h"

/* Heads the resolved case of such a run, so that it is still known after it was resumed. */
#define CASE_HERITAGE_LINE "# This run began in release 1.0, and keeps the choices made then.\n"

#define CASE_ONE_FIELD_LINE "# This run began in release 1.1, and keeps one field for all drops.\n"

/* As the values of model.membrane and of model.fusion, they ask for those choices. */
#define CASE_HERITAGE_WORD "1.0"
#define CASE_ONE_FIELD_WORD "1.1"

/* Before any value is read: gives those choices to the keys that are left out. */
bool case_inherit(case_state *c);

bool case_began_in_1_0(const case_file *file);
bool case_began_with_one_field(const case_file *file);
/* Whether the case gives no value for a key of [model], and so gets the default. */
bool case_leaves_open(const case_file *file, const char *key);

#endif
