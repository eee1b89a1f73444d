# make bench needs only the compiler; make bench-peers needs FEniCSx and SciPy.
# PARTS="roofline scaling" runs those parts alone.
BENCH = $(BUILD)/bench
BENCH_PARTS = $(or $(PARTS),roofline droplet two-drops scaling flags threads)
bench_objects = $(patsubst %,$(BUILD)/tools/bench/%.o,$(1))
NATIVE = -O3 $(call accepted,-march=native)
SYSTEM_PYTHON ?= /usr/bin/python3

$(call bench_objects,machine): override CFLAGS += $(NATIVE) $(call accepted,-ffp-contract=fast)

# The solver as a user would compile it, with no flags but these.
$(BENCH)/plain.o $(BENCH)/native.o: $(BENCH)/%.o: tools/library.c osmo.h
	@mkdir -p $(@D)
	$(CC) -I. $(if $(filter plain,$*),-O2,$(NATIVE)) -c $< -o $@

# A copy of the solver that comes before the archive takes the place of the one in it.
BENCH_PROGRAMS = $(addprefix $(BENCH)/,bench timed timed-plain timed-native)
$(BENCH)/bench: $(call bench_objects,main machine probes roofline profile scaling contests)
$(BENCH)/timed: $(call bench_objects,timed)
$(BENCH)/timed-plain: $(call bench_objects,timed) $(BENCH)/plain.o
$(BENCH)/timed-native: $(call bench_objects,timed) $(BENCH)/native.o
$(BENCH_PROGRAMS): $(call bench_objects,common) $(BUILD)/libtools.a
	@mkdir -p $(@D)
	$(call brief,link $@) $(LINK) $(filter %.o,$^) $(filter %.a,$^) -o $@ -lm

bench: $(BENCH)/bench $(if $(filter threads,$(BENCH_PARTS)),$(COMMAND)) \
    $(if $(filter flags,$(BENCH_PARTS)),$(BENCH)/timed-plain $(BENCH)/timed-native)
	@for part in $(BENCH_PARTS); do $< $$part $(BUILD) || exit 1; done

# OpenBLAS gets one thread, and its own choice of kernels.
bench-peers: $(BENCH)/timed
	@.ci/need.sh python3-dolfinx python3-scipy libopenblas0-pthread
	@unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE; OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	    $(SYSTEM_PYTHON) -B tools/bench/peers.py $< $(PARTS)

.PHONY: bench bench-peers
