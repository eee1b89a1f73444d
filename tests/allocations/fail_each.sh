#!/bin/sh
# Runs the command again and again, with its first allocation failed, then its second, and so on.
# Each run must blame memory or give the usual results, with no leak and no crash.
. tests/support/check.sh
osmo=$work/../failing-osmo
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99 OMP_NUM_THREADS=1
formats="npy bmp pnm png tiff matrix"
for format in $formats; do
    for seed in "$BUILD/fuzz/inputs/$format"/seed-*; do break; done
    cp "$seed" "$work/start.$format"
done
cd "$work" || exit 1

cat >case.ini <<'END'
[domain]
width = 1
height = 1
cells_x = 2
cells_y = 2
[model]
epsilon = 0.3
flow = no
[define]
c = 1 + x
[initial]
phi = circle(0, 0, 0.6)
c_in = file(start.npy)
c_out = c
[source]
phi = 0.1 * t
[time]
end = 1e-5
[output]
every = 1e-5
resolution = 16
[probes]
middle = 0.5, 0.5
END

printf 't,relative_volume\n0,1\n5e-6,1.0001\n1e-5,0.9999\n' >curve.csv

fail_each() {
    rm -rf out usual && mkdir out
    "$osmo" "$@" >out/printed
    mv out usual
    number=0
    while number=$((number + 1)); do
        rm -rf out && mkdir out
        status=0
        FAIL_ALLOCATION=$number "$osmo" "$@" >out/printed 2>messages || status=$?
        grep -q 'allocation failed' messages || break
        [ "$status" -le 2 ] && grep -qi memory messages && continue
        [ "$status" -eq 0 ] && diff -r -x '*.html' usual out && continue
        echo "allocation $number: status $status"
        head -n 12 messages
        wrong=1
    done
    [ "$number" -gt 1 ] && [ -z "${wrong:-}" ]
}

for format in $formats; do
    check fail_each check case.ini --set "initial.phi=file(start.$format)"
done
check fail_each check case.ini --set 'walls.top_bath=table(curve.csv)'
check fail_each new out/cell --from cell
check fail_each sweep case.ini --out out/sweep --quiet --vary define.c=1,2 --set output.png=no
check fail_each fit case.ini --out out/fit --quiet --data curve.csv --fit model.permeability
check fail_each run case.ini --out out/run --quiet --set output.vtk=yes --set output.contours=yes
