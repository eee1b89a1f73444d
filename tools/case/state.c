#include "case/state.h"

#include "base/array.h"

#include <stdlib.h>

void *case_target(const case_state *c, const case_setting *setting) {
    const case_key *key = &setting->key;
    return (key->cell ? (char *)&c->sections[key->cell - 1] : (char *)c) + key->offset;
}

char *case_keep(case_state *c, text *string) {
    char **owned =
        string->failed ? NULL : array_grow(c->owned, (size_t)c->owned_count, sizeof *owned);
    if (!owned) {
        free(string->bytes);
        (void)FAIL_MEMORY(&c->why);
        return NULL;
    }
    c->owned = owned;
    return owned[c->owned_count++] = string->bytes;
}
