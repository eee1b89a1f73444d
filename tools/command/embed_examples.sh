#!/bin/sh
# Prints C that holds each case of a folder, and after it the data files that it names.
# tools/command/examples.h declares the list.
# Usage: sh embed_examples.sh FOLDER
set -eu
export LC_ALL=C
embed=$(cd "$(dirname "$0")/.." && pwd)/report/embed.sh
cd "$1"
count=0
entries=

add() {
    count=$((count + 1))
    array=$(sh "$embed" "./$2")
    echo "static const unsigned char file_${count}[] = {${array#*\{}"
    entries="$entries    {\"$1\", \"$2\", file_$count, sizeof file_$count - 1},
"
}

echo '#include "command/examples.h"'
for example in *.ini; do
    add "${example%.ini}" "$example"
    for data in * */*; do
        case $data in
        *.ini | *.md | *.c | *.py | cmake/*) ;;
        *) if [ -f "$data" ] && grep -qwF -e "$data" "$example"; then
            add "${example%.ini}" "$data"
        fi ;;
        esac
    done
done
echo "const example_file example_files[] = {"
echo "$entries    {NULL, NULL, NULL, 0}};"
