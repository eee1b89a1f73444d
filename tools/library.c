/* The one compiled copy of the solver, shared by the command, the tests and the checks. */
#define OSMO_IMPLEMENTATION
#include "osmo.h"
