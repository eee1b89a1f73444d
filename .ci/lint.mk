# `make lint` checks every source file, and `make lint FILES="a.c b.py"` the files named.
# Needs clang, clang-format, clang-tidy, libomp-dev, flake8, mypy, shellcheck, eslint,
# node-typescript and node-css-tree.

sources = $(wildcard $(foreach dir,examples tests tools,$(dir)/$(1) $(dir)/*/$(1) $(dir)/*/*/$(1)))
FILES = osmo.h .ci/run $(wildcard .ci/*.sh .ci/*.js) \
    $(foreach kind,c h py sh js css,$(call sources,*.$(kind)))
STRICT = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror
LINT_FLAGS = -x c -std=c99 -I. -Itools -Itests -fopenmp
LINT_C = $(addprefix lint/,$(filter %.c osmo.h,$(FILES)))
LINT_HEADERS = $(addprefix lint/,$(filter-out osmo.h,$(filter %.h,$(FILES))))
LINT_PYTHON = $(addprefix lint/,$(filter %.py,$(FILES)))
LINT_SHELL = $(addprefix lint/,$(filter %.sh .ci/run,$(FILES)))
LINT_SCRIPT = $(addprefix lint/,$(filter %.js,$(FILES)))
LINT_STYLE = $(addprefix lint/,$(filter %.css,$(FILES)))
LINT_ALL = $(LINT_C) $(LINT_HEADERS) $(LINT_PYTHON) $(LINT_SHELL) $(LINT_SCRIPT) $(LINT_STYLE)

lint: $(LINT_ALL)

# The analyser follows a third of its usual number of paths, to keep CI short.
TIDY_FLAGS = -fno-caret-diagnostics -Xclang -analyzer-config -Xclang max-nodes=75000

# Inside the solver it cannot know that a cell has nodes or which optional arrays a job comes with,
# and the operator macros take types as arguments. The sanitizers cover the first two.
HOLD_SOLVER := lint/osmo.h $(addprefix lint/,$(shell grep -l 'define OSMO_IMPLEMENTATION' \
    /dev/null $(call sources,*.c)))
$(HOLD_SOLVER): SPARED = -clang-analyzer-core.UndefinedBinaryOperatorResult \
    -clang-analyzer-core.NullDereference -bugprone-macro-parentheses

# gcc finds overflows and unset variables only while it optimises. Once is enough for the solver.
LINT_LEVEL = -O2
$(filter-out lint/osmo.h,$(HOLD_SOLVER)): LINT_LEVEL = -O0
lint/osmo.h: LINT_FLAGS += -DOSMO_IMPLEMENTATION

$(LINT_C): lint/%:
	@echo "lint $*"
	@clang-format --dry-run --Werror $*
	@gcc $(LINT_FLAGS) $(STRICT) $(LINT_LEVEL) -S $* -o /dev/null
	@clang $(LINT_FLAGS) $(STRICT) -fsyntax-only $*
	@clang-tidy --quiet --checks="$$(echo $(SPARED) | tr ' ' ,)" $* -- $(LINT_FLAGS) $(TIDY_FLAGS)

# The other checks reach a header through the files that include it.
$(LINT_HEADERS): lint/%:
	@echo "lint $*"
	@clang-format --dry-run --Werror $*

$(LINT_PYTHON): lint/%:
	@echo "lint $*"
	@flake8 --max-line-length 100 $*
	@mypy --cache-dir $(BUILD)/mypy/$(*D) --no-error-summary --disallow-untyped-defs \
	    --no-site-packages --ignore-missing-imports $*

$(LINT_SHELL): lint/%:
	@echo "lint $*"
	@shellcheck --external-sources $*

# Debian keeps its modules here, where a Node.js from elsewhere does not look.
$(LINT_SCRIPT) $(LINT_STYLE): export NODE_PATH = /usr/share/nodejs

$(LINT_SCRIPT): lint/%:
	@echo "lint $*"
	@eslint --format unix --no-ignore --no-eslintrc --config .ci/eslint.json $*
	@tsc --noEmit --allowJs --checkJs --noImplicitAny --skipLibCheck --target es2020 $*

$(LINT_STYLE): lint/%:
	@echo "lint $*"
	@node .ci/check_style.js $*

.PHONY: lint $(LINT_ALL)
