/* The commands of osmo. */
#ifndef COMMAND_H
#define COMMAND_H

#include "command/message.h"
#include "command/options.h"

exit_status command_new(const options *given);
exit_status command_check(const options *given);
exit_status command_run(const options *given);   /* needs given->out */
exit_status command_sweep(const options *given); /* needs given->out */

#endif
