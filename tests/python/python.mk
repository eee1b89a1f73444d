# make test-python tests the Python package, with NumPy and without. Debian: python3 python3-numpy
NUMPY_PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

test-python: shared $(COMMAND)
	@.ci/need.sh python3 python3-numpy
	@OSMO_LIBRARY="$(abspath $(SHARED))" OSMO_COMMAND="$(abspath $(COMMAND))" \
	    PYTHONPATH=tools/python:tests/support RUNNER="$(NUMPY_PYTHON) -B" \
	    tests/run.sh tests/python/test_*.py

test-pip:
	@.ci/need.sh git python3-venv python3-build
	@BUILD=$(BUILD) VERSION=$(VERSION) PYTHON=$(NUMPY_PYTHON) tests/run.sh tests/python/pip.sh

.PHONY: test-python test-pip
