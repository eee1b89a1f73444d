# Checks the numbers and the pictures of the paper's page, in browsers.
check-paper: $(COMMAND) paper need-browsers
	@$(call in_browsers,tests/paper/paper_page.py,$(BUILD)/paper.html)

.PHONY: check-paper
