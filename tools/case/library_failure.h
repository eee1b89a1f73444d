/* An error of the library as a failure of the tools. */
#ifndef CASE_LIBRARY_FAILURE_H
#define CASE_LIBRARY_FAILURE_H

#include "base/failure.h"
#include "osmo.h"

void failure_set_library(failure *why, const osmo_error *cause);

/* False, like FAIL(). */
#define FAIL_LIBRARY(why, cause) (failure_set_library(why, cause), false)

#endif
