"""Fields as NumPy arrays, or as lists of rows."""
from __future__ import annotations

import array
import importlib
from typing import Any

from ._errors import InputError


def flatten(name: str, rows: Any) -> tuple[array.array[float], int, int]:
    """The values of a NumPy array or a list of rows, with their counts along x and y."""
    if len(getattr(rows, "shape", ())) > 2:
        rows = rows.squeeze()
    try:
        lines = [array.array("d", list(row))
                 for row in (rows.tolist() if hasattr(rows, "tolist") else rows)]
    except TypeError:
        lines = []
    if not lines or not lines[0] or any(len(line) != len(lines[0]) for line in lines):
        raise InputError(f"{name} must be a number, a function of x and y, or rows of numbers that "
                         "are equally long", name)
    return array.array("d", b"".join(map(bytes, lines))), len(lines[0]), len(lines)


def as_rows(values: array.array[float], nx: int) -> Any:
    try:
        return importlib.import_module("numpy").frombuffer(values).reshape(-1, nx)
    except ImportError:
        return [values[at:at + nx].tolist() for at in range(0, len(values), nx)]
