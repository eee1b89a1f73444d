"""osmo beside the solvers that a researcher would write, in CPU time on one thread.

usage: peers.py TIMED [step] [droplet] [spinodal] [shear]

TIMED is the program made from timed.c. Where a row asks for an accuracy, each solver runs a short
list of settings, and its fastest run that is accurate enough counts. The lists hold the cheapest
settings that a wider search found.
"""
import csv
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Callable, Sequence

import numpy as np

# Example 4.3 in radial symmetry, by finite volumes on 1,200 cells: the integral of zeta inside.
VOLUMES = {1.5: 2.60713, 3.0: 2.20178, 6.0: 1.65535}
# PFHub 1b by a cosine series, on which 256 and 384 points a side agree to 1e-6.
ENERGIES = {1.0: 318.8379, 5.0: 317.0182, 10.0: 304.1157, 20.0: 209.4343, 50.0: 166.6895,
            100.0: 129.8796}
# The sheared drop's deformation by basilisk_shear.qc on 256 x 256 cells, within 0.4% of 128 x 128.
DEFORMATIONS = {2.0: 0.2251, 4.0: 0.3141, 6.0: 0.3479, 8.0: 0.3591}

Outcome = tuple[float, list[float]]  # seconds, and a figure at each time


def show(label: str, value: float, verdict: str = "") -> None:
    print(f"{label:<64} {value:8.3g}{verdict}")


def judge(label: str, value: float, least: float) -> None:
    show(label, value, f"   at least {least:<5g} {'met' if value >= least else 'MISSED'}")


def read_columns(command: Sequence[str]) -> dict[str, list[float]]:
    """The table that a command prints. Basilisk ends it with a comment."""
    lines = subprocess.check_output(command, text=True).splitlines()
    names, *rows = csv.reader(line for line in lines if line and not line.startswith("#"))
    return {name: [float(row[i]) for row in rows] for i, name in enumerate(names)}


def run_osmo(example: str, times: Sequence[float], settings: str) -> dict[str, list[float]]:
    """The columns that timed.c prints. `settings` are section.key=value, with spaces between."""
    return read_columns([sys.argv[1], example, "1", ",".join(map(str, times)), *settings.split()])


def square(cells: int, degree: int = 3) -> str:
    return f"domain.cells_x={cells} domain.cells_y={cells} domain.degree={degree}"


def fastest(name: str, run: Callable[[Any], Outcome], choices: Sequence[Any],
            reference: Sequence[float], allowed: float) -> float:
    """The least time of the runs that stay within `allowed` at every time; NaN if none does."""
    best = np.nan
    for settings in choices:
        seconds, figures = run(settings)
        spent = seconds
        while spent < 3:
            again = run(settings)[0]
            seconds, spent = min(seconds, again), spent + max(again, 0.3)
        error = np.max(abs(np.divide(figures, reference) - 1))
        print(f"{seconds:8.3f} s, {error:6.2%} off  {name} {settings}", flush=True)
        if error <= allowed:
            best = np.fmin(best, seconds)
    return best


def step() -> None:
    """The paper's first-order step on Example 4.3 with 256 x 256 nodes: steps 6 to 10 of 0.01"""
    from fenics_droplet import Droplet, Settings

    reduction = 0.05  # osmo solves a fixed step to 10 times its tolerance
    settings = (f"{square(128, 1)} time.scheme=paper time.order=1 time.dt=0.01 "
                f"time.tolerance={reduction / 10}")
    runs = [run_osmo("droplet", [0.05, 0.1], settings) for _ in range(3)]
    ours = min(np.diff(run["seconds"])[0] for run in runs) / 5
    peer = Droplet(Settings(255, 1, 0.01, implicit=False, reduction=reduction, patience=12))
    peer.advance(0.05)
    start = peer.seconds
    peer.advance(0.1)
    theirs = (peer.seconds - start) / 5
    print(f"{ours:8.3f} s a step, to a volume of {runs[0]['volume'][1]:.4f}  osmo")
    print(f"{theirs:8.3f} s a step, to a volume of {peer.volume():.4f}  FEniCSx")
    judge("one step of the paper's scheme: times faster than FEniCSx", theirs / ours, least=45)


