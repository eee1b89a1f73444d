/* Runs the named parts of the validation, or all of them, from the top of the project. */
#include "validate.h"
#include <stdio.h>
#include <string.h>

static const part *find(const char *name) {
    for (int i = 0; i < part_count; i++)
        if (!strcmp(parts[i].name, name)) return &parts[i];
    return NULL;
}

static int usage(const char *word) {
    fprintf(stderr, "validate: no part is called '%s'\n", word);
    fprintf(stderr, "usage: validate [--small] [PART]...\n");
    for (int i = 0; i < part_count; i++)
        fprintf(stderr, "  %-12s %s\n", parts[i].name, parts[i].title);
    return 2;
}

static void run(const part *chosen, int full) {
    printf("\n%s: %s\n", chosen->name, chosen->title);
    (void)fflush(stdout);
    chosen->run(full);
}

int main(int argc, char **argv) {
    int small = argc > 1 && !strcmp(argv[1], "--small"), first = 1 + small;
    for (int i = first; i < argc; i++)
        if (!find(argv[i])) return usage(argv[i]);

    printf("  %-58s %12s %12s  %s\n", "", "osmo", "reference", "rule");
    for (int i = first; i < argc; i++) run(find(argv[i]), !small);
    for (int i = 0; first == argc && i < part_count; i++) run(&parts[i], !small);
    printf("\n%d figures passed, %d missed\n", rows.passed, rows.missed);
    return rows.missed != 0;
}
