BUILD ?= build
CFLAGS ?= -O2
OPENMP ?= $(shell echo 'int main(void){return 0;}' | $(CC) -fopenmp -include omp.h -x c - -o /dev/null 2>/dev/null && echo -fopenmp)
OPENMP := $(OPENMP)
COMPILE = $(CC) -std=c99 -I. -Itools $(CPPFLAGS) $(CFLAGS) $(OPENMP) -MMD -MP
LINK = $(CC) $(CFLAGS) $(OPENMP) $(LDFLAGS)

TOOLS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out tools/main.c,$(wildcard tools/*.c)))
TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/test_*.c))

all: $(BUILD)/osmo

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(BUILD)/libtools.a: $(TOOLS)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/osmo: $(BUILD)/tools/main.o $(BUILD)/libtools.a
	$(LINK) $^ -o $@ -lm

$(TESTS): $(BUILD)/tests/%: $(BUILD)/tests/%.o $(BUILD)/libtools.a
	$(LINK) $^ -o $@ -lm

demo: $(BUILD)/osmo
	$(BUILD)/osmo run examples/droplet.ini --out $(BUILD)/demo --force

test: $(BUILD)/osmo $(TESTS)
	@BUILD=$(BUILD) tests/run.sh $(TESTS)

clean:
	rm -rf $(BUILD)

-include $(wildcard .ci/*.mk tools/*/*.mk tests/*/*.mk)
-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
.PHONY: all demo test clean
