# make validate runs the solver's own tests, then every part; PARTS="cavity wave" runs those alone.
VALIDATE = $(BUILD)/validate$(EXE)
VALIDATE_PARTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out %/main.c %/test_validate.c,$(wildcard tests/validate/*.c)))
SOLVER_TESTS = $(if $(PARTS),,$(patsubst %.c,$(BUILD)/%$(EXE),$(wildcard tests/solver/test_solver*.c)))

# It holds the tools as well, so that it links in any order.
$(BUILD)/libvalidate.a: $(VALIDATE_PARTS) $(BUILD)/tools/paper/manufactured.o $(TOOLS)
	$(call brief,archive $@) rm -f $@ && $(AR) rcs $@ $^

$(VALIDATE): $(BUILD)/tests/validate/main.o $(BUILD)/libvalidate.a
	$(call brief,link $@) $(LINK) $^ -o $@ -lm

$(BUILD)/tests/validate/test_validate$(EXE): $(BUILD)/libvalidate.a

validate: $(VALIDATE) $(SOLVER_TESTS)
	@$(if $(SOLVER_TESTS),BUILD=$(BUILD) tests/run.sh $(SOLVER_TESTS))
	@BUILD=$(BUILD) $(VALIDATE) $(PARTS)

.PHONY: validate
