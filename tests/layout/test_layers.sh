#!/bin/sh
# Each folder of tools/ uses only those before it in LAYERS, and no files call each other in a
# circle.
. tests/support/check.sh

# includes PATTERN FOLDER...: the lines that include a header whose path matches.
includes() {
    pattern=$1
    shift
    grep -rnE "^ *# *include *[\"<]($pattern)" "$@" || true
}

a_layer_includes_only_those_below() {
    above="bench|\.\."
    for layer in $(echo "${LAYERS:?}" | awk '{ for (i = NF; i > 0; i--) print $i }'); do
        includes "($above)/" "tools/$layer" | nothing
        above="$above|$layer"
    done
}

base_and_formats_know_nothing_of_osmo() {
    includes 'osmo\.h' tools/base tools/formats | nothing
}

# A line "USER DEFINER" for each use of a name from another source file, without tools/ and .c.
list_calls() {
    for layer in $LAYERS; do
        for source in "tools/$layer"/*.c; do set -- "$@" "${source%.c}.o"; done
    done
    (cd "$BUILD" && nm -A -P -g "$@") | sed 's|^tools/||; s|\.o:||' |
        awk '$3 == "U" { used[$1 " " $2] = 1; next }
             $3 ~ /^[TDBRS]$/ { home[$2] = $1 }
             END { for (use in used) {
                       split(use, part)
                       if (part[2] in home) print part[1], home[part[2]]
                   } }'
}

a_layer_calls_only_those_below() {
    awk -F '[ /]' -v layers="$LAYERS" 'index(layers, $1) < index(layers, $3)' "$work/calls" | nothing
}

# Some versions of tsort only warn of a circle.
no_files_call_each_other_in_a_circle() {
    grep -q '^command/main base/platform$' "$work/calls"
    tsort "$work/calls" 2>&1 >"$work/order" | nothing
}

check a_layer_includes_only_those_below
check base_and_formats_know_nothing_of_osmo
if command -v tsort >/dev/null &&
    nm -P -g "$BUILD/tools/command/main.o" 2>/dev/null | grep -q 'platform_start U'; then
    list_calls >"$work/calls"
    check a_layer_calls_only_those_below
    check no_files_call_each_other_in_a_circle
else
    echo "skip the calls between files: they need tsort, and an nm that reads these objects"
fi
