/* A case is refused with a message, or its resolved form is a case that resolves to itself. */
#include "case/case.h"
#include "fuzz.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    /* A short tail after a zero byte is an override. */
    char tail[64] = "";
    const char *override = tail;
    const uint8_t *zero = memchr(bytes, 0, size);
    if (zero && (size_t)(bytes + size - zero) < sizeof tail) {
        memcpy(tail, zero + 1, (size_t)(bytes + size - zero) - 1);
        size = (size_t)(zero - bytes);
    }
    failure error = {0};
    case_file *file = case_parse("fuzz.ini", bytes, size, &override, *tail != '\0', &error);
    if (!file) {
        REQUIRE(error.kind != FAILURE_NONE && strlen(error.message) > strlen("fuzz.ini: "));
        return 0;
    }
    const char *resolved = file->resolved;
    case_file *again = case_parse("fuzz.ini", resolved, strlen(resolved), NULL, 0, &error);
    if (!again) fprintf(stderr, "%s\n", error.message);
    REQUIRE(again && strcmp(again->resolved, resolved) == 0);
    case_free(again);
    case_free(file);
    return 0;
}
