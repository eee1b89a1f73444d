#!/bin/sh
# The last commit as pip installs it, with no network: from its folder, from packages built there,
# and from a git URL.
. tests/support/check.sh
top=$PWD
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT
clone="$away/my clone"
unset OSMO_LIBRARY PYTHONPATH BUILD
export CFLAGS=-O0 # it compiles in a fraction of the time

pip() { "$away/venv/bin/python" -m pip --disable-pip-version-check --no-cache-dir -q "$@"; }

# Installs, reads a case, and uninstalls. The case's drop has the area pi / 4.
installs() {
    cd "$away" || exit
    pip install --no-index "$1"
    venv/bin/python -c 'import importlib.metadata, osmo, sys
assert importlib.metadata.version("osmo") == osmo.__version__ == sys.argv[1]
assert abs(osmo.load("drop.ini", epsilon=0.04).volume / 0.7854 - 1) < 0.02' "$VERSION"
    pip uninstall -y osmo
    find venv -iname '*osmo*' | nothing
}

there_is_a_clone_and_an_environment() {
    git clone -q "file://$top" "$clone"
    "$PYTHON" -m venv "$away/venv"
    printf '%s\n' '[domain]' 'width = 2' 'height = 2' '[model]' 'membrane = thin' '[initial]' \
        'phi = circle(1, 1, 0.5)' '[time]' 'end = 1' >"$away/drop.ini"
}

pip_installs_the_folder_and_leaves_it_clean() {
    installs "$clone/tools/python"
    git -C "$clone" status --short | nothing
}

pip_installs_from_a_git_url() { installs "git+file://$top#subdirectory=tools/python"; }

# python -m build makes its wheel from the source package, so that is tried too.
pip_installs_a_built_package() {
    cd "$clone/tools/python" || exit
    "$PYTHON" -m build --no-isolation --outdir "$away/packages"
    rm -rf "$clone"
    test -s "$away/packages/osmo-$VERSION.tar.gz"
    installs "$away"/packages/*.whl
}

a_compiler_that_fails_is_explained() {
    if CC=false pip install --no-index "$away/packages/osmo-$VERSION.tar.gz" 2>"$away/said"; then
        exit 1
    fi
    grep 'a C99 compiler' "$away/said"
}

check there_is_a_clone_and_an_environment
check pip_installs_the_folder_and_leaves_it_clean
check pip_installs_from_a_git_url
check pip_installs_a_built_package
check a_compiler_that_fails_is_explained
