/* Linked into the command with --wrap, this fails the allocation numbered $FAIL_ALLOCATION. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static int fails(void) {
    static long calls;
    const char *chosen = getenv("FAIL_ALLOCATION");
    if (!chosen || ++calls != strtol(chosen, NULL, 10)) return 0;
    fputs("[allocation failed]\n", stderr);
    errno = ENOMEM;
    return 1;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);

void *__wrap_malloc(size_t size) { return fails() ? NULL : __real_malloc(size); }
void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : __real_calloc(count, size);
}
void *__wrap_realloc(void *memory, size_t size) {
    return fails() ? NULL : __real_realloc(memory, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */
