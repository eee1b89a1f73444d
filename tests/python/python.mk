# make test-python tests osmo.py, with NumPy and without. Debian: python3 python3-numpy
NUMPY_PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

test-python: shared
	@.ci/need.sh python3 python3-numpy
	@OSMO_LIBRARY="$(abspath $(SHARED))" PYTHONPATH=tools/python RUNNER="$(NUMPY_PYTHON) -B" \
	    tests/run.sh tests/python/test_osmo.py

.PHONY: test-python
