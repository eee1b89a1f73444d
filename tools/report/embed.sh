#!/bin/sh
# Prints C that holds a file's bytes and a final zero: report.js becomes the array report_js.
# It is a list of numbers, since C99 promises only 4,095 bytes in a string.
# Usage: sh embed.sh FILE
set -eu
bytes=$(od -A n -v -t u1 "$1")
echo "const unsigned char $(basename "$1" | tr .- __)[] = {"
echo "$bytes" | sed 's/[0-9][0-9]*/&,/g'
echo "0};"
