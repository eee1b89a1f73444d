#!/bin/sh
# Builds osmo with other compilers, C libraries and processors, and runs tests on each.
# Usage: BUILD=build tests/embedding/platforms.sh [PLATFORM]...
# shellcheck disable=SC2086 # $runner is a list of words
. tests/support/check.sh
top=$PWD
builds=$(cd "$BUILD" && pwd)/platforms
native=$builds/../osmo

# Emulated arithmetic is slow, so these get the tests that depend most on the platform.
emulated="faults_memory faults_checkpoint faults_values faults_host"

# tcc does not optimise, so it is spared the tests with the most arithmetic.
long="case_units command hard output solver validate"

# short_run FOLDER COMMAND...
short_run() {
    folder=$1
    shift
    "$@" run examples/droplet.ini --set model.epsilon=0.3 --set domain.width=5 \
        --set time.end=0.2 --set output.every=0.1 --out "$folder" --quiet --force
}

last_volume() {
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "volume") column = i }
             END { print $column }' "$1/diagnostics.csv"
}

command_agrees_with_this_machine() {
    short_run "$BUILD/here" "$native"
    short_run "$BUILD/there" $runner "$BUILD/osmo$exe"
    test -s "$BUILD/there/report.html"
    awk -v here="$(last_volume "$BUILD/here")" -v there="$(last_volume "$BUILD/there")" \
        'BEGIN { print here, there; exit !(here > 0 && (there / here - 1) ^ 2 < 1e-12) }'
}

# build_and_test MAKE-VARIABLE=VALUE...
build_and_test() {
    "${MAKE:-make}" -s test BUILD="$BUILD" RUNNER="$runner" "$@" >"$work/tests" 2>&1 ||
        echo "FAIL make test on $platform"
    # A static libgomp warns of dlopen(), which only its unused OpenACC part calls.
    grep -vE '^[0-9]+ passed, |goacc_profiling|dlopen' "$work/tests"
    check command_agrees_with_this_machine
}

# A program that loads the library runs with nothing else beside it.
windows_needs_no_dll_of_the_compiler() {
    "${MAKE:-make}" -s shared BUILD="$BUILD" CC=x86_64-w64-mingw32-gcc AR=x86_64-w64-mingw32-ar
    x86_64-w64-mingw32-objdump -p "$BUILD/libosmo.dll" "$BUILD/osmo.exe" |
        awk '/DLL Name: lib/' | nothing
    printf '#include "osmo.h"\nint main(void) { return !osmo_version(); }\n' >"$BUILD/user.c"
    x86_64-w64-mingw32-gcc -I. "$BUILD/user.c" "$BUILD/libosmo.dll" -o "$BUILD/user.exe"
    wine "$BUILD/user.exe"
}

small_machine_runs_on_a_cortex_m7() {
    arm-none-eabi-gcc -std=c99 -Os -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16 -nostartfiles \
        -Wl,--section-start=.vectors=0,--entry=reset --specs=nano.specs \
        examples/small_machine.c tests/embedding/cortex_m.c -o "$BUILD/small.elf" -lm
    timeout 600 qemu-system-arm -M mps2-an500 -nodefaults -display none -nic none -semihosting \
        -kernel "$BUILD/small.elf" 2>"$BUILD/figures"
    arm-none-eabi-size "$BUILD/small.elf" | awk 'END { print "code", $1 + $2, "bytes" }' \
        >>"$BUILD/figures"
    awk '$1 == "stack" { fits = $2 <= 20480 } END { exit !fits }' "$BUILD/figures"
}

run_platform() {
    runner='' exe=''
    case $platform in
    tcc)
        .ci/need.sh tcc
        build_and_test CC=tcc EXCEPT="$long"
        ;;
    musl)
        .ci/need.sh musl-tools
        build_and_test CC=musl-gcc LDFLAGS=-static OPENMP=
        ;;
    x86-32)
        .ci/need.sh gcc-i686-linux-gnu libc6-dev-i386-cross qemu-user
        runner=qemu-i386
        # qemu runs x87 arithmetic hundreds of times slower than the real thing.
        build_and_test CC="i686-linux-gnu-gcc -msse2 -mfpmath=sse" LDFLAGS=-static ONLY="$emulated"
        ;;
    aarch64)
        .ci/need.sh gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
        runner=qemu-aarch64
        build_and_test CC=aarch64-linux-gnu-gcc LDFLAGS=-static ONLY="$emulated"
        ;;
    mingw)
        .ci/need.sh gcc-mingw-w64-x86-64-win32 wine wine64
        export WINEPREFIX="$BUILD/wine" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
        export LC_ALL=C.UTF-8
        runner=wine exe=.exe
        mkdir -p "$WINEPREFIX" && wineserver -p && wineboot >/dev/null 2>&1
        trap 'wineserver -k' EXIT
        build_and_test CC=x86_64-w64-mingw32-gcc AR=x86_64-w64-mingw32-ar EXCEPT=command
        check windows_needs_no_dll_of_the_compiler
        ;;
    wasm)
        .ci/need.sh clang lld llvm wasi-libc libclang-rt-dev-wasm32
        command -v node >/dev/null || .ci/need.sh nodejs
        # Node's fast calls into WASI can crash it (nodejs/node, issue 46777).
        runner="node --no-warnings --no-turbo-fast-api-calls $top/tests/embedding/wasi.mjs"
        # The linker's own 64 KB of stack is too little for the command, and overflows silently.
        build_and_test CC="clang --target=wasm32-wasi" AR=llvm-ar EXCEPT=command \
            LDFLAGS=-Wl,--stack-first,-z,stack-size=1048576
        ;;
    cortex-m7)
        .ci/need.sh gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm
        check small_machine_runs_on_a_cortex_m7
        grep 'bytes$' "$BUILD/figures" | sed 's/^/  /'
        ;;
    *) echo "FAIL there is no platform named $platform" ;;
    esac
}

[ $# -gt 0 ] || set -- tcc musl x86-32 aarch64 mingw wasm cortex-m7
for platform in "$@"; do
    BUILD=$builds/$platform
    mkdir -p "$BUILD"
    (run_platform) >"$BUILD/log" 2>&1
    grep -v '^ok ' "$BUILD/log"
    echo "$platform: $(tests/tally.sh "$BUILD/log")"
    cat "$BUILD/log" >>"$work/all"
done
tests/tally.sh "$work/all"
