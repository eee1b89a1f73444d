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
}

# in_source MAKE-ARGUMENT...: from a home of its own.
in_source() { HOME="$away/my home" user_make -C "$away/osmo-$VERSION" "$@"; }

# shellcheck disable=SC2088 # dash and zsh leave such a tilde to make
a_tilde_means_home_in_any_shell() {
    for name in PREFIX prefix; do
        in_source install "$name=~/.local"
        test -x "$away/my home/.local/bin/osmo"
        grep -Fx "prefix=$away/my home/.local" "$away/my home/.local/share/pkgconfig/osmo.pc"
        in_source uninstall "$name=~/.local"
        find "$away/my home/.local" ! -type d | nothing
    done
    test ! -e "$away/osmo-$VERSION/~"
}

each_folder_may_be_named() {
    in_source install DESTDIR="$away/parts" prefix=/usr libdir=/usr/lib/x86 bindir=/b includedir=/i
    cd "$away/parts" || exit
    ls b/osmo i/osmo.h usr/lib/x86/libosmo.so
    test ! -e usr/lib/libosmo.so
    grep -Fx includedir=/i usr/share/pkgconfig/osmo.pc
    env -u OSMO_LIBRARY PYTHONPATH="$(dirname "$(find usr/lib -type d -name osmo)")" \
        python3 -B -c 'import osmo'
}

another_make_is_told_of_gnu_make() {
    cd "$away/osmo-$VERSION" || exit
    env -u MAKEFLAGS bmake 2>&1 | grep 'needs GNU make'
}

# A program that was linked with it must not be given a library with a larger osmo_desc.
the_shared_library_has_a_soname_and_only_its_own_names() {
    cd "$away" || exit
    printf '#include <osmo.h>\n#include <stdio.h>\nint main(void) { puts(osmo_version()); }\n' >v.c
    cc v.c -I"$root/include" -L"$root/lib" -losmo -o version
    readelf -d version | grep -F "[libosmo.so.${VERSION%.*}]"
    test "$(LD_LIBRARY_PATH="$root/lib" ./version)" = "$VERSION"
    nm -D --defined-only "$root/lib/libosmo.so" | awk '$3 !~ /^(osmo)?_/' | nothing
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
    find "$away/stage" ! -type d -o -name osmo | nothing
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
check a_tilde_means_home_in_any_shell
check each_folder_may_be_named
check another_make_is_told_of_gnu_make
rm -rf "$away/osmo-$VERSION"
check the_shared_library_has_a_soname_and_only_its_own_names
check installed_command_runs_the_main_job
check pkg_config_finds_the_installed_header
check python_finds_the_installed_library
check uninstall_leaves_no_file
check clone_runs_the_main_job
check cmake_fetches_the_header
