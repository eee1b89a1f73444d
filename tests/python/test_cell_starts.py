"""What cells that keep their identity have before their first step."""
import math
import sys

import osmo
from harness import main, near, test, warnings_of


@test
def labels_may_touch_without_a_warning() -> None:
    mask = [[(1 + (i > 30)) * (10 < i < 50 and 5 < j < 25) for i in range(60)] for j in range(30)]
    sim = osmo.Simulation(units="real", width=30, height=15, epsilon=0.8, tension=0.1, flow=False,
                          most_cells=2, threads=1)
    assert not warnings_of(lambda: sim.set(phi=mask))
    assert len(sim.cells()) == 2


@test
def a_run_to_the_start_finds_nernsts_voltage() -> None:
    sim = osmo.Simulation(units="real", geometry="spherical", width=16, epsilon=0.4, tension=0.01,
                          solute_charge=2, solute2_charge=-1, solute_conductance=70)
    sim.add_drop(0, 0, 10)
    sim.set(c_in=1, c2_in=2, c_out=10, c2_out=20)
    sim.advance(0)
    assert sim.t == 0
    near(sim.cells()[0].voltage, 25.693 / 2 * math.log(10), 0.1)


if __name__ == "__main__":
    sys.exit(main())
