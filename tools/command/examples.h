/* The files of examples/ that `osmo new --from` copies. The build compiles them in, with
 * embed_examples.sh, so an installed command needs no other file. */
#ifndef EXAMPLES_H
#define EXAMPLES_H

#include <stddef.h>

typedef struct example_file {
    const char *example;        /* such as "cell"; NULL ends the list */
    const char *name;           /* within examples/ */
    const unsigned char *bytes; /* a zero follows them */
    size_t size;
} example_file;

/* Each example's case, followed by the data files that it names. */
extern const example_file example_files[];

#endif
