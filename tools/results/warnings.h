/* Signs, in the drops of a run's frames, that its answer is wrong. */
#ifndef WARNINGS_H
#define WARNINGS_H

#include "case/case.h"

#include <stdio.h>

/* Reads a ledger, and adds one warning a line. Sets errno if it fails. */
bool warnings_list(FILE *ledger, const case_file *file, text *lines);

#endif