def droplet() -> None:
    """Example 4.3 to t = 6, with the radius within 1% at t = 1.5, 3 and 6"""
    from fenics_droplet import Droplet, Settings

    def osmo(settings: str) -> Outcome:
        run = run_osmo("droplet", list(VOLUMES), settings)
        return run["seconds"][-1], list(np.sqrt(run["volume"]))

    def fenics(settings: Settings) -> Outcome:
        peer, volumes = Droplet(settings), []
        for t in VOLUMES:
            peer.advance(t)
            volumes.append(peer.volume())
        return peer.seconds, list(np.sqrt(volumes))

    radii = list(np.sqrt(list(VOLUMES.values())))
    choices = [f"solver.accuracy=draft {square(cells)} domain.grid=merged time.tolerance=0.5"
               for cells in (72, 80)]
    draft = fastest("osmo", osmo, ["solver.accuracy=draft"], radii, 0.01)
    theirs = fastest("FEniCSx", fenics, [Settings(192, 1, 0.75, True, 0.03, 4)], radii, 0.01)
    tuned = fastest("osmo", osmo, choices, radii, 0.01)
    judge("Example 4.3 within 1%, draft alone: times faster than FEniCSx", theirs / draft, least=60)
    judge("the same with osmo's cheapest settings", theirs / np.fmin(draft, tuned), least=60)


def spinodal() -> None:
    """PFHub 1b to t = 100, with the energy within 0.5% at t = 1, 5, 10, 20, 50 and 100"""
    from spectral_spinodal import Settings, energies

    def osmo(settings: str) -> Outcome:
        run = run_osmo("spinodal", list(ENERGIES), settings)
        return run["seconds"][-1], run["energy"]

    def spectral(settings: Settings) -> Outcome:
        start = time.process_time()
        figures = list(energies(settings, list(ENERGIES)))
        return time.process_time() - start, figures

    reference = list(ENERGIES.values())
    choices = [f"{square(cells)} time.tolerance={tolerance}"
               for cells, tolerance in [(28, 0.3), (32, 0.3), (32, 0.1)]]
    ours = fastest("osmo", osmo, choices, reference, 0.005)
    plain = fastest("spectral", spectral, [Settings(128, 0.5, 0.5, 0, False)], reference, 0.005)
    tuned = fastest("spectral", spectral, [Settings(72, 2.5, 3, 0.4, True)], reference, 0.005)
    show("PFHub 1b: time over the spectral solver's at its cheapest", ours / tuned)
    show("PFHub 1b: time over its untuned run, 128 points and dt = 0.5", ours / plain)


def compile_basilisk_case(folder: Path) -> Path:
    """qcc takes only a file that ends in .c, in the folder where it runs."""
    shutil.copy(Path(__file__).with_name("basilisk_shear.qc"), folder / "basilisk_shear.c")
    subprocess.run(["qcc", "-O3", "-march=native", "-w", "-disable-dimensions", "basilisk_shear.c",
                    "-o", "basilisk_shear", "-lm"], cwd=folder, check=True)
    return folder.resolve() / "basilisk_shear"


def shear() -> None:
    """A sealed drop in shear to t = 8, with its deformation within 1.2% at t = 2, 4, 6 and 8"""
    if not shutil.which("qcc"):
        print("not measured: Basilisk's qcc is not on the path")
        return
    program = compile_basilisk_case(Path(sys.argv[1]).parent)

    def osmo(settings: str) -> Outcome:
        run = run_osmo("strong_shear", list(DEFORMATIONS), settings)
        return run["seconds"][-1], run["deformation"]

    def basilisk(settings: dict[str, float]) -> Outcome:
        run = read_columns([str(program), str(settings["cells"]), str(settings["tolerance"])])
        return run["seconds"][-1], run["deformation"]

    reference = list(DEFORMATIONS.values())
    choices = [f"model.epsilon={epsilon} {square(cells)} domain.grid=merged time.tolerance=0.05"
               for epsilon, cells in [(0.16, 24), (0.14, 19), (0.12, 22)]]
    choices.append("model.epsilon=0.12 solver.accuracy=draft")
    their_choices = [{"cells": 32, "tolerance": 1e-4}, {"cells": 64, "tolerance": 1e-3},
                     {"cells": 64, "tolerance": 3e-3}]
    ours = fastest("osmo", osmo, choices, reference, 0.012)
    theirs = fastest("Basilisk", basilisk, their_choices, reference, 0.012)
    judge("a drop in shear within 1.2%: times faster than Basilisk", theirs / ours, least=14)


def main() -> None:
    parts = {part.__name__: part for part in (step, droplet, spinodal, shear)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[2:] or parts:
        print(f"\n{name}: {parts[name].__doc__}", flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
