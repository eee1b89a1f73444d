# Checks of the results with the programs that people open them in.
SYSTEM_PYTHON ?= /usr/bin/python3
CHECKING_PYTHON = PYTHONPATH=tests/report:tests/support $(SYSTEM_PYTHON) -B

check-data: $(COMMAND)
	.ci/need.sh python3-vtk9 python3-numpy python3-pil
	$(CHECKING_PYTHON) tests/report/read_back.py $(COMMAND) $(BUILD)/check-data

# $(call in_browsers,SCRIPT,MORE) runs a script in each of BROWSERS, with more arguments if given.
BROWSERS = chromium firefox
in_browsers = $(foreach browser,$(BROWSERS),echo "in $(browser):" && \
    PATH="$$PATH:$(abspath $(BUILD))/geckodriver/bin" \
    $(CHECKING_PYTHON) $(1) $(COMMAND) $(BUILD)/$@ $(browser) $(2) &&) true

need-chromium:
	.ci/need.sh chromium chromium-driver python3-selenium poppler-utils

# Debian has no geckodriver.
need-firefox:
	.ci/need.sh firefox-esr python3-selenium poppler-utils
	@command -v geckodriver >/dev/null || test -x $(BUILD)/geckodriver/bin/geckodriver || \
	    micromamba create -q -y -p $(abspath $(BUILD))/geckodriver -c conda-forge geckodriver || \
	    { echo "This needs Mozilla's geckodriver on the PATH, or BROWSERS=chromium." >&2; false; }

need-browsers: $(BROWSERS:%=need-%)

check-report: $(COMMAND) need-browsers
	@$(call in_browsers,tests/report/browser.py)

.PHONY: check-data check-report need-browsers need-chromium need-firefox
