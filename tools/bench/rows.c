#include "rows.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* `width` is that of the label before it. */
static void print_value(int width, double value) {
    printf("%*s %8.3g", width < 64 ? 64 - width : 0, "", value);
}

static void end_row(int width, double value, const char *rule, double target, int met) {
    print_value(width, value);
    printf("   %s %-5.3g %s\n", rule, target, met ? "met" : "MISSED");
    (void)fflush(stdout);
}

void show(double value, const char *label, ...) {
    va_list arguments;
    va_start(arguments, label);
    print_value(vprintf(label, arguments), value);
    putchar('\n');
    va_end(arguments);
}

void want_at_least(double value, double target, const char *label, ...) {
    va_list arguments;
    va_start(arguments, label);
    end_row(vprintf(label, arguments), value, "at least", target, value >= target);
    va_end(arguments);
}

void want_at_most(double value, double target, const char *label, ...) {
    va_list arguments;
    va_start(arguments, label);
    end_row(vprintf(label, arguments), value, "at most ", target, value <= target);
    va_end(arguments);
}

void give_up(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)fflush(stdout);
    fputs("bench: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

int run_part(const part *parts, int count, const char *name) {
    for (int i = 0; i < count; i++) {
        if (strcmp(name, parts[i].name) != 0) continue;
        printf("\n%s: %s\n", parts[i].name, parts[i].title);
        (void)fflush(stdout);
        parts[i].run();
        return 0;
    }
    fprintf(stderr, "bench: there is no part \"%s\". This program has:\n", name);
    for (int i = 0; i < count; i++) fprintf(stderr, "  %-10s %s\n", parts[i].name, parts[i].title);
    return 2;
}
