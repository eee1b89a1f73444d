# Checks of the results with the programs that people open them in.
SYSTEM_PYTHON ?= /usr/bin/python3

check-data: $(COMMAND)
	.ci/need.sh python3-vtk9 python3-numpy python3-pil
	$(SYSTEM_PYTHON) -B tests/report/read_back.py $(COMMAND) $(BUILD)/check-data

check-report: $(COMMAND)
	.ci/need.sh chromium chromium-driver python3-selenium
	$(SYSTEM_PYTHON) -B tests/report/browser.py $(COMMAND) $(BUILD)/check-report

.PHONY: check-data check-report
