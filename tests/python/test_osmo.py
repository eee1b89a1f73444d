"""The Python package as its users meet it. `make test-python` runs this."""
import copy
import gc
import math
import os
import signal
import sys
import tempfile
import textwrap
import threading
import time
import traceback
import warnings
import weakref
from pathlib import Path
from typing import Any, Callable

import numpy
import osmo
from harness import box, drop, main, near, python, raises, sphere, test


@test
def the_example_follows_the_well_stirred_model() -> None:
    """dV/dt = Lp A R T (c_in - c_out), integrated apart from osmo. Mixing takes about a second."""
    lines = python("examples/from_python.py").stdout.splitlines()
    volumes = [float(line.split()[-1]) for line in lines]
    for found, expected in zip(volumes, [1, 0.7078, 0.5622, 0.5083, 0.4930]):
        near(found, expected, 0.012)
    assert len(volumes) == 9 and volumes[-1] > 0.7


@test
def the_program_in_the_docstring_runs() -> None:
    """It is the example's cell, which has 0.493 of its volume at the end."""
    ran = python("-c", textwrap.dedent(str(osmo.__doc__).split("\n\n", 1)[1].split("\nThis")[0]))
    assert not ran.stderr, ran.stderr
    near(float(ran.stdout.split()[-1]), 37.5 * 0.493 ** (1 / 3), 0.3)


@test
def settings_go_by_name_and_by_word() -> None:
    sim = box(solutes=2, solute2_pump=0.25, top_contact_angle=60, accuracy="draft")
    assert (sim.setting("solute2_pump"), sim.setting("solute_pump")) == (0.25, 0)
    assert (sim.setting("top_contact_angle"), sim.setting("left_contact_angle")) == (60, 90)
    assert (sim.setting("accuracy"), sim.setting("membrane")) == ("draft", "paper")
    assert sim.setting("cells_x") > 0 and osmo.__version__.startswith("1.")


@test
def a_finer_accuracy_has_more_cells_and_a_smaller_tolerance() -> None:
    draft, normal, fine = (box(epsilon=0.02, accuracy=word) for word in ("draft", "normal", "fine"))
    assert draft.setting("cells_x") < normal.setting("cells_x") < fine.setting("cells_x")
    assert draft.setting("tolerance") > normal.setting("tolerance") > fine.setting("tolerance")


@test
def bad_input_is_an_exception_that_names_it() -> None:
    sim = box()
    assert raises(osmo.InputError, "positive", lambda: box(epsilon=-1)).setting == "epsilon"
    mistakes: dict[str, Callable[[], object]] = {
        "epsilom": lambda: box(epsilom=1),
        "'planar' or 'axisymmetric'": lambda: box(geometry="round"),
        "flow is 'no'": lambda: box(flow="no"),
        "viscosity is <function": lambda: box(viscosity=lambda x, y, t: 1),
        "top_bath2 needs solutes=2": lambda: box(solutes=1, top_bath2=1),
        "source_c2_in": lambda: box(solutes=1, source_c2_in=1),
        "give epsilon": lambda: osmo.Simulation(units="real", width=1, height=1, tension=1),
        "no field 'salt'": lambda: sim.set(salt=1),
        "c_in": lambda: sim.set(c_in=-1),
        "equally long": lambda: sim.set(phi=[[1, 2], [3]]),
        "rows of numbers": lambda: sim.set(phi=numpy.zeros(4)),
        "at (3, 0.5)": lambda: sim.sample("phi", 3, 0.5),
        "0 x 4": lambda: sim.field("phi", 0, 4),
        "width": lambda: sim.change(width=3),
        "no setting 'colour'": lambda: sim.setting("colour")}
    for words, mistake in mistakes.items():
        raises(osmo.InputError, words, mistake)
    raises(osmo.InputError, "", lambda: sim.advance(math.nan))
    raises(osmo.InputError, "", lambda: sim.advance(-1))
    raises(AttributeError, "volumn", lambda: sim.volumn)
    raises(AttributeError, "", lambda: setattr(sim, "permeability", 0))
    raises(MemoryError, "", lambda: box(cells_x=65536, cells_y=65536, degree=5, solutes=8))


@test
def a_field_is_rows_from_the_bottom_up() -> None:
    sim = box()
    sim.set(c_out=lambda x, y: x + 10 * y)
    values = sim.field("c_out", 4, 2)
    assert numpy.allclose(values, [[2.75, 3.25, 3.75, 4.25], [7.75, 8.25, 8.75, 9.25]])
    assert sim.field("phi").shape == (128, 256) and sim.field("phi", ny=3).shape == (3, 6)
    for given in values, values.tolist(), numpy.asfortranarray(values, dtype=numpy.float32):
        sim.set(c_out=numpy.float32(0))
        sim.set(c_out=given)
        near(sim.sample("c_out", 1.2, 0.4), 5.2, 0.05)


