# Fails each allocation of the command in turn, under the sanitizers. Needs a GNU-style linker.

test-allocations:
	$(MAKE) $(SANITIZED) $(BUILD)/sanitize/failing-osmo $(BUILD)/sanitize/fuzz/seeded
	@BUILD=$(BUILD)/sanitize tests/run.sh tests/allocations/fail_each.sh

$(BUILD)/failing-osmo: $(BUILD)/tools/command/main.o $(BUILD)/tests/allocations/failing_malloc.o $(TOOLS)
	$(call brief,link $@) $(LINK) -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc $^ -o $@ -lm

.PHONY: test-allocations
