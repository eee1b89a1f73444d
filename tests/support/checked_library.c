/* The copy of the solver that the test programs use. It checks what it assumes. */
#undef NDEBUG
#include <assert.h>

#define OSMO_ASSERT(condition) assert(condition)
#define OSMO_IMPLEMENTATION
#include "osmo.h"