@test
def without_numpy_a_field_is_lists() -> None:
    ran = python("-c", "import sys; sys.modules['numpy'] = None; import osmo\n"
                       "sim = osmo.Simulation(width=2, height=1, epsilon=0.2)\n"
                       "sim.set(c_out=lambda x, y: x + 10 * y)\n"
                       "rows = sim.field('c_out', 2, 2)\n"
                       "print(type(rows), [[round(c, 6) for c in row] for row in rows])")
    assert ran.stdout == "<class 'list'> [[3.0, 4.0], [8.0, 9.0]]\n", ran.stderr


@test
def drops_are_measured_one_by_one() -> None:
    sim = box(width=3, height=2, epsilon=0.04, solutes=2)
    sim.add_drop(0.7, 0.6, 0.4)
    sim.set(phi=lambda x, y: max(sim.ellipse(x, y, 0.7, 0.6, 0.4, 0.4),
                                 sim.ellipse(x, y, 2, 1.3, 0.6, 0.3, 30)), c_in=2, c2_in=5)
    low, high = sim.drops()
    for found, expected in [(low.x, 0.7), (low.y, 0.6), (low.radius_min, 0.4), (high.x, 2),
                            (low.volume, math.pi * 0.16), (high.deformation, 1 / 3),
                            (high.angle, 30), (high.solute[1], 5 * math.pi * 0.18)]:
        near(found, expected, 0.05 * expected)
    near(sim.rectangle(1, 0.5, 0.5, 0.5, 0.52, 2), math.tanh(0.5 / math.sqrt(2)), 1e-12)
    near(sim.profile(-0.04), -math.tanh(1 / math.sqrt(2)), 1e-12)


@test
def a_red_cell_has_a_fixed_area() -> None:
    sim = osmo.Simulation(units="real", geometry="axisymmetric", width=5, height=2.5, epsilon=0.12,
                          area="fixed", spontaneous_curvature=-0.5, bottom_slip=True, flow=False)
    sim.set(phi=lambda x, y: sim.red_cell(x, y, 0, 0))
    assert sim.setting("area") == "fixed" and sim.setting("bending") == 20
    near(sim.drops()[0].radius_max, 3.91, 0.02)
    near(sim.drops()[0].radius_min, 0.81 / 2, 0.02)
    near(sim.red_cell(1, 10, 1, 2, 8, 90), 0, 1e-3)


@test
def each_bath_holds_its_own_side_and_solute() -> None:
    sim = box(solutes=2, left_bath=1, right_bath=lambda x, y, t: 3, top_bath2=7)
    sim.advance(20)
    near(sim.sample("c_out", 0.5, 0.5), 1.5, 0.01)
    near(sim.sample("c2_out", 0.5, 0.5), 7, 0.03)
    sim.change(right_bath=5)
    sim.advance(40)
    near(sim.sample("c_out", 0.5, 0.5), 2, 0.01)


@test
def walls_and_sources_take_functions() -> None:
    sim = box(flow=True, periodic_x=True, top_speed=lambda x, y, t: 2,
              source_c_out=lambda x, y, t: t)
    sim.advance(2)
    near(sim.sample("u", 1, 0.25), 0.5, 0.01)
    near(sim.sample("c_out", 1, 0.25), 2, 0.02)


@test
def a_pump_may_depend_on_the_normal() -> None:
    """j cos(angle) over half a sphere adds pi R^2 j a second."""
    sim = sphere(solute_pump=lambda x, y, t, normal_x, normal_y: 20 * normal_y)
    before = sim.mass_in
    sim.advance(1)
    near(sim.mass_in - before, math.pi * 100 * 20, 200)


@test
def a_sealed_cell_shrinks_once_lp_is_changed() -> None:
    sim = sphere(lp=0)
    first = sim.volume
    sim.change(right_bath=600)
    sim.advance(50)
    near(sim.volume / first, 1, 0.003)
    sim.change(lp=2)
    sim.advance(150)
    near(sim.volume / first, 0.5, 0.01)
    assert sim.t == 150 and sim.drops()[0].copies == 2


@test
def a_checkpoint_goes_on_to_the_same_bits() -> None:
    unbroken = drop()
    unbroken.advance(0.05)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "Anna’s cell.osmo")
        unbroken.save(path)
        unbroken.write_vti(path.with_suffix(".vti"), 4)
        assert b"<VTKFile" in path.with_suffix(".vti").read_bytes()
        checkpoints: list[Any] = [path, str(path), unbroken.checkpoint()]
        mass = unbroken.mass_in
        unbroken.advance(0.1)
        for checkpoint in checkpoints:
            resumed = box()
            resumed.resume(checkpoint)
            resumed.advance(0.1)
            assert (resumed.energy, resumed.steps) == (unbroken.energy, unbroken.steps)
        finer = box(cells_x=20, cells_y=10)
        finer.start_from(path)
        near(finer.mass_in, mass, 1e-9)
        raises(osmo.CheckpointError, "", lambda: box().resume(path.read_bytes()[:100]))
    raises(OSError, "Anna’s cell.osmo", lambda: finer.resume(path))
    raises(osmo.FileError, "", lambda: finer.save(path))


