"""Cells, lumens, ions and laws."""
import math
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import osmo
from harness import drop, main, near, python, raises, test, warnings_of

THERMAL_VOLTAGE = 8.314462618 * 298.15 / 96.48533212  # mV


def plane(**settings: Any) -> osmo.Simulation:
    return osmo.Simulation(**{"units": "real", "width": 40, "height": 20, "epsilon": 0.8, "lp": 1,
                              "tension": 0.01, "flow": False, "accuracy": "draft", "threads": 1,
                              **settings})


def empty_ball(**settings: Any) -> osmo.Simulation:
    return osmo.Simulation(**{"units": "real", "geometry": "spherical", "width": 16,
                              "epsilon": 0.25, "tension": 0.01, **settings})


def ball(**settings: Any) -> osmo.Simulation:
    sim = empty_ball(**settings)
    sim.add_drop(0, 0, 10)
    return sim


def loaded(text: str, **overrides: Any) -> osmo.Simulation:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.ini").write_text(text)
        return osmo.load(Path(folder, "case.ini"), threads=1, **overrides)


@test
def each_cell_has_its_own_contents_and_settings() -> None:
    """Boyle and van 't Hoff give b + (1 - b) C0 / C. A solute that is named later remakes the
    simulation, which must keep what the cells were given."""
    sim = plane(most_cells=3, width=60, top_bath=600)
    sim.add_cells(lambda x, y: sim.ellipse(x, y, 10, 0, 7, 7),
                  lambda x, y: sim.ellipse(x, y, 30, 0, 7, 7))
    sim.add_drop(50, 0, 7)
    sim.set(c_in=300, c_out=600)
    sim.change_cell(0, inactive_fraction=0.4)
    sim.change_cell(-1, lp=0)
    sim.set_cell(1, c_in=lambda x, y: 400, c2_in=50)
    sim.advance(200)
    assert [cell.number for cell in sim.cells()] == [1, 2, 3] and not sim.lumens() and sim.sound
    for cell, expected in zip(sim.cells(), (0.7, 0.75, 1)):
        near(cell.relative_volume, expected, 0.005)
    near(sim.cells()[1].c[1], 50 / 0.75, 0.5)
    assert sim.cells()[0].c[1] == 0 and sim.sample("owner", 30, 1) == 2
    assert sim.sample("phi", 30, 1, cell=1) > 0.9 > -0.9 > sim.sample("phi", 30, 1, cell=0)


@test
def mistakes_about_cells_are_explained() -> None:
    sim = plane(most_cells=1)
    raises(osmo.InputError, "give a mask to set()", lambda: sim.add_cells(lambda x, y: x < 9))
    raises(ZeroDivisionError, "", lambda: sim.add_cells(lambda x, y: 1 / (x > 5)))
    sim.add_drop(10, 10, 6)
    raises(osmo.InputError, "most_cells is 1", lambda: sim.add_drop(30, 10, 6))
    raises(osmo.InputError, "no cell of index 1", lambda: sim.set_cell(1, c_in=1))
    raises(osmo.InputError, "not a concentration inside", lambda: sim.set_cell(0, c_out=1))
    raises(osmo.InputError, "must be a number", lambda: sim.set_cell(0, c_in="much"))
    raises(osmo.InputError, "no setting of a cell", lambda: sim.change_cell(0, width=1))
    raises(osmo.InputError, "give most_cells", drop().cells)


@test
def each_label_of_a_mask_is_a_cell() -> None:
    def label(x: float, y: float) -> int:
        return (1 + (x > 16)) * (8 < x < 32 and 5 < y < 15)
    mask = [[label((i + 0.5) / 4, (j + 0.5) / 4) for i in range(160)] for j in range(80)]
    sim = plane(most_cells=2, epsilon=0.5)
    warnings_of(lambda: sim.set(phi=mask))
    for cell, volume, x in zip(sim.cells(), (80, 160), (12, 24)):
        near(cell.volume / volume, 1, 0.03)
        near(cell.x, x, 0.1)
    assert len(sim.cells()) == 2
    raises(osmo.InputError, "cannot replace", lambda: sim.set(phi=mask))
    raises(osmo.InputError, "most_cells is 1", lambda: plane(most_cells=1).set(phi=mask))


@test
def a_lumen_swells_until_it_is_as_strong_as_the_bath() -> None:
    sim = empty_ball(lp=1, most_lumens=1, right_bath=300)
    sim.add_cells(lambda x, y: sim.profile(min(11 - x, x - 6)))
    sim.set(c_in=300, c_out=lambda x, y: 400 if x < 8 else 300)
    sim.advance(300)
    (lumen,) = sim.lumens()
    assert lumen.number == 2 and sim.setting("geometry") == "spherical"
    near(lumen.relative_volume, 4 / 3, 0.005)


@test
def wetting_takes_words_and_truths() -> None:
    sim = plane(most_cells=1, top_wetting=False, left_wetting=True, right_wetting="no")
    assert [sim.setting(f"{side}_wetting") for side in ("top", "left", "right", "bottom")] == [
        "no", "yes", "no", "auto"]
    raises(osmo.InputError, "'auto' or 'yes' or 'no'", lambda: plane(top_wetting=2))


