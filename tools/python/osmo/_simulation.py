"""A simulation, made from keywords or from a case file."""
from __future__ import annotations

import array
import ctypes
import math
import operator
import os
import re
import threading
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, NoReturn

from ._arrays import as_rows, flatten
from ._bodies import Cell, Drop, measure_cell, measure_drop
from ._callbacks import Callbacks
from ._case import Case
from ._drives import needs_cells
from ._errors import CheckpointError, Error, FileError, InputError
from ._instance import Instance
from ._library import FIELD_HOOK, lib
from ._names import CHOICES, SOLUTES, c_name, field_index, file_name, number, solutes_named

_MASK_PIXELS_PER_EPSILON = 3  # at which a function that says True or False is asked
_MOST_MASK_PIXELS = 2048  # along a side


class Simulation:
    """A box of fluid, at first without drops or solute, at t = 0.

    The settings are the members of osmo_desc: width=2, solute2_pump=0.1, top_contact_angle=60,
    geometry="axisymmetric". With units="real", lengths are in µm, times in s, concentrations in
    mOsm, tension in mN/m and lp in µm/(min atm). These may also be functions:

        top_bath, top_bath2, ..., top_speed, source_phi, source_c_in, ...    f(x, y, t)
        lp, permeability, solute_permeability, solute2_pump, ...    f(x, y, t, normal_x, normal_y)

    With most_cells=2 or more, cells keep their identity, and a sealed pocket is a lumen. Charges
    and laws need that too, and take most_cells=1 unless it is given. A law is a function of a Site:

        lp, solute_permeability, solute_conductance, solute_pump, tension, temperature,
        solute_production_in, solute_production_out, solute2_..., ...    f(site)

    Steps do not know where a function jumps, so advance() to each jump in turn.

    There are as many solutes as the names need, here or in set() and change() before the first
    step. For one that comes in later, give their number: solutes=2.

    Diagnostics and statistics are attributes: t, volume, energy, mass_in, mass2_out, steps, ...
    `sound` is False once a warning has said that the results are not.
    """
    __slots__ = ("_instance", "_callbacks", "_lock", "__weakref__")

    def __init__(self, **settings: Any) -> None:
        if number("units", settings.get("units", "none")) and "epsilon" not in settings:
            raise InputError("with real units give epsilon, about 1/25 of the radius", "epsilon")
        if any(needs_cells(name, value) for name, value in settings.items()):
            settings.setdefault("most_cells", 1)
        self._start(settings, None)

    def _start(self, settings: dict[str, Any], case: Case | None) -> None:
        self._lock, self._callbacks = threading.Lock(), Callbacks()
        self._instance = Instance(settings, case, self._callbacks)
        self._instance.start()
        self._callbacks.give_warnings()

    def close(self) -> None:
        """Frees the memory now. The end of a `with` block does so too."""
        with self._alone():
            self._instance.close()

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be copied or pickled; use its checkpoint()")

    def _description(self) -> int:
        return self._instance.description

    def _alone(self) -> threading.Lock:
        """To hold while the library is called."""
        if self._lock.locked():
            raise Error("the simulation is busy: neither its own hooks nor a second thread can use "
                        "it during a call")
        return self._lock

    def _call(self, function: Any, *arguments: Any) -> None:
        with self._alone():
            self._callbacks.call(function, self._instance.sim, *arguments)
        self._callbacks.give_warnings()

    def _remake(self, changes: dict[str, Any], solutes: int = 0) -> None:
        with self._alone():
            old, self._instance = self._instance, self._instance.remade(changes, solutes)
            old.close()
        self._callbacks.give_warnings()

    def _count_solutes(self, names: Any) -> None:
        needed = solutes_named(names)
        if needed > self.setting("solutes"):
            self._instance.check_room_for(needed, max(names, key=lambda n: solutes_named([n])))
            self._remake({}, needed)

    def _plain(self, name: str) -> str:
        return self._instance.case.plain_name(name) if self._instance.case else name

    def _plain_keys(self, values: dict[str, Any]) -> dict[str, Any]:
        return {self._plain(name): value for name, value in values.items()}

    def _field(self, name: str) -> int:
        return field_index(self._plain(name))

    def _need_cells(self) -> None:
        if not self.setting("most_cells"):
            how = "fusion = no in the case" if self._instance.case else "most_cells"
            raise InputError(f"these drops share one field, and drops() lists them; for cells that "
                             f"keep their identity, give {how}", "most_cells")

    def _cell_index(self, cell: int) -> int:
        self._need_cells()
        count = self._count("cells")
        if not -count <= operator.index(cell) < count:
            raise InputError(f"there is no cell of index {cell}: there are {count}, and the first "
                             "has the index 0", "cell")
        return operator.index(cell) % count

    # -- Set --

    def add_drop(self, x: float, y: float, a: float, b: float | None = None,
                 degrees: float = 0) -> None:
        """Adds a round drop of radius a, or an ellipse with the half-axes a and b. With most_cells,
        it is a new cell."""
        self._call(lib.osmo_add_drop, x, y, a, a if b is None else b, degrees)

    def add_cells(self, *phis: Callable[[float, float], float]) -> None:
        """Adds a cell for each phi, a function of x and y. Where they overlap, a point goes to the
        one that it lies deeper in. They yield to the cells that are there."""
        self._need_cells()
        if not all(map(callable, phis)) or any(map(self._says_true_or_false, phis)):
            raise InputError("each cell needs its phi as a function of x and y, such as one that "
                             "calls ellipse() or profile(); give a mask to set()", "phi")
        hook = self._callbacks.hook(FIELD_HOOK, lambda _user, which, x, y, _t: phis[which](x, y))
        self._call(lib.osmo_add_cells, len(phis), hook, None)

    def set_cell(self, cell: int, **fields: Any) -> None:
        """Sets c_in, c2_in, ... in one cell, by its index into cells(). Each takes a number, or a
        function of x and y."""
        index, fields = self._cell_index(cell), self._plain_keys(fields)
        self._count_solutes(fields)
        for name, value in fields.items():
            def at(_user: int, _field: int, x: float, y: float, _t: float) -> Any:
                return value(x, y) if callable(value) else number(name, value)
            self._call(lib.osmo_set_cell, index, field_index(name),
                       self._callbacks.hook(FIELD_HOOK, at), None)

    def set(self, *, mask_inside: str = "auto", **fields: Any) -> None:
        """Sets phi, u, v, c_in, c_out, c2_in, ... in the order given. Each takes a number, a
        function of x and y, or rows of numbers as field() returns them.

        phi may also be a mask: rows of booleans, of 0 and 255 or of labels, or a function that
        says True or False. 0 is outside, unless mask_inside is "dark". With most_cells, each patch
        of a mask is a cell, and any other phi is one cell."""
        inside, fields = int(number("mask_inside", mask_inside)), self._plain_keys(fields)
        self._count_solutes(fields)
        for name, value in fields.items():
            if name == "phi" and callable(value) and self._says_true_or_false(value):
                value = self._as_mask(value)
            if callable(value):
                self._set_function(name, value)
            elif hasattr(value, "__float__") and not getattr(value, "ndim", 0):
                self._call(lib.osmo_fill, field_index(name), float(value))
            else:
                self._set_array(name, value, inside)

    def _set_array(self, name: str, rows: Any, inside: int) -> None:
        values, nx, ny = flatten(name, rows)
        if name == "phi":
            self._call(lib.osmo_python_set_phi, values.buffer_info()[0], nx, ny, inside)
        else:
            self._call(lib.osmo_set_array, field_index(name), values.buffer_info()[0], nx, ny)

    def _set_function(self, name: str, function: Callable[[float, float], Any]) -> None:
        least = math.inf

        def watched(_user: int, _field: int, x: float, y: float, _t: float) -> float:
            nonlocal least
            value = float(function(x, y))
            least = min(least, value)
            return value
        self._call(lib.osmo_set, field_index(name), self._callbacks.hook(FIELD_HOOK, watched), None)
        if name == "phi" and 0 <= least < 0.5:
            self._callbacks.warn("the function is never negative, so nothing is outside: phi is -1 "
                                 "there and 1 inside. For a mask, return True and False")
            self._callbacks.give_warnings()

    def _says_true_or_false(self, function: Callable[[float, float], Any]) -> bool:
        """The point is an odd one, as a formula may well divide by 0 in the middle of the box."""
        value = function(self.setting("width") / math.pi, self.setting("height") / math.e)
        return isinstance(value, bool) or getattr(value, "dtype", None) == "bool"

    def _as_mask(self, is_inside: Callable[[float, float], Any]) -> list[list[bool]]:
        sides = self.setting("width"), self.setting("height")
        pixel = max(self.setting("epsilon") / _MASK_PIXELS_PER_EPSILON,
                    max(sides) / _MOST_MASK_PIXELS)
        pixel = min(pixel, min(sides) / 64)  # so that whole pixels have the box's shape
        xs, ys = ([(i + 0.5) * side / round(side / pixel) for i in range(round(side / pixel))]
                  for side in sides)
        return [[bool(is_inside(x, y)) for x in xs] for y in ys]

    def profile(self, depth: float) -> float:
        """phi at a depth below a membrane."""
        return float(lib.osmo_profile(self._description(), depth))

    def ellipse(self, x: float, y: float, x0: float, y0: float, a: float, b: float,
                degrees: float = 0) -> float:
        """phi at (x, y) of an ellipse around (x0, y0), with the half-axes a and b."""
        return float(lib.osmo_ellipse(self._description(), x, y, x0, y0, a, b, degrees))

    def rectangle(self, x: float, y: float, x0: float, y0: float, a: float, b: float,
                  degrees: float = 0) -> float:
        """phi at (x, y) of a rectangle around (x0, y0), of width 2 a and height 2 b."""
        return float(lib.osmo_rectangle(self._description(), x, y, x0, y0, a, b, degrees))

    def red_cell(self, x: float, y: float, x0: float, y0: float, radius: float = 3.91,
                 degrees: float = 0) -> float:
        """phi at (x, y) of a red cell at rest around (x0, y0). A human one's radius is 3.91 µm."""
        return float(lib.osmo_red_cell(self._description(), x, y, x0, y0, radius, degrees))

    # -- Run --

    def steps_to(self, t_end: float | None = None) -> Iterator[float]:
        """Runs to t_end, or to the end of a loaded case, and yields the time after each step."""
        case = self._instance.case
        if t_end is None and not case:
            raise InputError("give the time to run to: only a loaded case has an end")
        end = self.setting("time.end") if t_end is None else t_end
        if self.t == end == 0 and any(self.setting(f"solute{s}_charge") for s in SOLUTES):
            self._call(lib.osmo_step, end)  # which finds the starting voltage
        while self.t != end:
            before = self.t
            if case and before < end < math.inf:  # else the library says what is wrong
                self._call(lib.osmo_python_step, case.file, end)
            else:
                self._call(lib.osmo_step, end)
            if self.t == before:
                return
            yield self.t

    def advance(self, t_end: float | None = None) -> None:
        """Runs to exactly t_end, or to the end of a loaded case. After Ctrl-C or an exception in a
        hook, the run can go on."""
        for _ in self.steps_to(t_end):
            pass

    def change(self, **settings: Any) -> None:
        """Changes settings from now on, in the order given. It takes the constructor's names. The
        box, the grid and the kind of model cannot change."""
        settings = self._plain_keys(settings)
        self._count_solutes(settings)
        for name, value in settings.items():
            if name == "solutes" and number(name, value) > self.setting(name):
                self._instance.check_room_for(int(value), name)
                self._remake({name: value})
            elif self._instance.drives.needs_new_hook(name, value):
                self._remake({name: value})
            else:
                with self._alone():
                    self._instance.change(name, value)
                self._callbacks.give_warnings()

    def change_cell(self, cell: int, **settings: Any) -> None:
        """Gives one cell, by its index into cells(), its own lp, tension, inactive_fraction,
        viscosity_in, bending or area; without real units, permeability and capillary."""
        index = self._cell_index(cell)
        for name, value in settings.items():
            self._call(lib.osmo_change_cell, index, name.encode(), number(name, value))

    # -- Read --

    def __getattr__(self, name: str) -> Any:
        value = math.nan
        if not name.startswith("_"):
            with self._alone():
                value = lib.osmo_measure(self._instance.sim, name.encode())
        if math.isnan(value):
            raise AttributeError(f"a simulation has no diagnostic {name!r}; read settings with "
                                 "setting(), and fields with field()")
        if name == "sound":
            return bool(value)
        return int(value) if name in ("steps", "droplets", "cells_x", "cells_y") else value

    def setting(self, name: str) -> Any:
        """A setting as it holds now, also one that the library chose. Of a loaded case, also a
        number as it was read: "time.end", "output.every" or "define.radius"."""
        case, drives = self._instance.case, self._instance.drives
        if case and "." in name:
            return case.number(name)
        if drives.gives(name):
            return drives.setting(name)
        value = lib.osmo_setting(self._description(), c_name(name))
        if math.isnan(value):
            raise InputError(f"there is no setting {name!r}", name)
        return CHOICES[name][int(value)] if name in CHOICES else value

    def drops(self) -> list[Drop]:
        """Each connected drop, from the bottom up; or each cell, if they keep their identity."""
        solutes, count = int(self.setting("solutes")), self.droplets
        with self._alone():
            return [measure_drop(self._instance.sim, i, solutes) for i in range(count)]

    def _count(self, name: str) -> int:
        with self._alone():
            return int(lib.osmo_measure(self._instance.sim, name.encode()))

    def _measure_cells(self, first: int, count: int) -> list[Cell]:
        self._need_cells()
        solutes = int(self.setting("solutes"))
        with self._alone():
            return [measure_cell(self._instance.sim, first + i, solutes) for i in range(count)]

    def cells(self) -> list[Cell]:
        """Each cell that keeps its identity, in the order in which they were added."""
        case, cells = self._instance.case, self._measure_cells(0, self._count("cells"))
        return [cell._replace(name=case.cell_name(cell.number)) if case else cell for cell in cells]

    def lumens(self) -> list[Cell]:
        """Each sealed pocket of the outside, by its number."""
        return self._measure_cells(self._count("cells"), self._count("lumens"))

    def sample(self, name: str, x: float, y: float, cell: int | None = None) -> float:
        """A field at a point. With an index into cells(), that cell's own phi or c_in."""
        field, index = self._field(name), () if cell is None else (self._cell_index(cell),)
        with self._alone():
            function = lib.osmo_sample_cell if index else lib.osmo_sample
            value = float(function(self._instance.sim, *index, field, x, y))
        if math.isnan(value):
            whose = "cell" if index else "simulation"
            raise InputError(f"this {whose} has no {name} at ({x:g}, {y:g})", name)
        return value

    def _points(self, nx: int | None, ny: int | None) -> tuple[int, int]:
        """Unless given, 256 along the longer side, and squares."""
        shape = self.setting("height") / self.setting("width")
        if nx is None:
            nx = math.ceil(256 / max(shape, 1) if ny is None else ny / shape)
        counts = operator.index(nx), operator.index(math.ceil(nx * shape) if ny is None else ny)
        if min(counts) < 1 or counts[0] * counts[1] >= 2**31:
            raise InputError(f"a field cannot be sampled at {counts[0]} x {counts[1]} points")
        return counts

    def field(self, name: str, nx: int | None = None, ny: int | None = None) -> Any:
        """A field at the centres of nx by ny equal rectangles, as a NumPy array, or as lists where
        NumPy is missing. Row 0 is the bottom: show it with imshow(..., origin="lower")."""
        nx, ny = self._points(nx, ny)
        values = array.array("d", [0.0]) * (nx * ny)
        self._call(lib.osmo_sample_grid, self._field(name), values.buffer_info()[0], nx, ny)
        return as_rows(values, nx)

    def write_vti(self, path: str | os.PathLike[str], nx: int | None = None,
                  ny: int | None = None) -> None:
        """Writes all fields for ParaView, at the points of field()."""
        self._call(lib.osmo_write_vti, file_name(path), *self._points(nx, ny))

    # -- Checkpoints. They hold the state, and not the settings. --

    def checkpoint(self) -> bytes:
        with self._alone():
            room = ctypes.create_string_buffer(lib.osmo_checkpoint_size(self._instance.sim))
        self._call(lib.osmo_save, room, len(room))
        return room.raw

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a checkpoint. A file that is there is replaced only once the new one is whole."""
        self._call(lib.osmo_save_file, file_name(path))

    def resume(self, checkpoint: bytes | str | os.PathLike[str]) -> None:
        """Goes on from a checkpoint of the same grid, or its file, as an unbroken run would."""
        self._restore(lib.osmo_resume, *_read(checkpoint))

    def start_from(self, checkpoint: bytes | str | os.PathLike[str]) -> None:
        """Sets the fields from a checkpoint of the same box on any grid, or its file."""
        self._restore(lib.osmo_start_from, *_read(checkpoint))

    def _restore(self, function: Any, content: bytes, size: int) -> None:
        """The checkpoint's solutes count too. The library's refusal first names their number."""
        try:
            self._call(function, content, size)
        except CheckpointError as refusal:
            counts = re.findall(r"\d+", str(refusal)) if refusal.setting == "solutes" else []
            if not counts or int(counts[0]) <= self.setting("solutes"):
                raise
            self._instance.check_room_for(int(counts[0]), "the checkpoint")
            self._remake({}, int(counts[0]))
            self._call(function, content, size)


def load(path: str | os.PathLike[str], *overrides: str | Mapping[str, Any],
         **settings: Any) -> Simulation:
    """The simulation that a case file describes, with its start set, at t = 0.

        osmo.load("egg.ini", "model.lp=0.5", {"define.radius": 40}, top_bath="300 + 10*t", end=60)

    Overrides are those of `osmo run --set`. A keyword is a key without its section, or has the
    section before it as the constructor has: solute2_pump, cell2_lp, define_radius. A value is a
    number, a truth, the text that the file would have, or None to take the key away.
    """
    machine = {name: settings.pop(name) for name in ("threads", "simd") if name in settings}
    simulation = Simulation.__new__(Simulation)
    simulation._start(machine, Case(path, overrides, settings))
    return simulation


def _read(checkpoint: bytes | str | os.PathLike[str]) -> tuple[bytes, int]:
    try:
        content = (Path(checkpoint).read_bytes() if isinstance(checkpoint, (str, os.PathLike))
                   else bytes(memoryview(checkpoint)))
    except OSError as cause:
        raise FileError(f"cannot read {checkpoint!s}: {cause.strerror}") from cause
    return content, len(content)
