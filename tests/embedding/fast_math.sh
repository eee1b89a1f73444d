#!/bin/sh
# The command and the shared library, built with flags that assume away NaN and infinity.
. tests/support/check.sh
plain=$BUILD/osmo
fast=$BUILD/fast-math

last_volume() {
    timeout 300 "$1" run examples/droplet.ini --set model.epsilon=0.3 --set time.end=0.2 \
        --set output.every=0.1 --out "$work/run" --quiet --force
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "volume") column = i }
             END { print $column }' "$work/run/diagnostics.csv"
}

it_builds() { "$MAKE" -s BUILD="$fast" CFLAGS="-Ofast -ffast-math" all shared; }

a_run_ends_where_a_plain_one_does() {
    awk -v plain="$(last_volume "$plain")" -v fast="$(last_volume "$fast/osmo")" \
        'BEGIN { print plain, fast; exit !(plain > 0 && (fast / plain - 1) ^ 2 < 1e-8) }'
}

a_value_that_is_no_number_is_refused() {
    for value in 'model.beta=sqrt(-1)' 'model.beta=1/0' 'initial.c_in=log(x - 1)'; do
        if "$fast/osmo" check examples/droplet.ini --set "$value" 2>"$work/said"; then exit 1; fi
        grep -E 'not a number|infinite|NaN' "$work/said"
    done
}

the_library_leaves_its_hosts_tiny_numbers_alone() {
    OSMO_LIBRARY=$(echo "$fast"/libosmo.[sd][oy]* | cut -d ' ' -f 1) PYTHONPATH=tools/python \
        python3 -B -c 'import osmo; assert float("1e-308") / 8 * 8 > 0'
}

a_build_by_hand_says_what_to_do() {
    if cc -ffast-math -c tools/base/exact_math.c -o "$work/guard.o" 2>"$work/said"; then exit 1; fi
    grep -e -fno-fast-math "$work/said"
}

check it_builds
check a_run_ends_where_a_plain_one_does
check a_value_that_is_no_number_is_refused
check the_library_leaves_its_hosts_tiny_numbers_alone
check a_build_by_hand_says_what_to_do
