# make bench needs the compiler, and git for release 1.1. make bench-peers needs FEniCSx and SciPy.
# PARTS="demo roofline" runs those parts alone. tools/bench/README.md has the parts and the figures.
BENCH = $(BUILD)/bench
RELEASE_1_1 = c4ab99e766242315b5400cadc6ab0d0555c525d7
INSPECTED = roofline profile scaling
BESIDE_RELEASE = demo sphere one-cell compile slow two-drops
BENCH_PARTS = $(or $(PARTS),box neuron cells $(INSPECTED) flags threads crowded tissue $(BESIDE_RELEASE))
bench_objects = $(patsubst %,$(BUILD)/tools/bench/%.o,$(1))
NATIVE = -O3 $(call accepted,-march=native)
SYSTEM_PYTHON ?= /usr/bin/python3

$(call bench_objects,machine): override CFLAGS += $(NATIVE) $(call accepted,-ffp-contract=fast)

# The solver as a user would compile it, with no flags but these.
$(BENCH)/plain.o $(BENCH)/native.o: $(BENCH)/%.o: tools/library.c osmo.h
	@mkdir -p $(@D)
	$(CC) -I. $(if $(filter plain,$*),-O2,$(NATIVE)) -c $< -o $@

# A copy of the solver that comes before the archive takes the place of the one in it.
TIMERS = $(addprefix $(BENCH)/,timed timed-plain timed-native)
$(TIMERS): $(call bench_objects,timed common)
$(BENCH)/timed-plain: $(BENCH)/plain.o
$(BENCH)/timed-native: $(BENCH)/native.o
$(BENCH)/inspect: $(call bench_objects,inspect common machine probes $(INSPECTED))
$(BENCH)/compare: $(call bench_objects,compare baseline variations many_cells contest outcome)
$(TIMERS) $(BENCH)/inspect $(BENCH)/compare: $(call bench_objects,rows) $(BUILD)/libtools.a
	@mkdir -p $(@D)
	$(call brief,link $@) $(LINK) $(filter %.o,$^) $(filter %.a,$^) -o $@ -lm

bench-release:
	@MAKE="$(MAKE)" tools/bench/release.sh $(RELEASE_1_1) $(BENCH)/release-1.1 build/bench/timed

# $(call for_parts,PARTS,FILES) is FILES if one of those parts is to run.
for_parts = $(if $(filter $(1),$(BENCH_PARTS)),$(2))
bench_line = $(if $(filter $(INSPECTED),$(1)),$(BENCH)/inspect $(1),$(BENCH)/compare $(1) $(BUILD))

# The part compile times the compiler itself, and not a cache in front of it.
bench: $(COMMAND) $(BENCH)/compare $(call for_parts,$(INSPECTED),$(BENCH)/inspect) \
    $(call for_parts,$(BESIDE_RELEASE),bench-release) $(call for_parts,flags,$(TIMERS)) \
    $(call for_parts,sphere,$(BENCH)/timed)
	@export CC="$(filter-out %ccache,$(CC))"; \
	    $(foreach part,$(BENCH_PARTS),$(call bench_line,$(part)) &&) true

# OpenBLAS gets one thread, and its own choice of kernels.
bench-peers: $(BENCH)/timed
	@.ci/need.sh python3-dolfinx python3-scipy libopenblas0-pthread
	@unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE; OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	    $(SYSTEM_PYTHON) -B tools/bench/peers.py $< $(PARTS)

.PHONY: bench bench-release bench-peers
