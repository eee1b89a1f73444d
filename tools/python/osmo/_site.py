"""The state that a law reads."""
from __future__ import annotations

import inspect
import math
from typing import Any, Callable

from ._errors import Error


class Site:
    """A point of a cell's membrane, or of the water for production. It has these numbers:

        x, y, t, normal_x, normal_y, temperature
        c_in, c_out, c2_in, ...           also by the names that a loaded case gives its solutes
        voltage                           inside less outside, in mV
        relative_volume, relative_area    the cell's, over those at its start
        membrane_tension
        cell, faces_lumen                 the cell's number, from 1; whether a lumen is outside

    A tension may read t, cell and the relative sizes, and a temperature only t. A site is good only
    until its law returns.
    """
    __slots__ = ("_read",)

    def __init__(self, read: Callable[[str], float]) -> None:
        self._read: Callable[[str], float] | None = read

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if self._read is None:
            raise Error("a site is good only until its law returns; keep its numbers instead")
        value = self._read(name)
        if math.isnan(value):
            raise AttributeError(f"a site has no {name!r}; see help(osmo.Site)")
        return {"cell": int, "faces_lumen": bool}.get(name, float)(value)


def ask(law: Callable[[Site], Any], read: Callable[[str], float]) -> Any:
    site = Site(read)
    try:
        return law(site)
    finally:
        site._read = None


def at_the_start(law: Callable[[Site], Any]) -> Any:
    """The first cell's tension, or the temperature."""
    start = {"t": 0, "cell": 1, "relative_volume": 1, "relative_area": 1}
    return ask(law, lambda name: start.get(name, math.nan))


def _accepts(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except (TypeError, ValueError):
        return False
    return True


def is_law(value: Any) -> bool:
    """Whether it is a function of one site, and not of x, y, t, normal_x and normal_y."""
    return _accepts(value, 1) and not _accepts(value, 5)
