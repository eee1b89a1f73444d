"""Case files and masks, which Python reads as the command does."""
import csv
import locale
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy
import osmo
from harness import box, main, near, raises, test, warnings_of

FOLDER = tempfile.TemporaryDirectory()
CELL = """
[domain]
geometry = axisymmetric
width = 14
height = 14
[model]
units = real
epsilon = 0.5
tension = 0.001
lp = 2
flow = no
[define]
radius = 10
[initial]
phi = circle(0, 0, radius)
c_in = 300
c_out = 300
[walls]
bottom_slip = yes
right_bath = table(bath.csv)
[time]
end = 4
[output]
every = end
report = no
png = no
animation = no
"""
BOX = "[domain]\nwidth = 2\nheight = 1\n[model]\nepsilon = 0.1\nflow = no\n[time]\nend = 1\n" \
      "[initial]\nphi = -1\nc_out = 1\n"


def write(name: str, text: str) -> Path:
    Path(FOLDER.name, name).write_text(text)
    return Path(FOLDER.name, name)


def cell(*overrides: Any, **settings: Any) -> osmo.Simulation:
    write("bath.csv", "t,c\n0,300\n1.5,300\n1.5,600\n")
    return osmo.load(write("Anna’s cell.ini", CELL), *overrides, threads=1, **settings)


def empty_box(*overrides: Any, **settings: Any) -> osmo.Simulation:
    return osmo.load(write("box.ini", BOX), *overrides, threads=1, **settings)


@test
def a_loaded_case_gives_the_commands_bits() -> None:
    sim = cell("model.lp=3")
    times = list(sim.steps_to())
    assert 1.5 in times and sim.t == sim.setting("time.end") == 4
    subprocess.run([os.environ["OSMO_COMMAND"], "run", "Anna’s cell.ini", "--set", "model.lp=3",
                    "--out", "run", "--quiet", "--threads", "1"], cwd=FOLDER.name, check=True)
    with open(Path(FOLDER.name, "run", "diagnostics.csv")) as table:
        last = list(csv.DictReader(table))[-1]
    assert (sim.volume, sim.steps) == (float(last["volume"]), int(last["steps"]))


@test
def overrides_are_lines_dicts_or_keywords() -> None:
    for sim in (cell("define.radius=8", "model.lp=0.5"), cell({"define.radius": 8, "lp": 0.5}),
                cell(define_radius=numpy.int64(8), lp="1/2")):
        near(sim.drops()[0].radius_max, 8, 0.02)
        assert sim.setting("lp") == 0.5 and sim.setting("define.radius") == 8
    sim = cell(end=9, bottom_slip=False, right_bath=None, top_bath=250, c2_in=1, solute2_pump=0.25)
    names = "time.end", "bottom_slip", "right_bath", "walls.top_bath", "solute2_pump"
    assert [sim.setting(name) for name in names] == [9, 0, 0, 250, 0.25]


@test
def each_word_means_what_it_means_in_a_case() -> None:
    words = {"accuracy": ["draft", "normal", "fine"], "grid": ["uniform", "merged"],
             "geometry": ["planar", "axisymmetric"], "scheme": ["auto", "paper"],
             "membrane": ["paper", "thin"], "area": ["free", "fixed"], "units": ["none"]}
    for name in words:
        for word in words[name]:
            assert empty_box({name: word}).setting(name) == word


@test
def a_bad_case_is_an_exception_with_its_place() -> None:
    raises(osmo.FileError, "nowhere.ini", lambda: osmo.load("nowhere.ini"))
    raises(osmo.InputError, "bad.ini:2:", lambda: osmo.load(write("bad.ini", "[domain]\nwdth = 1")))
    raises(osmo.InputError, "did you mean 'epsilon'", lambda: cell(epsilom=1))
    raises(osmo.InputError, "change()", lambda: cell(top_bath=lambda x, y, t: 1))
    raises(osmo.InputError, "walls.top_bath", lambda: empty_box(top_bath="1 - 2*t").advance())
    raises(osmo.InputError, "only a loaded case", lambda: box().advance())
    for end in -1, math.nan:
        raises(osmo.InputError, "", lambda: empty_box().advance(end))


