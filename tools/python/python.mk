# The shared library, and the Python package that loads it. Neither needs Python to build or install.
PYTHON ?= python3
SYSTEM := $(if $(EXE),Windows,$(shell uname))

# osmo_desc grows from one minor version to the next, so the soname has both numbers.
ABI = $(basename $(VERSION))
ifeq ($(SYSTEM),Windows)
SHARED_NAME = libosmo.dll
SONAME = $(SHARED_NAME)
SHARED_FOLDER = $(bindir)
SHARED_LINK = $(LINK) -Wl,--exclude-libs,ALL
else ifeq ($(SYSTEM),Darwin)
SHARED_NAME = libosmo.dylib
SONAME = libosmo.$(ABI).dylib
SHARED_FOLDER = $(libdir)
SHARED_LINK = $(LINK) '-Wl,-install_name,$(call full,$(libdir))/$(SONAME),-exported_symbol,_osmo_*'
else
SHARED_NAME = libosmo.so
SONAME = $(SHARED_NAME).$(ABI)
SHARED_FOLDER = $(libdir)
SHARED_LINK = $(filter-out -static,$(LINK)) -Wl,-soname,$(SONAME) \
    $(call accepted,-Xlinker --exclude-libs=ALL,0)
endif
SHARED = $(BUILD)/$(SHARED_NAME)

# The command and the shared library are linked from the same objects. The case reader goes through
# an archive, so that its names are not exported.
READER_LAYERS = base formats formulas masks case
READER = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(READER_LAYERS:%=tools/%/*.c)))
EXPORTED = $(BUILD)/tools/library.o $(BUILD)/tools/python/binding.o
POSITION_INDEPENDENT := $(call accepted,-fPIC,0)
$(READER) $(EXPORTED): COMPILE += $(POSITION_INDEPENDENT)
$(READER): tools/python/python.mk

$(BUILD)/libreader.a: $(READER)
	$(call brief,archive $@) rm -f $@ && $(AR) rcs $@ $^

shared: $(SHARED)
$(SHARED): $(EXPORTED) $(BUILD)/libreader.a
	$(call brief,link $@) $(SHARED_LINK) -shared $^ -o $@ -lm
	$(if $(EXE),,@ln -sf $(SHARED_NAME) $(BUILD)/$(SONAME))

# The folder below the prefix in which Python looks, if there is one.
PYTHON_SITE = $(shell $(PYTHON) -c 'import os, site, sys; print(next(path for path in \
    site.getsitepackages() + [site.getusersitepackages()] \
    if os.path.dirname(os.path.dirname(path)) == os.path.normpath(sys.argv[1])))' \
    "$(call full,$(prefix))/lib" 2>/dev/null)
PYTHON_FOLDER = $(or $(PYTHON_SITE),$(call full,$(prefix))/lib/python3/site-packages)
PACKAGE = $(call staged,$(PYTHON_FOLDER))/osmo
INSTALLED = $(call staged,$(SHARED_FOLDER))

install: install-shared install-python
install-shared: $(SHARED)
	mkdir -p "$(INSTALLED)"
	install -m 755 $(SHARED) "$(INSTALLED)/$(SONAME)"
	$(if $(EXE),,ln -sf $(SONAME) "$(INSTALLED)/$(SHARED_NAME)")

# The package has its own copy of the library, as it has from pip, so libdir may be anywhere. It
# replaces the single osmo.py of release 1.1.
install-python: $(SHARED)
	mkdir -p "$(PACKAGE)"
	rm -f "$(PACKAGE).py"
	install -m 644 tools/python/osmo/*.py tools/python/osmo/py.typed "$(PACKAGE)"
	install -m 755 $(SHARED) "$(PACKAGE)"
	@$(if $(PYTHON_SITE),:,echo "For Python to find osmo, add $(PYTHON_FOLDER) to PYTHONPATH.")

uninstall: uninstall-shared uninstall-python
uninstall-shared:
	rm -f "$(INSTALLED)/$(SONAME)" "$(INSTALLED)/$(SHARED_NAME)"

# An empty folder named osmo could still be imported.
uninstall-python:
	rm -f "$(PACKAGE)"/*.py "$(PACKAGE)/py.typed" "$(PACKAGE)/$(SHARED_NAME)" \
	    "$(PACKAGE)"/__pycache__/*.pyc
	rmdir "$(PACKAGE)/__pycache__" "$(PACKAGE)" 2>/dev/null || true

.PHONY: shared install-shared install-python uninstall-shared uninstall-python
