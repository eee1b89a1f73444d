"""What the tests of the Python package share."""
import os
import subprocess
import sys
import warnings
from typing import Any, Callable, TypeVar

import osmo
from running import run_tests

Raised = TypeVar("Raised", bound=BaseException)
TESTS: list[Callable[[], None]] = []
test = TESTS.append


def near(value: float, expected: float, tolerance: float) -> None:
    assert abs(value - expected) <= tolerance, f"{value} is not {expected} ± {tolerance}"


def raises(kind: type[Raised], words: str, action: Callable[[], object]) -> Raised:
    try:
        action()
    except kind as raised:
        assert words in str(raised), str(raised)
        return raised
    raise AssertionError(f"no {kind.__name__} about {words}")


def warnings_of(action: Callable[[], object]) -> list[str]:
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        action()
    return [str(warning.message) for warning in heard]


def python(*arguments: str, **environment: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([sys.executable, "-B", *arguments], env={**os.environ, **environment},
                          capture_output=True, text=True, timeout=600)


def box(**settings: Any) -> osmo.Simulation:
    return osmo.Simulation(**{"width": 2, "height": 1, "epsilon": 0.1, "flow": False,
                              "threads": 1, **settings})


def drop(**settings: Any) -> osmo.Simulation:
    sim = box(**settings)
    sim.add_drop(1, 0, 0.6)
    sim.set(c_in=2, c_out=1)
    return sim


def sphere(**settings: Any) -> osmo.Simulation:
    """Half of a cell of radius 10 µm, in balance with its bath."""
    sim = box(units="real", geometry="axisymmetric", width=14, height=14, epsilon=0.5,
              tension=0.001, bottom_slip=True, right_bath=300, **settings)
    sim.add_drop(0, 0, 10)
    sim.set(c_in=300, c_out=300)
    return sim


def main() -> int:
    return run_tests(*TESTS)