@test
def an_exception_in_a_hook_reaches_the_caller_and_loses_nothing() -> None:
    sim = drop(top_bath=lambda x, y, t: {True: 1}[t < 0.05])
    raised = raises(KeyError, "False", lambda: sim.advance(1))
    assert traceback.extract_tb(raised.__traceback__)[-1].filename == __file__
    volume = sim.volume
    raises(ZeroDivisionError, "", lambda: sim.set(phi=lambda x, y: 1 / (x < 1)))
    raises(TypeError, "NoneType", lambda: sim.set(phi=lambda x, y: None))
    raises(osmo.Error, "busy", lambda: sim.set(phi=lambda x, y: sim.sample("phi", x, y)))
    assert sim.t < 0.05 and sim.volume == volume
    sim.change(top_bath=1)
    sim.advance(0.1)
    assert sim.t == 0.1


@test
def ctrl_c_stops_a_run_that_can_then_go_on() -> None:
    def stuck(x: float, y: float, t: float) -> float:
        time.sleep(1000 if sim.setting("stabilizer") == 1 and t > 0 else 0)
        return 1
    lost: list[object] = []
    sys.unraisablehook = lost.append
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    for bath in [None, stuck, 1, 1, 1, 1, 1, 1, 1, 1]:
        sim = drop(dt=1e-4, top_bath=bath) if bath else drop(dt=1e-4)
        threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
        raises(KeyboardInterrupt, "", lambda: sim.advance(1000))
        sim.change(stabilizer=2)
        end = sim.t + 2e-4
        sim.advance(end)
        assert sim.t == end and not lost
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


class Timeout(Exception):
    pass


def time_out(_number: int, _frame: object) -> None:
    raise Timeout


@test
def an_exception_from_any_signal_handler_comes_out_and_changes_nothing() -> None:
    """The walls' speed is the same at every call, so a call that was lost would show at once."""
    lost: list[object] = []
    sys.unraisablehook = lost.append
    for number in signal.SIGALRM, signal.SIGTERM, signal.SIGUSR1:
        usual = signal.signal(number, time_out)
        sim = box(flow=True, periodic_x=True, dt=1e-4, top_speed=lambda x, y, t: 1,
                  bottom_speed=lambda x, y, t: 1)
        sim.set(u=1)
        for _ in range(10):
            timer = threading.Timer(0.01, os.kill, [os.getpid(), number])
            raises(Timeout, "", lambda: (timer.start(), sim.advance(sim.t + 0.5)))  # type: ignore
        assert not lost and abs(sim.field("u", 16) - 1).max() < 1e-6
        assert signal.signal(number, usual) is time_out


@test
def a_handler_that_puts_another_in_its_place_is_obeyed() -> None:
    def bath(x: float, y: float, t: float) -> float:
        if signal.getsignal(signal.SIGUSR1) != signal.SIG_IGN:
            signal.raise_signal(signal.SIGUSR1)
        return 1
    signal.signal(signal.SIGUSR1, lambda number, _: signal.signal(number, signal.SIG_IGN))
    drop(top_bath=bath).advance(1e-4)
    assert signal.getsignal(signal.SIGUSR1) == signal.SIG_IGN


@test
def the_librarys_warnings_are_pythons() -> None:
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        osmo.Simulation(width=2, height=1, cells_x=2, cells_y=2)
    assert [(w.category, w.filename) for w in heard] == [(osmo.SimulationWarning, __file__)]
    assert "nodes per epsilon" in str(heard[0].message)


@test
def a_simulation_is_freed_once_and_then_refuses() -> None:
    with drop() as sim:
        raises(TypeError, "checkpoint", lambda: copy.copy(sim))
    sim.close()
    uses: list[Callable[[], object]] = [lambda: sim.volume, lambda: sim.advance(1),
                                        lambda: sim.profile(0)]
    for use in uses:
        raises(osmo.Error, "closed", use)
    gc.disable()  # a sweep in a loop must not wait for the collector to get its memory back
    assert weakref.ref(drop(top_bath=1))() is None
    gc.enable()


@test
def threads_run_simulations_side_by_side() -> None:
    sims = [drop(top_bath=1) for _ in range(3)]
    threads = [threading.Thread(target=sim.advance, args=[0.05]) for sim in sims[1:]]
    for thread in threads:
        thread.start()
    sims[0].advance(0.05)
    for thread in threads:
        thread.join()
    assert {(sim.t, sim.energy) for sim in sims} == {(0.05, sims[0].energy)}


@test
def a_missing_library_is_explained() -> None:
    said = python("-c", "import osmo", OSMO_LIBRARY="/nowhere/libosmo.so").stderr
    assert "ImportError" in said and "/nowhere/libosmo.so" in said and "make shared" in said


if __name__ == "__main__":
    sys.exit(main())
