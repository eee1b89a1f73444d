# Checks of osmo as a guest: in other programs, installed, and on other platforms.

test-header:
	@.ci/need.sh g++ clang clang-tidy libomp-dev
	@BUILD=$(BUILD) STRICT="$(STRICT)" LEVEL="$(LEVEL)" tests/run.sh tests/embedding/header.sh

test-install:
	@.ci/need.sh git cmake pkg-config python3 binutils bmake
	@BUILD=$(BUILD) VERSION=$(VERSION) tests/run.sh tests/embedding/install.sh

test-fast-math: $(COMMAND)
	@.ci/need.sh python3
	@BUILD=$(BUILD) MAKE="$(MAKE)" tests/run.sh tests/embedding/fast_math.sh

portability: $(COMMAND)
	@BUILD=$(BUILD) MAKE="$(MAKE)" tests/embedding/platforms.sh $(PLATFORMS)

# The quick part of that, for CI.
build-tcc:
	@.ci/need.sh tcc
	$(MAKE) CC=tcc BUILD=$(BUILD)/tcc all

.PHONY: test-header test-install test-fast-math portability build-tcc
