#!/bin/sh
# Runs test programs and scripts from the top of the project, and adds up their "ok", "FAIL" and
# "skip" lines. RUNNER, if set, is the emulator that runs the programs.
# Usage: BUILD=build tests/run.sh PROGRAM...
passed=0
failed=0
skipped=0

count() { printf '%s\n' "$output" | grep -c "^$1 "; }

for program in "$@"; do
    case $program in
    *.sh) runner="sh" ;;
    *) runner=${RUNNER:-} ;;
    esac
    output=$($runner "$program" 2>&1)
    status=$?
    printf '%s\n' "$output"
    good=$(count ok)
    bad=$(count FAIL)
    left=$(count skip)
    if [ "$bad" -eq 0 ] && { [ "$status" -ne 0 ] || [ $((good + left)) -eq 0 ]; }; then
        echo "FAIL $program ended with status $status after $good tests"
        bad=1
    fi
    passed=$((passed + good))
    failed=$((failed + bad))
    skipped=$((skipped + left))
done
printf '%s passed, %s failed' "$passed" "$failed"
[ "$skipped" -eq 0 ] || printf ', %s skipped' "$skipped"
echo
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
