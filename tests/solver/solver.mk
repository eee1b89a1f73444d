# make hard-cells runs seeded real cells; SEEDS="FIRST COUNT" picks them, as for hard-physics.
hard-cells: SEEDS = 0 200
hard-cells: $(BUILD)/tests/solver/test_hard_cells$(EXE)
	$< $(SEEDS)

.PHONY: hard-cells