@test
def ions_give_nernsts_voltage_and_must_be_neutral() -> None:
    sim = ball(solute_charge=1, solute2_charge=-1, solute_conductance=70)
    sim.set(c_in=150, c2_in=120, c_out=15, c2_out=15)
    raises(osmo.InputError, "lacks 30 mOsm of negative charge", lambda: sim.advance(1))
    sim.set(c2_in=150)
    sim.advance(1)
    nernst = THERMAL_VOLTAGE * math.log(0.1)
    near(sim.cells()[0].voltage, nernst, 0.1)
    near(sim.sample("potential_in", 5, 0) - sim.sample("potential_out", 14, 0), nernst, 0.1)


@test
def a_law_reads_its_site_and_may_be_replaced() -> None:
    """A sealed sphere gains 3 / R times the flux."""
    sites = []

    def pump(site: osmo.Site) -> float:
        sites.append(site)
        assert site.cell == 1 and site.faces_lumen is False
        return float(0.5 * (50 - site.c_in))
    sim = ball(solute_pump=pump)
    sim.set(c_in=100, c_out=100)
    sim.advance(10)
    start = sim.cells()[0].c[0]
    near(start, 50 + 50 * math.exp(-1.5), 0.2)
    raises(osmo.Error, "only until its law returns", lambda: sites[0].t)
    for gains, flux in enumerate((1, lambda x, y, t, nx, ny: 1, lambda site: 1), 1):
        sim.change(solute_pump=flux)
        sim.advance(sim.t + 10)
        near(sim.cells()[0].c[0], start + 3 * gains, 0.05)
    sim.change(solute_pump=lambda site: site.voltag)
    raises(AttributeError, "no 'voltag'", lambda: sim.advance(50))


@test
def a_law_is_added_to_one_cell_or_refused_with_advice() -> None:
    for begun, most_lumens in (0, 0), (1, 1), (1, 0):
        sim = ball(most_cells=1, most_lumens=most_lumens)
        sim.set(c_in=100, c_out=100)
        sim.advance(begun)
        if begun and not most_lumens:
            raises(osmo.InputError, "most_lumens=1", lambda: sim.change(solute_pump=lambda site: 1))
            sim.change(solute_pump=1)
        else:
            sim.change(solute_pump=lambda site: 1)
        sim.advance(begun + 10)
        near(sim.cells()[0].c[0], 103, 0.05)


@test
def a_tension_and_a_temperature_may_be_laws() -> None:
    """At rest RT times the excess of solute is Laplace's pressure."""
    sim = ball(lp=5, right_bath=100, temperature=lambda site: 280,
               tension=lambda site: 1 + 2000 * max(site.relative_area - 1, 0))
    sim.set(c_in=200, c_out=100)
    sim.advance(100)
    (cell,) = sim.cells()
    near(cell.tension / (1 + 2000 * (cell.relative_area - 1)), 1, 0.005)
    near(8.3145 * 280 * (cell.c[0] - 100) / (2e3 * cell.tension / cell.radius), 1, 0.01)


@test
def production_is_a_number_or_a_law() -> None:
    sim = ball(solute_production_in=lambda site: -0.1 * site.c_in, solute2_production_out=2)
    sim.set(c_in=100, c_out=100)
    sim.advance(10)
    near(sim.cells()[0].c[0], 100 / math.e, 0.2)
    near(sim.sample("c2_out", 14, 0), 20, 0.05)
    near(sim.produced2 / sim.mass2_out, 1, 1e-6)


CASE = """
[domain]
geometry = spherical
width = 16
[model]
units = real
lp = 0
tension = 0.01
[solute]
name = A
pump = 0.5*(50 - A_in)
[solute2]
name = B
production_in = 1
[cell]
name = egg
phi = circle(0, 0, 10)
[initial]
A_in = 100
A_out = 100
[time]
end = 10
"""


@test
def a_loaded_case_has_its_names_and_laws() -> None:
    """A law from Python takes the place of one formula, and leaves the other."""
    sim = loaded(CASE, cell_tension=0.02, A_in=150)
    sim.advance()
    (egg,) = sim.cells()
    assert egg.name == "egg"
    near(egg.tension, 0.02, 1e-9)
    near(egg.c[0], 50 + 100 * math.exp(-1.5), 0.4)
    sim.set_cell(0, A_in=100)
    sim.change(solute_pump=lambda site: -0.5 * site.A_in)
    sim.advance(20)
    near(sim.sample("A_in", 5, 0), 100 * math.exp(-1.5), 0.4)
    near(sim.sample("B_in", 5, 0), 20, 0.05)


@test
def the_readmes_cell_loses_solute_until_its_channel_closes() -> None:
    code = re.findall(r"```python\n(.*?)```", Path("tools/python/README.md").read_text(), re.S)[-1]
    result = python("-c", "import osmo\n" + code.replace("advance(60)", "advance(3000)"))
    assert not result.stderr, result.stderr
    near(float(result.stdout), 1.05, 0.005)


if __name__ == "__main__":
    sys.exit(main())
