/* Tables as release 1.1 read them, which ignored most units. Its runs go on with those values. */
#ifndef CASE_OLD_TABLES_H
#define CASE_OLD_TABLES_H

#include "case/tables.h"

/* If the case's run began with the old reading of this table, and that differs from today's, takes
 * it and returns true. `is_read` tells whether today's succeeded. */
bool case_keep_old_table(const case_state *c, case_table *table, const sheet *rows,
                         const char *column, bool is_read);

#endif