@test
def a_cases_warnings_are_pythons_each_once() -> None:
    heard = warnings_of(lambda: empty_box(top_speed=1, cells_x=2, cells_y=2))
    assert len(heard) == 2 and "nodes per epsilon" in heard[0] and "flow = no" in heard[1], heard


@test
def a_change_replaces_one_formula_and_keeps_the_others() -> None:
    sim = empty_box(left_bath="1 + 0*t", right_bath="3 + exp(-t)", flow=True, periodic_y=True,
                    left_speed="min(t, 1)", right_speed="4*min(t, 1)")
    sim.advance(1)
    sim.change(right_bath=5, right_speed=3)
    sim.advance(20)
    near(sim.sample("c_out", 0.5, 0.5), 2, 0.01)
    near(sim.sample("v", 0.5, 0.5), 1.5, 0.01)


@test
def a_case_has_decimal_points_in_any_locale() -> None:
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        print("skip the decimal comma: there is no German locale")
    try:
        assert cell().setting("epsilon") == 0.5
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")

# ==== Masks =======================================================================================


Y, X = (numpy.mgrid[:100, :200] + 0.5) / 100
LOW, HIGH = numpy.hypot(X - 0.5, Y - 0.4) < 0.3, numpy.hypot(X - 1.5, Y - 0.7) < 0.2


def with_phi(phi: Any, **more: Any) -> osmo.Simulation:
    sim = box(epsilon=0.02, membrane="thin")
    sim.set(phi=phi, **more)
    return sim


def has_both_discs(sim: osmo.Simulation) -> None:
    low, high = sim.drops()
    near(low.volume / (math.pi * 0.3**2), 1, 0.03)
    near(high.volume / (math.pi * 0.2**2), 1, 0.04)
    near(high.x + 10 * high.y, 1.5 + 7, 0.02)


@test
def truths_shades_and_labels_are_masks() -> None:
    both = LOW | HIGH
    for mask in (both, both.tolist(), both * 1.0, both.astype("u1") * 255, LOW + 700 * HIGH,
                 both[None, :, :, None], lambda x, y: both[int(100 * y), int(100 * x)],
                 lambda x, y: math.hypot(x - 0.5, y - 0.4) < 0.3
                 or math.hypot(x - 1.5, y - 0.7) < 0.2):
        assert not warnings_of(lambda: has_both_discs(with_phi(mask)))
    has_both_discs(with_phi(~both, mask_inside="dark"))


@test
def a_mask_gives_the_commands_bits() -> None:
    numpy.save(Path(FOLDER.name, "mask.npy"), LOW + 2 * HIGH)
    loaded = empty_box(phi="file(mask.npy)", epsilon=0.02, membrane="thin", c_out=None)
    assert (loaded.field("phi") == with_phi(LOW + 2 * HIGH).field("phi")).all()


@test
def a_phase_field_stays_as_it_is() -> None:
    near(with_phi(0.8 * X - 0.9).sample("phi", 1.5, 0.5), 0.3, 1e-6)


@test
def a_doubtful_mask_is_warned_of() -> None:
    for phi, words in [(~LOW, "mask_inside = dark"), (LOW * (1 + (X > 0.5)), "two cells touch"),
                       (LOW.T, "swapped"), (LOW * 0.9, "never negative"),
                       (lambda x, y: float(x < 1), "never negative")]:
        assert words in " ".join(warnings_of(lambda: with_phi(phi))), words
    raises(osmo.InputError, "[0, 1] is not a finite", lambda: with_phi([[0, math.nan]]))


if __name__ == "__main__":
    with FOLDER:
        sys.exit(main())
