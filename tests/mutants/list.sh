# shellcheck shell=sh
# Reads the list of planted changes. Scripts source this file at the top of the project.
list=$PWD/tests/mutants/mutants.txt

all_mutants() { awk '$1 == "mutant" { print $2 }' "$list"; }

# field MUTANT KEY
field() {
    awk -v name="$1" -v key="$2" '
        $1 == "mutant" { own = $2 == name }
        own && $1 == key { sub(/^[a-z]+ +/, ""); print }' "$list"
}

# planted MUTANT: prints its file with the change. Fails unless the old text is there exactly once.
planted() {
    OLD=$(field "$1" old) NEW=$(field "$1" new) awk '
        BEGIN { old = ENVIRON["OLD"] }
        at = index($0, old) {
            rest = substr($0, at + length(old))
            found += 1 + (index(rest, old) > 0)
            $0 = substr($0, 1, at - 1) ENVIRON["NEW"] rest
        }
        { print }
        END { exit found != 1 }' "$(field "$1" file)"
}
