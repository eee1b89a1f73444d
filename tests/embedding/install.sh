#!/bin/sh
# The last commit as a user gets it, away from the checkout: installed from its tarball, cloned,
# fetched by CMake, and loaded by Python.
. tests/support/check.sh
top=$PWD
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT
prefix="/opt/my tools"
root="$away/stage$prefix"

# The make that runs this script must not pass its variables on.
user_make() { env -u MAKEFLAGS -u MAKELEVEL -u BUILD make -s -j2 "$@"; }

# drop_shrinks COMMAND CASE: the main job, with a thick interface and cut short.
drop_shrinks() {
    "$1" run "$2" --set model.epsilon=0.15 --set time.end=1 --out results --force
    test -s results/report.html
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "volume") column = i }
             NR == 2 { first = $column } { last = $column }
             END { exit !(last > 0 && last < first) }' results/diagnostics.csv
}

tarball_builds_and_installs() {
    user_make dist BUILD="$away"
    cd "$away" || exit
    tar xzf "osmo-$VERSION.tar.gz"
    user_make -C "osmo-$VERSION" install DESTDIR="$away/stage" PREFIX="$prefix"
    rm -r "osmo-$VERSION"
}

installed_command_runs_the_main_job() {
    cd "$away" || exit
    "$root/bin/osmo" --version | grep -F "$VERSION"
    "$root/bin/osmo" new droplet
    drop_shrinks "$root/bin/osmo" droplet.ini
}

pkg_config_finds_the_installed_header() {
    cd "$away" || exit
    export PKG_CONFIG_LIBDIR="$root/share/pkgconfig"
    test "$(pkg-config --modversion osmo)" = "$VERSION"
    test "$(pkg-config --variable=prefix osmo)" = "$prefix"
    flags=$(PKG_CONFIG_SYSROOT_DIR="$away/stage" pkg-config --cflags --libs osmo)
    eval "cc \"\$top/examples/cmake/main.c\" $flags -o couette"
    ./couette | grep '0\.250$'
}

# The well-stirred model gives 0.562 of the volume after a minute.
python_finds_the_installed_library() {
    cd "$away" || exit
    env -u OSMO_LIBRARY -u PYTHONDONTWRITEBYTECODE PYTHONPATH="$root/lib/python3/site-packages" \
        python3 "$top/examples/from_python.py" >volumes
    grep -E '^t =  60 s.* 0\.5[567][0-9]$' volumes
}

uninstall_leaves_no_file() {
    test -f "$root/include/osmo.h"
    user_make uninstall DESTDIR="$away/stage" PREFIX="$prefix"
    find "$away/stage" -type f | nothing
}

clone_runs_the_main_job() {
    git clone -q "file://$top" "$away/clone"
    cd "$away/clone" || exit
    user_make CFLAGS=-O1 all shared
    env -u OSMO_LIBRARY PYTHONPATH=tools/python python3 -c 'import osmo'
    git status --short | nothing
    drop_shrinks build/osmo examples/droplet.ini
}

cmake_fetches_the_header() {
    unset MAKEFLAGS
    cmake -S examples/cmake -B "$away/cmake" -DOSMO_URL="file://$top" -DCMAKE_BUILD_TYPE=Debug \
        -DOSMO_TAG="$(git rev-parse HEAD)"
    cmake --build "$away/cmake"
    "$away/cmake/drop" | grep '0\.250$'
}

check tarball_builds_and_installs
check installed_command_runs_the_main_job
check pkg_config_finds_the_installed_header
check python_finds_the_installed_library
check uninstall_leaves_no_file
check clone_runs_the_main_job
check cmake_fetches_the_header
