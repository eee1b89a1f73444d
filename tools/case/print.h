/* Writes the resolved case: numbers to their last bit, and formulas as they were typed. */
#ifndef CASE_PRINT_H
#define CASE_PRINT_H

#include "case/state.h"

#define CASE_CHECKSUM_WORDS "# Checksum of a table in "
enum { CASE_CHECKSUM_SIZE = 160 };

bool case_print(case_state *c);
void case_print_value(text *out, const case_state *c, const case_setting *setting);
/* The comment by which a resumed run notices that a table was edited. Returns `line`. */
char *case_checksum_line(char line[CASE_CHECKSUM_SIZE], const case_state *c,
                         const struct case_table *table);

#endif
