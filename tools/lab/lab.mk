# make lab builds $(BUILD)/lab.html, with the solver and the case reader as WebAssembly.
WASM_CC ?= clang --target=wasm32-wasi
WASM_AR ?= llvm-ar
WASM_FLAGS = -std=c99 -I. -Itools -O2 -msimd128 -mnontrapping-fptoint
LAB = $(BUILD)/lab.html
LAB_BUILD = $(BUILD)/wasm
LAB_EXPERIMENTS ?= $(sort $(wildcard examples/lab/*.ini))
LAB_SOURCES = $(wildcard tools/lab/*.c)
LAB_LIBRARY = $(patsubst %.c,$(LAB_BUILD)/%.o,$(filter-out tools/command/%,$(TOOL_SOURCES)))
LAB_EXPORTS = malloc free $(shell grep -o 'lab_[a-z]*' tools/lab/exports.h)

# The linker's own 64 KB of stack is too little for the reader. Put first, it cannot overflow unseen.
WASM_LINK = -mexec-model=reactor -Wl,--stack-first,-z,stack-size=2097152,--strip-all \
    $(LAB_EXPORTS:%=-Wl,--export=%)

need-wasm:
	@.ci/need.sh clang lld llvm wasi-libc libclang-rt-dev-wasm32
	@mkdir -p $(LAB_BUILD) && echo 'int main(void) { return 0; }' | \
	    $(WASM_CC) -x c - -o $(LAB_BUILD)/probe.wasm || \
	    { echo "make lab needs clang, lld and wasi-libc. Set WASM_CC if they are elsewhere." >&2; false; }

$(LAB_BUILD)/%.o: %.c | need-wasm
	@mkdir -p $(@D)
	$(call brief,compile $< for the browser) $(WASM_CC) $(WASM_FLAGS) -MMD -MP -c $< -o $@

$(LAB_BUILD)/libtools.a: $(LAB_LIBRARY)
	$(call brief,archive $@) rm -f $@ && $(WASM_AR) rcs $@ $^

$(LAB_BUILD)/lab.wasm: $(LAB_SOURCES:%.c=$(LAB_BUILD)/%.o) $(LAB_BUILD)/libtools.a
	$(call brief,link $@) $(WASM_CC) $(WASM_LINK) $^ -o $@

lab: $(LAB_BUILD)/lab.wasm
	$(call brief,write $(LAB)) sh tools/lab/assemble.sh $< $(LAB_EXPERIMENTS) >$(LAB).part && \
	    mv $(LAB).part $(LAB)

-include $(wildcard $(LAB_BUILD)/tools/*.d $(LAB_BUILD)/tools/*/*.d)
.PHONY: lab need-wasm
