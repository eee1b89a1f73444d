#!/bin/sh
# Runs each of $CASES to its end, unedited. Every number in its tables must be finite.
. tests/support/check.sh

runs_to_its_end() {
    out=$work/$(basename "$1" .ini)
    "${BUILD:-build}/osmo" run "$1" --out "$out"
    test -f "$out/summary.txt"
    grep -rihE --include='*.csv' '(^|,)-?(nan|inf)(,|$)' "$out" | nothing
    grep -hE ',(,|$)' "$out/diagnostics.csv" "$out/probes.csv" | nothing
}

for case in ${CASES:?}; do
    check runs_to_its_end "$case"
done
