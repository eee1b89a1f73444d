#!/bin/sh
# The ways in which single-header libraries are known to break in other people's programs.
# LEVEL is the optimisation under which warnings are sought: -O2 finds more, and takes longer.
# shellcheck disable=SC2086 # lists of flags
. tests/support/check.sh
implementation="-DOSMO_IMPLEMENTATION osmo.h"
switches="-DOSMO_STATIC -DOSMO_NO_STDIO -DOSMO_NO_MALLOC -DOSMO_NO_SIMD"
printf '#define OSMO_IMPLEMENTATION\n#include "osmo.h"\n' >"$work/library.c"

no_warning() {
    case $2 in *++*) language=c++ ;; *) language=c ;; esac
    "$@" $STRICT ${LEVEL:--O0} -I. -x $language -S "$work/library.c" -o "$work/library.s"
}

# Two files hold a static copy each, amid the names that other headers and programs take.
crowded_program_runs() {
    "$1" -std=gnu99 -Wall -Werror -I. -c tests/embedding/crowded.c -Dmain=other -o "$work/other.o"
    "$1" -std=gnu99 -Wall -Werror -I. tests/embedding/crowded.c "$work/other.o" -o "$work/both" -lm
    "$work/both"
}

# It makes log, exp and their like into macros, and defines I.
tgmath_may_come_first() {
    "$1" -std=c99 -Wall -Werror -fopenmp -include tgmath.h -I. -fsyntax-only "$work/library.c"
}

# passes TEST COMPILER FLAGS...: the test is plain C, and the library is built with the flags.
passes() {
    program=$1
    shift
    "$@" -I. -c "$work/library.c" -o "$work/library.o"
    gcc -I. -Itests -c "tests/library/test_$program.c" -o "$work/test.o"
    "$@" -x none "$work/test.o" "$work/library.o" -o "$work/test" -lm
    "$work/test"
}

# At -O0 even the static functions and tables are in the symbol table.
symbols_are_prefixed_and_constant() {
    "$1" -fno-pie -x c -c $implementation -o "$work/library.o"
    nm --defined-only --extern-only "$work/library.o" | grep -v ' osmo_[a-z]' | nothing
    nm "$work/library.o" | grep -i ' [bdc] ' | nothing
}

static_build_exports_nothing() {
    gcc -DOSMO_STATIC -x c -c $implementation -o "$work/library.o"
    nm --defined-only --extern-only "$work/library.o" | nothing
}

every_name_at_file_scope_is_prefixed() {
    options=
    for kind in Function GlobalVariable GlobalConstant Typedef Struct Union Enum EnumConstant \
        MacroDefinition; do
        key="key: readability-identifier-naming.$kind"
        options="$options{${key}Prefix, value: osmo_}, {${key}IgnoredRegexp, value: '(osmo|OSMO)_.*'},"
    done
    clang-tidy --quiet --config="{Checks: '-*,readability-identifier-naming', \
        WarningsAsErrors: '*', CheckOptions: [${options%,}]}" osmo.h -- \
        -x c -fopenmp -DOSMO_IMPLEMENTATION
}

public_structs() { gcc "$@" -E -P -x c osmo.h | sed -n '/^typedef struct osmo_.*{/,/^}/p'; }

no_switch_changes_a_struct() {
    public_structs >"$work/structs"
    grep -q memory_size "$work/structs"
    for switch in $switches -fopenmp -DNDEBUG -ffast-math; do
        public_structs $switch | diff "$work/structs" -
    done
}

# Microsoft's compiler has OpenMP 2.0, and wants the index of a loop declared before its pragma.
only_openmp_2_is_used() {
    gcc -fopenmp -E -P -x c $implementation >"$work/expanded"
    grep '^ *#pragma omp' "$work/expanded" >"$work/pragmas"
    grep -E 'reduction *\((min|max)|schedule *\(auto' "$work/pragmas" | nothing
    sed 's/(.*)//' "$work/pragmas" | tr ' ' '\n' | sort -u |
        grep -vxE '#pragma|omp|parallel|for|barrier|single|master|critical|if|num_threads|schedule|reduction|nowait|(first)?private|shared' |
        nothing
    grep -A2 '^ *#pragma omp.* for' "$work/expanded" | grep -E 'for \([a-z_]+ [a-z_]+ *=' | nothing
    gcc -fopenmp -U_OPENMP -D_OPENMP=200203 -x c -c $implementation -o "$work/library.o"
    nm -u "$work/library.o" | grep ' omp_' |
        grep -vE 'omp_(get_(max_threads|num_threads|thread_num|num_procs|wtime)|in_parallel)$' | nothing
}

nothing_changes_the_whole_process() {
    gcc -fopenmp -x c -c $implementation -o "$work/library.o"
    nm -u "$work/library.o" | grep -wE 'setlocale|signal|exit|abort|s?rand|strtok|stderr|stdout' |
        nothing
}

small_machine_needs_no_malloc_or_stdio() {
    gcc -Os -fno-stack-protector -c examples/small_machine.c -o "$work/small.o"
    nm -u "$work/small.o" | grep -E 'alloc|free|printf|put|fopen|fwrite|locale' | nothing
    gcc "$work/small.o" -o "$work/small" -lm
    "$work/small"
}

minimal_builds_as_its_comment_says() {
    cd examples || exit
    cc -O2 minimal.c -lm -o "$work/minimal"
    "$work/minimal" | awk '{ if (NR > 1 && $NF >= last) grew = 1; last = $NF }
                           END { exit grew || NR < 3 }'
}

first_release_compiles_and_runs() {
    clang -std=c99 -I. tests/fixtures/program-1.0.c -o "$work/program" -lm
    cd "$work" && ./program
}

for compiler in gcc clang; do
    for standard in c99 c11 c++11; do
        check no_warning $compiler -std=$standard
        check no_warning $compiler -std=$standard -fopenmp
    done
    for switch in $switches; do check no_warning $compiler -std=c99 $switch; done
    check no_warning $compiler -std=gnu11 -ffast-math
    check crowded_program_runs $compiler
    check tgmath_may_come_first $compiler
    check symbols_are_prefixed_and_constant $compiler
    check passes faults_values $compiler -O1 -ffast-math
done
check passes faults_checkpoint g++ -O1 -x c++ -std=c++11
check static_build_exports_nothing
check every_name_at_file_scope_is_prefixed
check no_switch_changes_a_struct
check only_openmp_2_is_used
check nothing_changes_the_whole_process
check small_machine_needs_no_malloc_or_stdio
check minimal_builds_as_its_comment_says
check first_release_compiles_and_runs
