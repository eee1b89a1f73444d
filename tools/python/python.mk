# The shared library, and osmo.py, which loads it. Neither needs Python to build or install.
PYTHON ?= python3
SHARED_NAME := libosmo.$(if $(EXE),dll,$(if $(filter Darwin,$(shell uname)),dylib,so))
SHARED = $(BUILD)/$(SHARED_NAME)

# The command and the shared library are linked from one object, as it is slow to compile.
$(BUILD)/tools/library.o: COMPILE += $(call accepted,-fPIC,0)

shared: $(SHARED)
$(SHARED): $(BUILD)/tools/library.o
	$(call brief,link $@) $(filter-out -static,$(LINK)) -shared $^ -o $@ -lm

# The folder below PREFIX/lib in which Python looks, if there is one. osmo.py finds the library two
# folders above itself.
PYTHON_SITE = $(shell $(PYTHON) -c 'import os, site, sys; print(next(path for path in \
    site.getsitepackages() + [site.getusersitepackages()] \
    if os.path.dirname(os.path.dirname(path)) == os.path.normpath(sys.argv[1])))' \
    "$(PREFIX)/lib" 2>/dev/null)
PYTHON_FOLDER = $(or $(PYTHON_SITE),$(PREFIX)/lib/python3/site-packages)

install: install-python
install-python: $(SHARED)
	mkdir -p "$(DESTDIR)$(PYTHON_FOLDER)"
	install -m 755 $(SHARED) "$(ROOT)/lib"
	install -m 644 tools/python/osmo.py "$(DESTDIR)$(PYTHON_FOLDER)"
	@$(if $(PYTHON_SITE),:,echo "For Python to find osmo, add $(PYTHON_FOLDER) to PYTHONPATH.")

uninstall: uninstall-python
uninstall-python:
	rm -f "$(ROOT)/lib/$(SHARED_NAME)" "$(DESTDIR)$(PYTHON_FOLDER)/osmo.py" \
	    "$(DESTDIR)$(PYTHON_FOLDER)"/__pycache__/osmo.*.pyc

.PHONY: shared install-python uninstall-python
