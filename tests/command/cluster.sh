#!/bin/sh
# Runs a sweep's jobs under GNU parallel and under Slurm, from a folder with an awkward name. Each
# must give the files of the same sweep run directly.
. tests/support/check.sh

osmo=$(cd "${BUILD:-build}" && pwd)/osmo
odd="$work/it's \"\$HOME\" {} {.} %j; é"
mkdir "$odd" && cp tests/fixtures/case-1.0.ini "$odd/case.ini" || exit 1

sweep() {
    "$osmo" sweep "$odd/case.ini" --vary model.permeability=0,0.3 \
        --vary 'define.c0=1/2,max(1, 2)' --out "$@"
}

matches_the_direct_sweep() {
    sweep "$1" --collect
    sweep "$work/direct"
    diff -r -x jobs.txt -x slurm.sh "$1" "$work/direct"
}

under_gnu_parallel() {
    sweep "$odd/parallel" --jobs
    PARALLEL_HOME=$work parallel --jobs 2 <"$odd/parallel/jobs.txt"
    matches_the_direct_sweep "$odd/parallel"
}

under_slurm() {
    sweep "$odd/slurm" --jobs
    unshare --net --uts sh tests/command/one_node_slurm.sh "$work/node" "$odd/slurm/slurm.sh"
    matches_the_direct_sweep "$odd/slurm"
}

check under_gnu_parallel
if [ "$(id -u)" -eq 0 ] && unshare --net --uts true; then
    check under_slurm
else
    echo "skip under_slurm: its daemons need root, and a network namespace to keep them private"
fi
