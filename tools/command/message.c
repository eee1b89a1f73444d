#include "command/message.h"

#include <stdio.h>
#include <string.h>

static int status_length;

void show_status(const char *line) {
    fprintf(stderr, "\r%-*s", status_length, line);
    status_length = (int)strlen(line);
}

static void print_line(const char *prefix, const char *format, va_list arguments) {
    if (status_length) fprintf(stderr, "\r%*s\r", status_length + 2, ""); /* and an echoed ^C */
    status_length = 0;
    fputs(prefix, stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line("", format, arguments);
    va_end(arguments);
}

bool complain(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line("osmo: ", format, arguments);
    va_end(arguments);
    return false;
}

bool complain_of(const failure *why) { return complain("%s", why->message); }

exit_status give_up(const failure *why) {
    complain_of(why);
    return why->kind == FAILURE_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
}

bool complain_of_file(const char *verb, const char *path) {
    failure why;
    failure_set_file(&why, verb, path);
    return complain_of(&why);
}
