/* Every key of a case file, in the order of the resolved case. */
#ifndef CASE_KEYS_H
#define CASE_KEYS_H

#include "case/state.h"

extern const case_key case_keys[];
extern const int case_key_count;
/* Those of each section [cellN]. */
extern const case_key case_cell_keys[];
extern const int case_cell_key_count;

bool case_key_applies(const case_state *c, const case_key *key); /* with the case's units */
int case_key_solute(const case_key *key); /* the N of its section [soluteN], or 0 */

#endif
