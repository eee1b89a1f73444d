#!/bin/sh
# Prints the laboratory's page: lab.html, with each line "@include FILE" replaced by that file, and
# "@data" by the solver and the experiments in base64.
# Usage: sh assemble.sh SOLVER.wasm EXPERIMENT.ini...
set -eu
tools=$(dirname "$0")/..

print_data() {
    echo "<script type=\"text/plain\" $1>"
    base64 <"$2"
    echo "</script>"
}

solver=$1
shift
while IFS= read -r line; do
    case $line in
    "@include "*) cat "$tools/${line#@include }" ;;
    @data)
        print_data 'id="solver"' "$solver"
        for experiment; do
            name=$(basename "$experiment" .ini | sed 's/^[0-9]*_//; s/[^A-Za-z0-9_-]/_/g')
            print_data "class=\"experiment\" data-name=\"$name\"" "$experiment"
        done
        ;;
    *) printf '%s\n' "$line" ;;
    esac
done <"$tools/lab/lab.html"
