# make paper computes the paper's tables and examples, and writes $(BUILD)/paper.html.
PAPER = $(BUILD)/paper.html
PAPER_PROGRAM = $(BUILD)/tools/paper/paper$(EXE)
PAPER_EMBEDDED = $(BUILD)/tools/paper/paper.js.o $(BUILD)/tools/paper/paper.css.o
PAPER_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tools/paper/*.c)) $(PAPER_EMBEDDED)

paper: $(PAPER)

$(PAPER_EMBEDDED): $(BUILD)/%.o: % tools/report/embed.sh
	@mkdir -p $(@D)
	$(call brief,embed $<) sh tools/report/embed.sh $< >$(@:.o=.c) && $(COMPILE) -c $(@:.o=.c) -o $@

$(PAPER_PROGRAM): $(PAPER_OBJECTS) $(BUILD)/libtools.a
	$(call brief,link $@) $(LINK) $^ -o $@ -lm

$(PAPER): $(PAPER_PROGRAM) examples/manufactured.ini examples/droplet.ini examples/two_drops.ini
	$(call brief,compute $@) $< examples $@

.PHONY: paper
