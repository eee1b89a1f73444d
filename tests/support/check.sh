# shellcheck shell=sh
# The harness for test scripts, which run from the top of the project and source this file.

# An empty folder for this script alone, as an absolute path.
work=${BUILD:-build}/scratch-$(basename "$0" .sh)
rm -rf "$work" && mkdir -p "$work" && work=$(cd "$work" && pwd) || exit 1

# check COMMAND...: one test, named by its words. It fails at its first command that fails, and
# its output is shown only then.
check() {
    (
        set -e
        "$@"
    ) >"$work/log" 2>&1
    # shellcheck disable=SC2181 # inside an `if`, set -e would have no effect
    if [ $? -eq 0 ]; then
        echo "ok $*"
    else
        tail -n 40 "$work/log" | sed 's/^/  /'
        echo "FAIL $*"
    fi
}

# Succeeds if the standard input is empty, and else shows it.
nothing() { ! grep .; }
