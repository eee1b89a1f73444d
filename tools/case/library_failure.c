#include "case/library_failure.h"

static failure_kind kind_of(osmo_status status) {
    switch (status) {
    case OSMO_ERROR_MEMORY: return FAILURE_MEMORY;
    case OSMO_ERROR_FILE: return FAILURE_FILE;
    case OSMO_ERROR_STEP: return FAILURE_NUMERICAL;
    case OSMO_CANCELLED: return FAILURE_INTERRUPTED;
    default: return FAILURE_INPUT;
    }
}

void failure_set_library(failure *why, const osmo_error *cause) {
    failure_set(why, kind_of(cause->status), "%s", cause->message);
}
