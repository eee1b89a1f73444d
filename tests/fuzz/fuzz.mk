# make fuzz runs libFuzzer on each reader for FUZZ_SECONDS, and make fuzz-npy on one of them.
# It needs clang with its sanitizer libraries. A failing input is left in $(BUILD)/fuzz/.
FUZZ_CC ?= clang
FUZZ_SECONDS ?= 600
FUZZ = $(BUILD)/fuzz
FUZZ_HARNESSES = case expression checkpoint sheet inflate
# These share one harness, and each starts from files of its own format.
FUZZ_RASTERS = npy png tiff bmp pnm matrix
FUZZ_READERS = $(FUZZ_HARNESSES) $(FUZZ_RASTERS)
FUZZ_FLAGS = -std=c99 -I. -Itools -Itests -O1 -g $(SANITIZERS)
FUZZ_SOURCES = tests/fuzz/no_files.c $(filter-out tools/base/platform%, \
    $(wildcard tools/base/*.c tools/formats/*.c tools/formulas/*.c tools/masks/*.c tools/case/*.c))

$(FUZZ)/%.o: %.c osmo.h $(wildcard tools/*/*.h tests/fuzz/*.h)
	@command -v $(FUZZ_CC) >/dev/null || \
	    { echo "make fuzz needs clang (Debian: clang libclang-rt-dev)" >&2; exit 1; }
	@mkdir -p $(@D)
	$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link -c $< -o $@

$(FUZZ)/readers.a: $(FUZZ_SOURCES:%.c=$(FUZZ)/%.o)
	rm -f $@ && $(AR) rcs $@ $^

$(FUZZ_HARNESSES:%=$(FUZZ)/%): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o
$(FUZZ_RASTERS:%=$(FUZZ)/%): $(FUZZ)/tests/fuzz/raster.o
# The solver takes minutes to compile with the sanitizers, and only these need it.
$(FUZZ)/case $(FUZZ)/expression $(FUZZ)/checkpoint: $(FUZZ)/tools/library.o
$(FUZZ_READERS:%=$(FUZZ)/%): $(FUZZ)/readers.a
	$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer $(filter %.o,$^) $(filter %.a,$^) -o $@ -lm

$(FUZZ)/seeded: $(BUILD)/tests/fuzz/seeds.o $(BUILD)/libtools.a
	mkdir -p $(FUZZ_READERS:%=$(FUZZ)/inputs/%)
	$(LINK) $^ -o $(FUZZ)/seeds -lm
	$(FUZZ)/seeds $(FUZZ)/inputs
	cp examples/*.ini $(FUZZ)/inputs/case
	touch $@

$(FUZZ_READERS:%=fuzz-%): fuzz-%: $(FUZZ)/% $(FUZZ)/seeded
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=60 -verbosity=0 -print_final_stats=1 \
	    -artifact_prefix=$(FUZZ)/$*- $(FUZZ)/inputs/$*

fuzz: $(FUZZ_READERS:%=fuzz-%)
.PHONY: fuzz $(FUZZ_READERS:%=fuzz-%)
