/* What the command says on standard error, and its exit statuses. */
#ifndef MESSAGE_H
#define MESSAGE_H

#include "base/failure.h"

typedef enum exit_status { EXIT_DONE, EXIT_FAILED, EXIT_BAD_INPUT } exit_status;

/* Prints a line. */
void say(const char *format, ...) TEXT_FORMAT(1, 2);
/* Prints "osmo: ..." and returns false. */
bool complain(const char *format, ...) TEXT_FORMAT(1, 2);
/* Complains of a failure. The second returns the exit status that its kind calls for. */
bool complain_of(const failure *why);
exit_status give_up(const failure *why);
/* Complains "cannot VERB PATH: " and what errno says. */
bool complain_of_file(const char *verb, const char *path);
/* Shows a line on a terminal until the next one, or any other message, replaces it. */
void show_status(const char *line);

#endif
