"""From Python's names and values to the library's."""
from __future__ import annotations

import os
import re
from typing import Any, Iterable

from ._errors import InputError
from ._library import lib

SIDES = ("left", "right", "bottom", "top")
CHOICES = {"units": ("none", "real"),  # in the order of their constants in osmo.h
           "geometry": ("planar", "axisymmetric", "spherical"),
           "membrane": ("auto", "paper", "thin"),
           "area": ("free", "fixed"),
           "scheme": ("auto", "paper"),
           "accuracy": ("normal", "draft", "fine"),
           "grid": ("auto", "uniform", "merged"),
           "simd": ("best", "plain", "avx2", "avx512"),
           "transport": ("two_parameter", "kedem_katchalsky"),
           **{f"{side}_wetting": ("auto", "yes", "no") for side in SIDES},
           "mask_inside": ("auto", "light", "dark")}  # and this one of mask_side
FIELDS = {lib.osmo_field_name(i).decode(): i for i in range(64) if lib.osmo_field_name(i)}
SOLUTES = [""] + [str(s) for s in range(2, 9) if f"c{s}_in" in FIELDS]  # as names count them


def c_name(name: str) -> bytes:
    """solute2_pump is the library's "solute2.pump"."""
    return re.sub(r"^(solute\d*|left|right|bottom|top)_", r"\1.", name).encode()


def field_index(name: str) -> int:
    if name not in FIELDS:
        raise InputError(f"there is no field {name!r}; the fields are phi, mu, u, v, p, c_in, "
                         "c_out, c2_in, ..., potential_in, potential_out and owner", name)
    return FIELDS[name]


def number(name: str, value: Any) -> float:
    words = CHOICES.get(name, ())
    if isinstance(value, bool) and "yes" in words:
        value = "yes" if value else "no"
    if isinstance(value, str) and value in words:
        return words.index(value)
    if words or not hasattr(value, "__float__"):
        expected = " or ".join(map(repr, words)) or "a number"
        raise InputError(f"{name} is {value!r}; it must be {expected}", name)
    return float(value)


def file_name(path: Any) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise InputError(f"{path!r} is no file name")
    return name


def solutes_named(names: Iterable[str]) -> int:
    """How many solutes there must be for names such as c2_in, solute3_pump and top_bath2."""
    return max((int(digits or 1) for name in names
                for digits in re.findall(r"(?:^|_)(?:solute|bath|c)(\d?)(?=_|$)", name)
                if int(digits or 1) <= len(SOLUTES)), default=0)
