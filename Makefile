# make builds $(BUILD)/osmo, and V=1 shows how. tests/README.md lists the other targets.
# GNU make passes over this block, and BSD make stops in it.
ifdef .PARSEFILE
.error osmo needs GNU make, which this system may call gmake
endif

BUILD ?= build
CFLAGS ?= -O2
VERSION := $(shell sed -n 's/^.define OSMO_VERSION "\(.*\)"/\1/p' osmo.h)
EXE := $(if $(findstring mingw,$(shell $(CC) -dumpmachine 2>/dev/null)),.exe)

# $(call accepted,FLAGS,VALUE,MORE) is FLAGS if the compiler, given FLAGS and MORE, builds a program
# that returns VALUE.
accepted = $(shell dir=$$(mktemp -d) && echo 'int main(void) { return $(2); }' >"$$dir/probe.c" && \
    $(CC) $(1) $(3) "$$dir/probe.c" -o "$$dir/probe" >/dev/null 2>&1 && echo $(1); rm -rf "$$dir")
OPENMP ?= $(call accepted,-fopenmp,omp_get_max_threads(),-include omp.h $(LDFLAGS))
OPENMP := $(OPENMP)
DEPENDS := $(call accepted,-MMD -MP,0)

# The tools mark gaps with NaN and open ranges with infinity, which -ffast-math assumes away. So it
# holds for the solver alone. At link time it would flush tiny numbers to 0 in the whole process.
EXACT_MATH := $(call accepted,-fno-fast-math -fno-unsafe-math-optimizations,0)
COMPILE = $(CC) -std=c99 -I. -Itools -Itests $(CPPFLAGS) $(CFLAGS) $(MATH) $(OPENMP) $(DEPENDS)
MATH = $(EXACT_MATH)
CHECKED_LIBRARY = $(BUILD)/tests/support/checked_library.o
$(BUILD)/tools/library.o $(CHECKED_LIBRARY): MATH =

# On Windows, -static spares a user the compiler's own DLLs, such as libgomp-1.dll.
LINK = $(patsubst -Ofast,-O3,$(CC) $(CFLAGS) $(LDFLAGS)) $(EXACT_MATH) $(OPENMP) $(if $(EXE),-static)

# $(call brief,WORDS) before a command prints the words in its place. V=1 shows the commands, and
# make -s neither.
SILENT := $(findstring s,$(firstword -$(MAKEFLAGS)))
brief = $(if $(filter 1,$(V)),,@$(if $(SILENT),,echo "$(1)" &&))

COMMAND = $(BUILD)/osmo$(EXE)
# Each uses only those before it.
LAYERS = base formats formulas masks case results report command
TOOL_SOURCES = tools/library.c $(wildcard $(LAYERS:%=tools/%/*.c))
EMBEDDED = $(patsubst %,$(BUILD)/%.o,$(wildcard tools/report/*.js tools/report/*.css))
EXAMPLES = $(BUILD)/tools/command/example_files.o
TOOLS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out %/main.c,$(TOOL_SOURCES))) $(EMBEDDED) $(EXAMPLES)

# ONLY="faults solver" picks the tests in those folders or whose names begin so, and EXCEPT
# leaves such tests out.
named = $(wildcard $(foreach name,$(1),tests/*/test_$(name)*$(2) tests/$(name)/test_*$(2)))
picked = $(filter-out $(call named,$(EXCEPT),$(1)),$(sort $(call named,$(or $(ONLY),*),$(1))))
TESTS = $(patsubst %.c,$(BUILD)/%$(EXE),$(call picked,.c))
TEST_SCRIPTS = $(call picked,.sh)

all: $(COMMAND)

$(BUILD)/%.o: %.c $(if $(DEPENDS),,osmo.h $(wildcard tools/*/*.h tests/*/*.h))
	@mkdir -p $(@D)
	$(call brief,compile $<) $(COMPILE) -c $< -o $@

$(EMBEDDED): $(BUILD)/%.o: % tools/report/embed.sh
	@mkdir -p $(@D)
	$(call brief,embed $<) sh tools/report/embed.sh $< >$(@:.o=.c) && $(COMPILE) -c $(@:.o=.c) -o $@

# The folder is a prerequisite so that a file's removal counts too.
$(EXAMPLES): examples $(wildcard examples/*.* examples/*/*.*) tools/command/embed_examples.sh \
    tools/command/examples.h tools/report/embed.sh
	@mkdir -p $(@D)
	$(call brief,embed examples) sh tools/command/embed_examples.sh examples >$(@:.o=.c) && \
	    $(COMPILE) -c $(@:.o=.c) -o $@

