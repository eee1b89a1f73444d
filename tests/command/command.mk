# Checks of the command that take long, or need more than a compiler.

KILLS = 50
kills: $(COMMAND) $(BUILD)/tests/command/test_command_restart$(EXE)
	BUILD=$(BUILD) $(BUILD)/tests/command/test_command_restart$(EXE) $(KILLS)

CASES = $(wildcard examples/*.ini)
run-examples: $(COMMAND)
	@BUILD=$(BUILD) CASES="$(CASES)" tests/run.sh tests/command/examples.sh

# Slurm is tried only as root.
cluster: $(COMMAND)
	.ci/need.sh parallel slurmctld slurmd slurm-client iproute2
	@BUILD=$(BUILD) tests/run.sh tests/command/cluster.sh

.PHONY: kills run-examples cluster
