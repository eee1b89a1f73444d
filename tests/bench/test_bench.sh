#!/bin/sh
# The benchmark's judgements, on stand-ins for the commands, and its build of an earlier release.
# No test here depends on how fast the machine is.
. tests/support/check.sh
project=$PWD
compare=${BUILD:-build}/bench/compare

# stand_in PATH: a command that leaves the standard input as each table of its run.
stand_in() {
    mkdir -p "$(dirname "$1")"
    cat >"$1.csv"
    # shellcheck disable=SC2016 # the stand-in expands these
    printf '%s\n' '#!/bin/sh' 'for out; do :; done' 'mkdir -p "$out"' \
        'for name in diagnostics drops cells; do cp "$0.csv" "$out/$name.csv"; done' >"$1"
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
    grep "not measured.*$work/alone/bench/release-1.1/build/osmo" "$work/said"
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
    stand_in "$work/pair/bench/release-1.1/build/osmo" <"$work/pair/osmo.csv"
    "$compare" two-drops "$work/pair" >"$work/said"
    grep 'merged by t = 9$' "$work/said"
    row "Example 4.4, K = 0: runs that end unlike the paper's 0 at most 0 met"
    row "Example 4.4, K = 0.3: runs that end unlike the paper's 2 at most 0 MISSED"
}

two_drops_are_set_against_their_mean() {
    printf '%s\n' t,volume,droplets 0,5,2 0,5,2 25,2.97,2 25,3.03,2 | stand_in "$work/two/osmo"
    "$compare" two-drops "$work/two" >"$work/said"
    row "Example 4.4, K = 0.3: a drop's volume from the mean, % 1 at most 0.3 MISSED"
}

the_neuron_is_judged_at_its_end() {
    printf '%s\n' t,steps,voltage 0,0,-72.6 9,151,-71.874 | stand_in "$work/ions/osmo"
    "$compare" neuron "$work/ions" >"$work/said"
    row 'the neuron: steps 151 at most 150 MISSED'
    row 'the neuron: error in its resting voltage, % 1 at most 0.5 MISSED'
}

the_mean_of_the_slow_cases_is_geometric() {
    printf '%s\n' t,steps,volume,area 1,2,3,4 | stand_in "$work/slow/osmo"
    "$compare" slow "$work/slow" >"$work/said"
    grep 'times faster' "$work/said" | nothing
    stand_in "$work/slow/bench/release-1.1/build/osmo" <"$work/slow/osmo.csv"
    # Three cases take far longer than the rest, so that the kinds of mean differ.
    # shellcheck disable=SC2016 # the stand-in expands these
    echo 'case $2 in *patch* | *red_cell*) awk "BEGIN { while (i++ < 2e6); }" ;; esac' \
        >>"$work/slow/bench/release-1.1/build/osmo"
    "$compare" slow "$work/slow" >"$work/said"
    awk '/^the geometric mean/ { mean = $(NF - 4); next }
        /times faster/ { sum += log($(NF - 4)); cases++ }
        END { exit !(cases == 8 && (log(mean) - sum / 8) ^ 2 < 0.011 ^ 2) }' "$work/said"
}

the_cases_of_the_benchmark_are_valid() {
    for file in tools/bench/cases/*.ini; do
        [ "$file" = tools/bench/cases/sheet.ini ] || "${BUILD:-build}/osmo" check "$file"
    done
}

each_run_of_a_crowd_counts() {
    demo_rows 1 | stand_in "$work/crowd/osmo"
    echo "echo \"\${OMP_NUM_THREADS:-default}\" >>'$work/threads'" >>"$work/crowd/osmo"
    OMP_NUM_THREADS=1 "$compare" crowded "$work/crowd" >"$work/said"
    if grep 'has no OpenMP' "$work/said"; then return; fi
    [ "$(sort -u "$work/threads")" = default ]
    [ "$(cd "$work/crowd/bench" && echo *)" = 'run-1 run-2 run-3 run-4' ]
    # shellcheck disable=SC2016 # the stand-in expands this
    echo 'case $out in *-2) exit 1 ;; esac' >>"$work/crowd/osmo"
    if "$compare" crowded "$work/crowd" >"$work/said" 2>&1; then false; fi
    grep 'this failed' "$work/said"
}

a_sheet_must_keep_all_its_cells() {
    printf '%s\n' t,steps,cell 1,2,5 | stand_in "$work/sheet/osmo"
    mkdir "$work/sheet/bench"
    if "$compare" cells "$work/sheet" >"$work/said" 2>&1; then false; fi
    grep 'the run has 5 cells, where its picture has 20' "$work/said"
    [ "$(tr , '\n' <"$work/sheet/bench/sheet.csv" | sort -nu | xargs)" = \
        '0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20' ]
}

the_releases_run_in_turns() {
    demo_rows 1.65535 | stand_in "$work/turns/osmo"
    demo_rows 1.65535 | stand_in "$work/turns/bench/release-1.1/build/osmo"
    echo "echo ours >>'$work/order'" >>"$work/turns/osmo"
    echo "echo theirs >>'$work/order'" >>"$work/turns/bench/release-1.1/build/osmo"
    "$compare" demo "$work/turns" >"$work/said"
    [ "$(xargs <"$work/order")" = 'ours theirs ours theirs ours theirs ours' ]
    row 'the demo: times faster than 1.1 [0-9.]+ at least 1 (met|MISSED)'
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
    check two_drops_are_set_against_their_mean
    check the_neuron_is_judged_at_its_end
    check the_mean_of_the_slow_cases_is_geometric
    check the_cases_of_the_benchmark_are_valid
    check each_run_of_a_crowd_counts
    check a_sheet_must_keep_all_its_cells
    check the_releases_run_in_turns
    check an_unknown_part_is_refused
fi
if command -v git >/dev/null; then
    check the_release_is_built_from_its_commit
    check a_missing_history_or_git_is_named
else
    echo "skip the build of an earlier release: it needs git"
fi
