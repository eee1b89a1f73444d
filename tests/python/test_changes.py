"""Solutes that are counted, and what change() takes."""
import re
import sys
from pathlib import Path
from typing import Any

import osmo
from harness import box, drop, main, near, raises, sphere, test, warnings_of


@test
def solutes_are_counted_from_the_names() -> None:
    assert box().setting("solutes") == 1 and box(solutes=3).setting("solutes") == 3
    for name, count in {"solute2_pump": 2, "top_bath3": 3, "source_c4_in": 4, "capillary": 1,
                        "top_contact_angle": 1}.items():
        assert box(**{name: 1}).setting("solutes") == count, name
    assert warnings_of(lambda: box(solutes=1, solute2_pump=1)) == [
        "solute2_pump has no effect: there is none of this solute"]
    raises(osmo.InputError, "c2_in needs solutes=2", lambda: box(solutes=1).set(c2_in=1))


@test
def a_solute_that_is_set_later_gives_the_same_run() -> None:
    """The cell's inactive part and a changed lp must both outlast the new solute. Boyle and van 't
    Hoff give 0.3 + 0.7 * 400 / 800 of the volume."""
    told, counted = sphere(inactive_fraction=0.3, solutes=2), sphere(inactive_fraction=0.3)
    for sim in told, counted:
        sim.change(lp=2)
        sim.set(c2_in=100)
        sim.change(right_bath=800)
        first = sim.volume
        sim.advance(5)
    near(counted.volume / told.volume, 1, 1e-4)
    counted.advance(100)
    near(counted.volume / first, 0.65, 0.005)


@test
def a_checkpoints_solutes_count_too() -> None:
    first = drop()
    first.set(c3_out=1)
    first.advance(0.01)
    for restore in osmo.Simulation.resume, osmo.Simulation.start_from:
        second = box()
        restore(second, first.checkpoint())
        near(second.mass3_out, first.mass3_out, 1e-9)


@test
def a_solute_that_comes_too_late_is_explained() -> None:
    sim = drop()
    sim.advance(0.01)
    raises(osmo.InputError, "give solutes=2 at the start", lambda: sim.set(c2_out=1))
    raises(osmo.InputError, "give solutes=3 at the start", lambda: sim.change(solute3_pump=1))
    assert sim.t == 0.01 and sim.setting("solutes") == 1


@test
def a_bath_or_a_function_may_be_added_to_a_run() -> None:
    """In the end the cell has the bath's concentration, so 300 / 600 of its volume."""
    sim = sphere(lp=0)
    first = sim.volume
    sim.advance(1)
    sim.change(right_bath=600, top_bath=lambda x, y, t: 600, lp=lambda x, y, t, nx, ny: 2)
    assert sim.t == 1
    sim.advance(100)
    near(sim.volume / first, 0.5, 0.01)


@test
def a_function_replaces_a_speed_and_is_not_added_to_it() -> None:
    sim = box(flow=True, periodic_x=True, top_speed=5, viscosity=0.5)
    sim.advance(0.1)
    sim.change(viscosity=4, top_speed=lambda x, y, t: 2)
    sim.advance(2)
    near(sim.sample("u", 1, 0.25), 0.5, 0.01)
    assert sim.setting("viscosity") == sim.setting("viscosity_in") == 4


@test
def a_source_needs_a_grid_that_sees_it() -> None:
    fresh, uniform, merged = box(), box(grid="uniform"), box()
    for sim in uniform, merged:
        sim.advance(1)
    raises(osmo.InputError, "grid='uniform'", lambda: merged.change(source_c_out=1))
    for sim in fresh, uniform:
        sim.change(source_c_out=3)
        sim.advance(sim.t + 2)
        near(sim.sample("c_out", 1, 0.5), 6, 0.01)


def constructor_names() -> list[str]:
    """Every member of the header's descriptions that the constructor takes."""
    structs = re.findall(r"typedef struct osmo_(?:desc|solute|wall) \{(.*?)\} osmo_",
                         Path("osmo.h").read_text(), re.DOTALL)
    words = set(re.findall(r"\w+", re.sub(r"/\*.*?\*/", "", "".join(structs), flags=re.DOTALL)))
    sim = box()

    def is_setting(name: str) -> bool:
        try:
            return sim.setting(name) is not None
        except osmo.InputError:
            return False
    return sorted(filter(is_setting, (prefix + word for word in words
                                      for prefix in ("", "solute_", "top_"))))


@test
def change_takes_every_name_or_says_why_not() -> None:
    others = {"units": "real", "geometry": "axisymmetric", "membrane": "thin", "area": "fixed",
              "scheme": "paper", "accuracy": "fine", "grid": "uniform", "simd": "best",
              "transport": "kedem_katchalsky", "top_wetting": "no"}
    names = constructor_names()
    assert len(names) > 45
    for name in names:
        sim = box()
        sim.advance(0.01)
        sim.change(**{name: sim.setting(name)})
        value: Any = others.get(name) or (abs(sim.setting(name)) / 2 or 1)
        try:
            sim.change(**{name: value})
            assert sim.setting(name) == value, name
        except osmo.InputError as refusal:
            reasons = ("cannot change, as", "units and model", "thin membrane", "bending is 0",
                       "most_cells is 0", "no charge")
            assert any(reason in str(refusal) for reason in reasons), refusal


if __name__ == "__main__":
    sys.exit(main())
