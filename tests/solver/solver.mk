# make hard-cells runs seeded real cells; SEEDS="FIRST COUNT" picks them, as for hard-physics.
hard-cells: SEEDS = 0 200
hard-cells: $(BUILD)/tests/solver/test_hard_cells$(EXE)
	$< $(SEEDS)

# make hard-vesicles does the same for membranes that resist bending.
hard-vesicles: SEEDS = 0 140
hard-vesicles: $(BUILD)/tests/solver/test_hard_vesicles$(EXE)
	$< $(SEEDS)

# make hard-tissues does the same for clusters, lumens and ions.
hard-tissues: SEEDS = 0 120
hard-tissues: $(BUILD)/tests/solver/test_hard_tissues$(EXE)
	$< $(SEEDS)

# This test holds a solver of its own. At -O2 that takes longer to compile than the test gains.
$(BUILD)/tests/solver/test_solver_structure.o: COMPILE += -O1

.PHONY: hard-cells hard-vesicles hard-tissues
