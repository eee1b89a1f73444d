#!/bin/sh
# Builds and runs each C program that the manual shows, the examples, and the program of the first
# release. To be quick they link the library that is already built; `make test-header` compiles
# the implementation into them.
. tests/support/check.sh
top=$PWD

# Each block fenced as C in a README, and each program indented in osmo.h's opening comment.
for readme in README.md */README.md; do
    [ -f "$readme" ] || continue
    awk -v stem="$work/$(echo "$readme" | tr ./ --)" '
        /^```/ { file = /^```c *$/ ? stem "-" NR ".c" : ""; next }
        file { print > file }' "$readme"
done
awk -v stem="$work/osmo-h" '
    /^#ifndef OSMO_H/ { exit }
    { sub(/^ \*/, "") }
    /^   +#define OSMO_IMPLEMENTATION/ { indent = index($0, "#"); file = stem "-" NR ".c" }
    file && /[^ ]/ && match($0, /[^ ]/) < indent { file = "" }
    file { print substr($0, indent) > file }' osmo.h

runs() {
    source=$1
    [ -f "$source" ] || source=$work/$1
    # The implementation brings <math.h> with it.
    sed 's/^#define OSMO_IMPLEMENTATION.*/#include <math.h>/; s|"\.\./osmo.h"|"osmo.h"|' "$source" \
        >"$work/program.c"
    ${LINK:-cc} -std=c99 -Wall -Werror -I"$top" "$work/program.c" "$BUILD/tools/library.o" \
        -o "$work/program.exe" -lm
    cd "$work" || exit
    ${RUNNER:-} ./program.exe
}

for source in "$work"/README-md-*.c "$work"/osmo-h-*.c "$work"/*-README-md-*.c; do
    case $source in *'/*-README'*) continue ;; esac # only the first two must hold a program
    check runs "${source##*/}"
done
for source in examples/minimal.c examples/cmake/main.c tests/fixtures/program-*.c; do
    check runs "$source"
done
