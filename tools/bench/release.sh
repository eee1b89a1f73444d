#!/bin/sh
# Builds the command of an earlier commit of this project as FOLDER/build/osmo. Where git or the
# commit is missing it says so and succeeds, so that the rest of the benchmark can run.
# Usage: release.sh COMMIT FOLDER [FURTHER_TARGET]...
set -eu
commit=$1
folder=$2
shift 2

do_without() {
    echo "The earlier release cannot be built: $1" >&2
    exit 0
}

if [ ! -d "$folder" ]; then
    command -v git >/dev/null || do_without "git is not installed."
    git rev-parse --git-dir >/dev/null 2>&1 ||
        do_without "this copy of osmo has no git history. Use a clone."
    git cat-file -e "$commit^{commit}" 2>/dev/null ||
        do_without "this history lacks commit $commit. If it is shallow, run git fetch --unshallow."
    rm -rf "$folder.part"
    mkdir -p "$folder.part"
    git archive -o "$folder.part/source.tar" "$commit"
    (cd "$folder.part" && tar -xf source.tar && rm source.tar)
    mv "$folder.part" "$folder"
fi
# The compiler and its flags come from the make that runs this, so both releases are built alike.
${MAKE:-make} -s -C "$folder" BUILD=build build/osmo "$@"
