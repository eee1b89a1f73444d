# make builds $(BUILD)/osmo, and V=1 shows how. tests/README.md lists the other targets.
BUILD ?= build
PREFIX ?= /usr/local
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
COMPILE = $(CC) -std=c99 -I. -Itools -Itests $(CPPFLAGS) $(CFLAGS) $(OPENMP) $(DEPENDS)
LINK = $(CC) $(CFLAGS) $(OPENMP) $(LDFLAGS)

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

$(BUILD)/libtools.a: $(TOOLS)
	$(call brief,archive $@) rm -f $@ && $(AR) rcs $@ $^

$(COMMAND): $(BUILD)/tools/command/main.o $(BUILD)/libtools.a
	$(call brief,link $@) $(LINK) $^ -o $@ -lm

$(patsubst %.c,$(BUILD)/%$(EXE),$(sort $(call named,*,.c))): %$(EXE): %.o $(BUILD)/libtools.a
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
$(BUILD)/tools/library.o: COMPILE += $(LIBRARY_FLAGS)
sanitize-tools:
	$(MAKE) sanitize BUILD=$(BUILD)/plain-solver LIBRARY_FLAGS="-O2 -fno-sanitize=all" \
	    EXCEPT="faults hard solver validate"
sanitize-solver:
	$(MAKE) sanitize BUILD=$(BUILD)/no-simd LIBRARY_FLAGS="-O2 -DOSMO_NO_SIMD" ONLY="faults hard"

SEEDS = 0 700
hard-physics: $(BUILD)/tests/solver/test_hard_physics$(EXE)
	$< $(SEEDS)

ROOT = $(DESTDIR)$(PREFIX)
install: $(COMMAND)
	mkdir -p "$(ROOT)/bin" "$(ROOT)/include" "$(ROOT)/share/pkgconfig"
	install -m 755 $(COMMAND) "$(ROOT)/bin"
	install -m 644 osmo.h "$(ROOT)/include"
	printf '%s\n' 'prefix=$(PREFIX)' 'Name: osmo' 'Version: $(VERSION)' \
	    'Description: Drops and cells whose membrane lets water through and holds solute back' \
	    'Cflags: "-I$${prefix}/include"' 'Libs: -lm' >"$(ROOT)/share/pkgconfig/osmo.pc"
	chmod 644 "$(ROOT)/share/pkgconfig/osmo.pc"

uninstall:
	rm -f "$(ROOT)/bin/osmo$(EXE)" "$(ROOT)/include/osmo.h" "$(ROOT)/share/pkgconfig/osmo.pc"

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=osmo-$(VERSION)/ -o $(BUILD)/osmo-$(VERSION).tar.gz HEAD

clean:
	rm -rf $(BUILD)

-include $(wildcard .ci/*.mk tools/*/*.mk tests/*/*.mk)
-include $(wildcard $(BUILD)/tools/*.d $(BUILD)/tools/*/*.d $(BUILD)/tests/*/*.d)
.PHONY: all demo test sanitize sanitize-tools sanitize-solver hard-physics install uninstall dist clean
