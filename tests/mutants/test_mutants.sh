#!/bin/sh
# The list of planted changes still fits the sources. `make mutants` tries them.
. tests/support/check.sh
. tests/mutants/list.sh

each_old_text_stands_exactly_once() {
    all_mutants | grep -q .
    for name in $(all_mutants); do
        planted "$name" >"$work/changed" || echo "mend $name in $list"
    done | nothing
}

# The validation makes up its tests' names from those of its parts.
each_named_test_is_there() {
    for name in $(all_mutants); do
        test=$(field "$name" test)
        case ${test#* } in
        validate_*) grep -qF "{\"${test#* validate_}\"," tests/validate/parts.c ;;
        *) grep -qw -e "${test#* }" "${test% *}" ;;
        esac || echo "mend the test of $name in $list"
    done | nothing
}

check each_old_text_stands_exactly_once
check each_named_test_is_there
