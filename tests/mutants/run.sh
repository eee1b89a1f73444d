#!/bin/sh
# Plants each change of mutants.txt in a copy of the project, and expects its test to fail.
# Usage: BUILD=build tests/mutants/run.sh [MUTANT]...
. tests/mutants/list.sh
project=$PWD
copy=${BUILD:-build}/mutants
seconds=${MUTANT_SECONDS:-120}

# The solver is compiled once for each change to it. These flags take 4 s for that, where the usual
# ones take 10 s. The tests then run four times as long, but each change needs only one short test.
# With -o, a new osmo.h does not rebuild all else that includes it.
build() {
    ${MAKE:-make} -s -o osmo.h BUILD=build CFLAGS=-O1 LIBRARY_FLAGS=-DOSMO_NO_SIMD "$@" >log 2>&1
}

# forget FILE: removes what was compiled from it, so that nothing depends on the clock.
forget() {
    case $1 in
    osmo.h) rm -f build/tools/library.o build/tests/support/checked_library.o ;;
    *.c) rm -f "build/${1%.c}.o" ;;
    esac
}

# outcome SOURCE TEST: builds and runs one test, and says in a few words how that went.
outcome() {
    case $1 in
    *.py)
        build shared || { echo "does not compile" && return; }
        OSMO_LIBRARY=$PWD/build/${SHARED_NAME:?} PYTHONPATH=tools/python:tests/support \
            ONLY=$2 timeout "$seconds" "${PYTHON:-python3}" -B "$1" >log 2>&1
        ;;
    *)
        rm -f "build/${1%.c}" "build/${1%.c}.o" build/lib*.a
        build "build/${1%.c}" || { echo "does not compile" && return; }
        BUILD=build CHECK_ONLY=$2 timeout "$seconds" "build/${1%.c}" >log 2>&1
        ;;
    esac
    case $? in
    0) if grep -qx "ok $2" log; then echo passes; else echo "is not there"; fi ;;
    1) echo fails ;;
    124) echo "runs out of time" ;;
    *) echo crashes ;;
    esac
}

# expect OUTCOME TITLE SOURCE TEST
expect() {
    seen=$(outcome "$3" "$4")
    if [ "$seen" = "$1" ]; then
        echo "ok $2"
    else
        tail -n 20 log | sed 's/^/  /'
        echo "FAIL $2: its test $seen"
        return 1
    fi
}

try_unchanged() {
    for name in "$@"; do field "$name" test; done | sort -u >tests.txt
    while read -r source test; do
        expect passes "unchanged: $test" "$source" "$test" || return
    done <tests.txt
}

try_mutant() {
    file=$(field "$1" file)
    test=$(field "$1" test)
    if ! planted "$1" >changed; then
        echo "FAIL $1: its old text is not in $file exactly once"
        return
    fi
    mv "$file" unchanged && mv changed "$file" && forget "$file"
    expect fails "$1" "${test% *}" "${test#* }"
    mv unchanged "$file" && forget "$file"
}

# shellcheck disable=SC2046 # names are single words
[ $# -gt 0 ] || set -- $(all_mutants)
for name in "$@"; do
    all_mutants | grep -qxF "$name" || { echo "$list has no mutant $name" >&2 && exit 2; }
done
rm -rf "$copy" && mkdir -p "$copy" && cp -R Makefile osmo.h examples tests tools "$copy" &&
    cd "$copy" || exit 1
{ try_unchanged "$@" && for name in "$@"; do try_mutant "$name"; done; } | tee results
"$project/tests/tally.sh" results
