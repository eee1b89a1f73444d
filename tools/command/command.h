/* The commands of osmo. */
#ifndef COMMAND_H
#define COMMAND_H

#include "command/message.h"
#include "command/options.h"

#include <stdio.h>

exit_status command_new(const options *given);
exit_status command_check(const options *given);
exit_status command_run(const options *given);   /* needs given->out */
exit_status command_sweep(const options *given); /* needs given->out */
exit_status command_fit(const options *given);   /* needs given->out */

/* Prints the names that `osmo new --from` takes. */
void command_list_examples(FILE *to);

#endif
