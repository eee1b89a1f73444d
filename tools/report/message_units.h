/* Units for the times and distances in the messages of a run. */
#ifndef MESSAGE_UNITS_H
#define MESSAGE_UNITS_H

#include "case/case.h"

/* Adds a message, with the case's unit after each time and distance that has none. A value to type
 * into a case, as in "epsilon = 0.4", stays as it is. NULL adds nothing. */
void message_add_with_units(text *to, const char *message, const case_units *units);

#endif
