# make check-masks reads files that ImageMagick, Pillow and NumPy write.
# Debian: imagemagick python3-pil python3-numpy
MASKS_PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
DUMP_MASK = $(BUILD)/tests/formats/dump_mask$(EXE)

$(DUMP_MASK): $(BUILD)/tests/formats/dump_mask.o $(BUILD)/libtools.a
	$(call brief,link $@) $(LINK) $^ -o $@ -lm

check-masks: $(DUMP_MASK)
	@$(MASKS_PYTHON) tests/formats/check_masks.py $< $(BUILD)/masks

.PHONY: check-masks
