#!/bin/sh
# The benchmark's judgements, on stand-ins for the commands, and its build of an earlier release.
# No test here depends on how fast the machine is.
. tests/support/check.sh
project=$PWD
compare=${BUILD:-build}/bench/compare

# stand_in PATH: a command that leaves the standard input as the diagnostics.csv of its run.
stand_in() {
    mkdir -p "$(dirname "$1")"
    cat >"$1.csv"
    # shellcheck disable=SC2016 # the stand-in expands these
    printf '%s\n' '#!/bin/sh' 'for out; do :; done' 'mkdir -p "$out"' \
        'cp "$0.csv" "$out/diagnostics.csv"' >"$1"
    chmod +x "$1"
}

# The radial solution of the demo, but with a volume of $1 in place of 1.65535 at t = 6.
demo_rows() {
    printf '%s\n' t,volume 0,3.14 0.5,2.93035 1,2.76329 1.5,2.60713 2,2.46162 3,2.20178 4,1.98231 \
        "6,$1" 8,1.45312 12,1.27725 15,1.23571
}

# row WORDS...: the output has a line with these patterns, apart by spaces alone.
row() { grep -E "^$(echo "$@" | sed 's/ / +/g')\$" "$work/said"; }

# A volume 2.01% too large is a radius 1% too large.
the_error_is_that_of_the_radius_at_its_worst() {
    demo_rows 1.688623 | stand_in "$work/a b/osmo"
    "$compare" demo "$work/a b" >"$work/said"
    row 'the demo: worst error in the radius, % 1 at most 0.2 MISSED'
    demo_rows 1.652041 | stand_in "$work/a b/osmo"
    "$compare" demo "$work/a b" >"$work/said"
    row 'the demo: worst error in the radius, % 0.1 at most 0.2 met'
}

a_missing_release_is_named_and_no_ratio_is_made_up() {
    demo_rows 1.65535 | stand_in "$work/alone/osmo"
    "$compare" demo "$work/alone" >"$work/said"
    grep "not measured.*$work/alone/bench/release/build/osmo" "$work/said"
    grep 'times faster' "$work/said" | nothing
}

a_run_that_fails_or_stops_short_gives_no_figure() {
    demo_rows 1.65535 | sed '$d' | stand_in "$work/short/osmo"
    if "$compare" demo "$work/short" >"$work/said" 2>&1; then false; fi
    grep 'diagnostics.csv ends too soon' "$work/said"
    echo 'exit 1' >>"$work/short/osmo"
    if "$compare" box "$work/short" >"$work/said" 2>&1; then false; fi
    grep 'this failed: .*droplet.ini' "$work/said"
    grep -E 'met|MISSED' "$work/said" | nothing
}

# The paper's drops merge at K = 0 and stay apart at K = 0.3.
each_release_is_held_to_the_outcome_of_the_paper() {
    printf '%s\n' t,volume,droplets 0,6,2 9,6,1 25,6,1 | stand_in "$work/pair/osmo"
    stand_in "$work/pair/bench/release/build/osmo" <"$work/pair/osmo.csv"
    "$compare" two-drops "$work/pair" >"$work/said"
    grep 'merged by t = 9$' "$work/said"
    row "Example 4.4, K = 0: runs that end unlike the paper's 0 at most 0 met"
    row "Example 4.4, K = 0.3: runs that end unlike the paper's 2 at most 0 MISSED"
}

the_releases_run_in_turns() {
    demo_rows 1.65535 | stand_in "$work/turns/osmo"
    demo_rows 1.65535 | stand_in "$work/turns/bench/release/build/osmo"
    echo "echo ours >>'$work/order'" >>"$work/turns/osmo"
    echo "echo theirs >>'$work/order'" >>"$work/turns/bench/release/build/osmo"
    "$compare" demo "$work/turns" >"$work/said"
    [ "$(xargs <"$work/order")" = 'ours theirs ours theirs ours theirs ours' ]
    row 'the demo: times faster than 1.0 [0-9.]+ at least 20 (met|MISSED)'
}

an_unknown_part_is_refused() {
    if "$compare" deom "$work" 2>"$work/said"; then false; fi
    grep 'no part "deom"' "$work/said"
}

release() { GIT_CEILING_DIRECTORIES=$work "$project/tools/bench/release.sh" "$@"; }

commit_makefile() {
    printf 'build/osmo:\n\tmkdir -p build && echo %s >build/osmo\n' "$1" >Makefile
    git add Makefile
    git -c user.name=test -c user.email=test -c commit.gpgsign=false commit -qm "$1"
}

the_release_is_built_from_its_commit() {
    git init -q "$work/history" && cd "$work/history"
    commit_makefile old
    commit_makefile new
    release "$(git rev-parse HEAD~)" "$work/old release"
    [ "$(cat "$work/old release/build/osmo")" = old ]
    release 0123456789012345678901234567890123456789 "$work/none" 2>"$work/said"
    grep 'lacks commit 0123456789' "$work/said"
    [ ! -e "$work/none" ]
}

a_missing_history_or_git_is_named() {
    mkdir "$work/copy" && cd "$work/copy"
    release HEAD "$work/none" 2>&1 | grep 'has no git history'
    env PATH="$work/copy" "$project/tools/bench/release.sh" HEAD "$work/none" 2>&1 |
        grep 'git is not installed'
}

if [ -n "${RUNNER:-}" ]; then
    echo "skip the benchmark's judgements: it does not run under an emulator"
else
    check make -s BUILD="${BUILD:-build}" "$compare"
    check the_error_is_that_of_the_radius_at_its_worst
    check a_missing_release_is_named_and_no_ratio_is_made_up
    check a_run_that_fails_or_stops_short_gives_no_figure
    check each_release_is_held_to_the_outcome_of_the_paper
    check the_releases_run_in_turns
    check an_unknown_part_is_refused
fi
if command -v git >/dev/null; then
    check the_release_is_built_from_its_commit
    check a_missing_history_or_git_is_named
else
    echo "skip the build of an earlier release: it needs git"
fi
