#!/bin/sh
# Runs test programs and scripts from the top of the project, and adds up their results.
# RUNNER, if set, is the emulator that runs the programs.
# Usage: BUILD=build tests/run.sh PROGRAM...
log=$(mktemp) || exit 1
trap 'rm -f "$log"' EXIT

printed() { printf '%s\n' "$output" | grep -qE "^($1) "; }

for program in "$@"; do
    case $program in
    *.sh) runner="sh" ;;
    *) runner=${RUNNER:-} ;;
    esac
    output=$($runner "$program" 2>&1)
    status=$?
    printf '%s\n' "$output"
    if ! printed FAIL && { [ "$status" -ne 0 ] || ! printed 'ok|skip'; }; then
        echo "FAIL $program ended with status $status"
    fi
done | tee "$log"
tests/tally.sh "$log"
