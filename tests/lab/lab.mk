# test_live.c runs the laboratory's C as a plain program. check-lab opens its page in browsers.

# It holds the tools as well, so that it links in any order.
$(BUILD)/liblab.a: $(BUILD)/tools/lab/live.o $(TOOLS)
	$(call brief,archive $@) rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/tests/lab/test_live$(EXE): $(BUILD)/liblab.a

check-lab: $(COMMAND) lab check-answers need-browsers
	@$(call in_browsers,tests/lab/lab_page.py,$(BUILD)/lab.html)

check-answers: $(COMMAND)
	@$(CHECKING_PYTHON) tests/lab/answers.py $(COMMAND) $(BUILD)/$@

.PHONY: check-lab check-answers
