#!/bin/sh
# Adds up the "ok", "FAIL" and "skip" lines of logs. Fails on any FAIL, or if nothing passed.
cat "$@" | awk '
    /^ok / { passed++ }
    /^FAIL / { failed++ }
    /^skip / { skipped++ }
    END {
        printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
        exit failed || !passed
    }'
