# make mutants plants each change of mutants.txt, and expects a test to notice; MUTANTS="a b" picks.
mutants:
	@.ci/need.sh python3 python3-numpy
	+@BUILD=$(BUILD) MAKE="$(MAKE)" PYTHON=$(NUMPY_PYTHON) SHARED_NAME=$(SHARED_NAME) \
	    tests/mutants/run.sh $(MUTANTS)

.PHONY: mutants