# The test programs get a solver with assertions, and the command one without.
$(BUILD)/libtools.a: $(TOOLS)
$(BUILD)/libchecked.a: $(CHECKED_LIBRARY) $(filter-out %/library.o,$(TOOLS))
$(BUILD)/libtools.a $(BUILD)/libchecked.a:
	$(call brief,archive $@) rm -f $@ && $(AR) rcs $@ $^

$(COMMAND): $(BUILD)/tools/command/main.o $(BUILD)/libtools.a
	$(call brief,link $@) $(LINK) $^ -o $@ -lm

$(patsubst %.c,$(BUILD)/%$(EXE),$(sort $(call named,*,.c))): %$(EXE): %.o $(BUILD)/libchecked.a
	$(call brief,link $@) $(LINK) $^ -o $@ -lm

demo: $(COMMAND)
	$(COMMAND) run examples/droplet.ini --out $(BUILD)/demo --force

test: $(COMMAND) $(TESTS)
	@BUILD=$(BUILD) LAYERS="$(LAYERS)" LINK="$(LINK)" RUNNER="$(RUNNER)" \
	    tests/run.sh $(TESTS) $(TEST_SCRIPTS)

SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
SANITIZED = BUILD=$(BUILD)/sanitize CFLAGS="-O1 -g1 $(SANITIZERS)"
sanitize:
	$(MAKE) $(SANITIZED) test

# The sanitizers slow the solver's loops tenfold or more, so CI splits the work: the tools' tests
# run on a plain solver, and a sanitized solver gets its quickest tests.
$(BUILD)/tools/library.o $(CHECKED_LIBRARY): COMPILE += $(LIBRARY_FLAGS)
sanitize-tools:
	$(MAKE) sanitize BUILD=$(BUILD)/plain-solver LIBRARY_FLAGS="-O2 -fno-sanitize=all" \
	    EXCEPT="faults hard solver validate"
sanitize-solver:
	$(MAKE) sanitize BUILD=$(BUILD)/no-simd LIBRARY_FLAGS="-O2 -DOSMO_NO_SIMD" ONLY="faults hard cells ions guest"

SEEDS = 0 700
hard-physics: $(BUILD)/tests/solver/test_hard_physics$(EXE)
	$< $(SEEDS)

# Where to install, by the names in GNU's standards. PREFIX is another name for prefix.
PREFIX ?= /usr/local
prefix = $(PREFIX)
exec_prefix = $(prefix)
bindir = $(exec_prefix)/bin
libdir = $(exec_prefix)/lib
includedir = $(prefix)/include
datadir = $(prefix)/share

# $(call full,PATH) starts at the root. dash and zsh hand over the ~ of PREFIX=~/.local as it is.
head = $(firstword $(subst /, ,$(1)))
at_home = $(subst ^$(call head,$(1)),$(shell echo $(call head,$(1))),^$(1))
is_relative = $(filter-out /% %:,$(firstword $(subst :,: ,$(1))))
full = $(if $(filter ~%,$(firstword $(1))),$(call at_home,$(1)),$(if \
    $(call is_relative,$(1)),$(CURDIR)/)$(1))
staged = $(call full,$(DESTDIR))$(call full,$(1))
PACKAGE_FILE = $(call staged,$(datadir))/pkgconfig/osmo.pc
HEADER_FOLDER = $(if $(filter file,$(origin includedir)),$${prefix}/include,$(call full,$(includedir)))

install: $(COMMAND)
	mkdir -p "$(call staged,$(bindir))" "$(call staged,$(includedir))" \
	    "$(call staged,$(datadir))/pkgconfig"
	install -m 755 $(COMMAND) "$(call staged,$(bindir))"
	install -m 644 osmo.h "$(call staged,$(includedir))"
	printf '%s\n' 'prefix=$(call full,$(prefix))' \
	    'includedir=$(HEADER_FOLDER)' 'Name: osmo' 'Version: $(VERSION)' \
	    'Description: Drops and cells whose membrane lets water through and holds solute back' \
	    'Cflags: "-I$${includedir}"' 'Libs: -lm' >"$(PACKAGE_FILE)"
	chmod 644 "$(PACKAGE_FILE)"

uninstall:
	rm -f "$(call staged,$(bindir))/osmo$(EXE)" "$(call staged,$(includedir))/osmo.h" \
	    "$(PACKAGE_FILE)"

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=osmo-$(VERSION)/ -o $(BUILD)/osmo-$(VERSION).tar.gz HEAD

clean:
	rm -rf $(BUILD)

-include $(wildcard .ci/*.mk tools/*/*.mk tests/*/*.mk)
-include $(wildcard $(BUILD)/tools/*.d $(BUILD)/tools/*/*.d $(BUILD)/tests/*/*.d)
.PHONY: all demo test sanitize sanitize-tools sanitize-solver hard-physics install uninstall dist clean
