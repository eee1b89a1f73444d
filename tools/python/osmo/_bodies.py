"""What is measured of drops, cells and lumens."""
from __future__ import annotations

from typing import NamedTuple

from ._library import lib
from ._names import SOLUTES


class Drop(NamedTuple):
    """The first four are of what lies in the box. Times `copies` they are of the whole drop, with
    its mirror images. The others are of the whole drop; see osmo_drop() in osmo.h."""
    solute: tuple[float, ...]  # the amount of each
    volume: float
    area: float
    water: float
    copies: float
    ring: float
    x: float
    y: float
    deformation: float
    angle: float
    radius_min: float
    radius_max: float
    reduced_volume: float
    tension: float


class Cell(NamedTuple):
    """A whole cell or lumen, mirror images included; see osmo_cell() in osmo.h. What has no meaning
    for it is NaN."""
    number: int  # from 1; it lasts for the whole run
    name: str  # from a loaded case, or ""
    c: tuple[float, ...]  # the mean concentration of each solute
    volume: float
    area: float
    water: float
    relative_volume: float
    relative_area: float
    contact_area: float
    copies: float
    radius: float
    x: float
    y: float
    tension: float
    pressure: float
    voltage: float
    supercooling: float


def measure_drop(sim: int, index: int, solutes: int) -> Drop:
    def measure(name: str) -> float:
        return float(lib.osmo_drop(sim, index, name.encode()))
    return Drop(tuple(measure("solute" + s) for s in SOLUTES[:solutes]),
                *map(measure, Drop._fields[1:]))


def measure_cell(sim: int, index: int, solutes: int) -> Cell:
    def measure(name: str) -> float:
        return float(lib.osmo_cell(sim, index, name.encode()))
    return Cell(int(measure("number")), "", tuple(measure("c" + s) for s in SOLUTES[:solutes]),
                *map(measure, Cell._fields[3:]))
