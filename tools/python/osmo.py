"""Drops and cells whose membrane lets water through and holds solute back.

    import osmo

    cell = osmo.Simulation(units="real", geometry="axisymmetric", width=50, height=50,
                           epsilon=1.5, tension=0.1, lp=0.64, inactive_fraction=0.247,
                           flow=False, bottom_slip=True, right_bath=900, top_bath=900)
    cell.add_drop(0, 0, 37.5)
    cell.set(c_in=288, c_out=900)
    for t in range(0, 121, 30):
        cell.advance(t)
        print(t, cell.drops()[0].radius_max)

This file needs the shared library that `make install` or `make shared` builds, and nothing else.
OSMO_LIBRARY in the environment names another copy of it. osmo.h explains every name and unit.
"""
from __future__ import annotations

import array
import contextlib
import ctypes
import importlib
import math
import operator
import os
import re
import signal
import sys
import threading
import warnings
import weakref
from ctypes import CFUNCTYPE, c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from pathlib import Path
from types import FrameType
from typing import Any, Callable, Iterator, NamedTuple, NoReturn

__all__ = ["Simulation", "Drop", "Error", "InputError", "OutOfMemoryError", "StepError",
           "FileError", "CheckpointError", "SimulationWarning"]

# ==== The library =================================================================================

_ERROR = c_void_p  # a function whose last argument is an osmo_error returns a status
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, and then the arguments
    "version": (c_char_p,),
    "field_name": (c_char_p, c_int),
    "desc_size": (c_size_t,),
    "init": (None, c_void_p, c_int),
    "configure": (c_int, c_void_p, c_char_p, c_double, _ERROR),
    "configure_hook": (c_int, c_void_p, c_char_p, c_void_p, _ERROR),
    "setting": (c_double, c_void_p, c_char_p),
    "create": (c_void_p, c_void_p, _ERROR),
    "destroy": (None, c_void_p),
    "describe": (c_void_p, c_void_p),
    "set": (c_int, c_void_p, c_int, c_void_p, c_void_p, _ERROR),
    "set_array": (c_int, c_void_p, c_int, c_void_p, c_int, c_int, _ERROR),
    "fill": (c_int, c_void_p, c_int, c_double, _ERROR),
    "add_drop": (c_int, c_void_p, *[c_double] * 5, _ERROR),
    "profile": (c_double, c_void_p, c_double),
    "ellipse": (c_double, c_void_p, *[c_double] * 7),
    "rectangle": (c_double, c_void_p, *[c_double] * 7),
    "red_cell": (c_double, c_void_p, *[c_double] * 6),
    "step": (c_int, c_void_p, c_double, _ERROR),
    "change": (c_int, c_void_p, c_char_p, c_double, _ERROR),
    "measure": (c_double, c_void_p, c_char_p),
    "drop": (c_double, c_void_p, c_long, c_char_p),
    "sample": (c_double, c_void_p, c_int, c_double, c_double),
    "sample_grid": (c_int, c_void_p, c_int, c_void_p, c_int, c_int, _ERROR),
    "checkpoint_size": (c_size_t, c_void_p),
    "save": (c_int, c_void_p, c_void_p, c_size_t, _ERROR),
    "resume": (c_int, c_void_p, c_char_p, c_size_t, _ERROR),
    "start_from": (c_int, c_void_p, c_char_p, c_size_t, _ERROR),
    "save_file": (c_int, c_void_p, c_char_p, _ERROR),
    "write_vti": (c_int, c_void_p, c_char_p, c_int, c_int, _ERROR)}

_FIELD_HOOK = CFUNCTYPE(c_double, c_void_p, c_int, *[c_double] * 3)
_MEMBRANE_HOOK = CFUNCTYPE(c_double, c_void_p, c_int, *[c_double] * 5)
_LOG_HOOK = CFUNCTYPE(None, c_void_p, c_int, c_char_p)


def _find_library() -> str:
    """Beside this file; above it, where `make install` and `make shared` put it; or else a name for
    the system to look up."""
    name = {"darwin": "libosmo.dylib", "win32": "libosmo.dll"}.get(sys.platform, "libosmo.so")
    here = Path(__file__).resolve().parent
    folders = [here, here.parent.parent / ("build" if here.parent.name == "tools" else "")]
    found = [str(folder / name) for folder in folders if (folder / name).is_file()]
    return os.environ.get("OSMO_LIBRARY") or (found[0] if found else name)


def _load_library(path: str) -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, "osmo_" + name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as cause:
        raise ImportError(f"osmo needs its shared library, of version 1.1 or later: {cause}. Build "
                          "it with `make shared`, or give its path in OSMO_LIBRARY") from None
    return library


_c = _load_library(_find_library())
__version__: str = _c.osmo_version().decode()

# ==== Errors ======================================================================================


class Error(Exception):
    """The base of osmo's errors. `setting` names the setting or field at fault, or is ""."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


class InputError(Error, ValueError):
    """A setting, an argument, or a value from a function or an array is out of range."""


class OutOfMemoryError(Error, MemoryError):
    """The grid needs more memory than there is."""


class StepError(Error, ArithmeticError):
    """No step could be taken. The last good state is still there."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class CheckpointError(Error, ValueError):
    """A checkpoint is cut, damaged, or of another grid."""


class SimulationWarning(UserWarning):
    """The library doubts the results."""


_ERRORS = {1: InputError, 2: OutOfMemoryError, 3: InputError, 4: StepError, 5: FileError,
           6: CheckpointError}  # by osmo_status


def _checked(function: Any, *arguments: Any) -> Any:
    """Calls a function whose last argument is an osmo_error, and raises what that reports. An
    osmo_error never changes its size: it is a status, 32 bytes of name and 256 of message."""
    error = (c_int * 128)()
    result = function(*arguments, error)
    if error[0]:
        name = ctypes.addressof(error) + ctypes.sizeof(c_int)
        setting, message = (ctypes.string_at(at).decode(errors="replace")
                            for at in (name, name + 32))
        raise _ERRORS.get(error[0], Error)(message, setting)
    return result

# ==== Names =======================================================================================


_SIDES = ("left", "right", "bottom", "top")
_CHOICES = {"units": ("none", "real"),  # in the order of their constants in osmo.h
            "geometry": ("planar", "axisymmetric"),
            "membrane": ("auto", "paper", "thin"),
            "area": ("free", "fixed"),
            "scheme": ("auto", "paper"),
            "accuracy": ("normal", "draft", "fine"),
            "grid": ("auto", "uniform", "merged"),
            "simd": ("best", "plain", "avx2", "avx512")}
_FIELDS = {_c.osmo_field_name(i).decode(): i for i in range(64) if _c.osmo_field_name(i)}
_SOLUTES = [""] + [str(s) for s in range(2, 9) if f"c{s}_in" in _FIELDS]  # as names count them


def _c_name(name: str) -> bytes:
    """solute2_pump is the library's "solute2.pump"."""
    return re.sub(r"^(solute\d*|left|right|bottom|top)_", r"\1.", name).encode()


def _field(name: str) -> int:
    if name not in _FIELDS:
        raise InputError(f"there is no field {name!r}; the fields are phi, mu, u, v, p, c_in, "
                         "c_out, c2_in, ...", name)
    return _FIELDS[name]


def _number(name: str, value: Any) -> float:
    words = _CHOICES.get(name, ())
    if isinstance(value, str) and value in words:
        return words.index(value)
    if words or not hasattr(value, "__float__"):
        expected = " or ".join(map(repr, words)) or "a number"
        raise InputError(f"{name} is {value!r}; it must be {expected}", name)
    return float(value)


def _path(path: Any) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise InputError(f"{path!r} is no file name")
    return name

# ==== Python inside the library ===================================================================


class _Callbacks:
    """Carries exceptions, Ctrl-C and warnings out of a call to the library. An exception cannot
    pass through C. So a hook keeps it and returns NaN, on which the library stops, with its state
    intact."""

    def __init__(self) -> None:
        self._raised: BaseException | None = None
        self._warnings: list[str] = []
        self.log = _LOG_HOOK(self._log)

    def _log(self, _user: int, kind: int, message: bytes) -> None:
        if kind == 0:
            self._warnings.append(message.decode(errors="replace"))

    def hook(self, kind: Any, function: Callable[..., Any]) -> Any:
        def guarded(_user: int, *arguments: float) -> float:
            try:
                return math.nan if self._raised is not None else float(function(*arguments))
            except BaseException as raised:
                self._raised = raised
                return math.nan
        return kind(guarded)

    @contextlib.contextmanager
    def _ctrl_c_kept(self) -> Iterator[None]:
        """Python raises KeyboardInterrupt in the first of its code to run, which may be a hook
        that has not yet reached its `try`. ctypes would print the exception and go on."""
        usual = signal.getsignal(signal.SIGINT)
        if not callable(usual) or threading.current_thread() is not threading.main_thread():
            yield
            return

        def handle(number: int, frame: FrameType | None) -> None:
            try:
                usual(number, frame)  # type: ignore[misc, operator]
            except BaseException as raised:
                if frame and frame.f_globals is not globals():
                    raise  # in the user's own function, which must stop
                self._raised = raised
        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

    def call(self, function: Any, *arguments: Any) -> Any:
        self._raised, self._warnings = None, []
        try:
            with self._ctrl_c_kept():
                result = _checked(function, *arguments)
        except Error:
            if self._raised is None:
                raise
        raised, self._raised = self._raised, None
        if raised is not None:
            raise raised
        return result

    def give_warnings(self) -> None:
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals is globals():
            level, frame = level + 1, frame.f_back
        while self._warnings:
            warnings.warn(self._warnings.pop(0), SimulationWarning, stacklevel=level)


class _Drives:
    """The settings that the library takes from hooks: baths, and whatever is a function."""

    def __init__(self, real_units: bool) -> None:
        properties = ["lp" if real_units else "permeability"]
        properties += [f"solute{s}_{name}" for s in _SOLUTES for name in ("permeability", "pump")]
        self._properties = properties
        self._speeds = [f"{side}_speed" for side in _SIDES]
        self._sources = {field: f"source_{name}" for name, field in _FIELDS.items()
                         if name not in ("mu", "p")}
        self._baths = [[f"{side}_bath{s}" for side in _SIDES] for s in _SOLUTES]
        self._box = (0.0, 0.0)
        self.values: dict[str, Any] = {}

    def takes(self, name: str, value: Any) -> bool:
        if name in self._sources.values() or any(name in names for names in self._baths):
            return True
        return callable(value) and name in self._properties + self._speeds

    def put(self, name: str, value: Any) -> None:
        self.values[name] = value if callable(value) else _number(name, value)

    def _value(self, name: str, *place: float) -> Any:
        value = self.values.get(name, 0.0)
        return value(*place) if callable(value) else value

    def _bath(self, field: int, x: float, y: float, t: float) -> Any:
        """The point lies on a side with a bath, so that side is the nearest of them."""
        gaps = x, self._box[0] - x, y, self._box[1] - y
        names = self._baths[(field - _FIELDS["c_in"]) // 2]
        _, nearest = min(pair for pair in zip(gaps, names) if pair[1] in self.values)
        return self._value(nearest, x, y, t)

    def _bits(self, names: Any) -> int:
        return sum(1 << bit for bit, name in enumerate(names) if name in self.values)

    def install(self, desc: Any, callbacks: _Callbacks) -> list[Any]:
        """Returns the hooks, which must live as long as the simulation."""
        self._box = _c.osmo_setting(desc, b"width"), _c.osmo_setting(desc, b"height")
        for name in self._sources.values():
            count = re.match(r"source_c(\d?)_", name)
            if name in self.values and count and (int(count[1] or 1) >
                                                  _c.osmo_setting(desc, b"solutes")):
                raise InputError(f"{name} is set, but that solute does not exist", name)
        _checked(_c.osmo_configure, desc, b"varying", self._bits(self._properties))
        for side, names in zip(_SIDES, zip(*self._baths)):
            _checked(_c.osmo_configure, desc, f"{side}.bath".encode(), self._bits(names))

        def lookup(names: Any) -> Callable[..., Any]:
            return lambda which, *place: self._value(names[which], *place)
        hooks: dict[bytes, tuple[Any, Any, Any]] = {
            b"bath": (_FIELD_HOOK, sum(self._baths, []), self._bath),
            b"source": (_FIELD_HOOK, self._sources.values(), lookup(self._sources)),
            b"wall_speed": (_FIELD_HOOK, self._speeds, lookup(self._speeds)),
            b"property": (_MEMBRANE_HOOK, self._properties, lookup(self._properties))}
        needed = {member: callbacks.hook(kind, function)
                  for member, (kind, names, function) in hooks.items() if self._bits(names)}
        for member, hook in {b"log": callbacks.log, **needed}.items():
            _checked(_c.osmo_configure_hook, desc, member, hook)
        return list(needed.values())

# ==== Arrays ======================================================================================


def _flatten(name: str, rows: Any) -> tuple[array.array[float], int, int]:
    """The values of a NumPy array or a list of rows, with their counts along x and y."""
    try:
        lines = [array.array("d", row) for row in (rows.tolist() if hasattr(rows, "tolist")
                                                   else rows)]
    except TypeError:
        lines = []
    if not lines or not lines[0] or any(len(line) != len(lines[0]) for line in lines):
        raise InputError(f"{name} must be a number, a function of x and y, or rows of numbers that "
                         "are equally long", name)
    return array.array("d", b"".join(map(bytes, lines))), len(lines[0]), len(lines)


def _as_rows(values: array.array[float], nx: int) -> Any:
    try:
        return importlib.import_module("numpy").frombuffer(values).reshape(-1, nx)
    except ImportError:
        return [values[at:at + nx].tolist() for at in range(0, len(values), nx)]

# ==== A simulation ================================================================================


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


class Simulation:
    """A box of fluid, at first without drops or solute, at t = 0.

    The settings are the members of osmo_desc: width=2, solute2_pump=0.1, top_contact_angle=60,
    geometry="axisymmetric". With units="real", lengths are in µm, times in s, concentrations in
    mOsm, tension in mN/m and lp in µm/(min atm). These may also be functions:

        top_bath, top_bath2, ..., top_speed, source_phi, source_c_in, ...    f(x, y, t)
        lp, permeability, solute_permeability, solute2_pump, ...    f(x, y, t, normal_x, normal_y)

    Steps do not know where a function jumps, so advance() to each jump in turn.

    Diagnostics and statistics are attributes: t, volume, energy, mass_in, mass2_out, steps, ...
    """
    __slots__ = ("_sim", "_desc", "_drives", "_callbacks", "_hooks", "_lock", "_destroy",
                 "__weakref__")

    def __init__(self, **settings: Any) -> None:
        real_units = _number("units", settings.get("units", "none"))
        if real_units and "epsilon" not in settings:
            raise InputError("with real units give epsilon, about 1/25 of the radius", "epsilon")
        self._lock, self._callbacks = threading.Lock(), _Callbacks()
        self._drives = _Drives(bool(real_units))
        desc = (c_double * math.ceil(_c.osmo_desc_size() / ctypes.sizeof(c_double)))()
        _c.osmo_init(desc, int(real_units))
        for name, value in settings.items():
            if self._drives.takes(name, value):
                self._drives.put(name, value)
            else:
                _checked(_c.osmo_configure, desc, _c_name(name), _number(name, value))
        self._hooks = self._drives.install(desc, self._callbacks)
        self._callbacks.call(self._create, desc)
        self._callbacks.give_warnings()

    def _create(self, desc: Any, error: Any) -> None:
        self._sim = _c.osmo_create(desc, error)
        self._destroy = weakref.finalize(self, _c.osmo_destroy, self._sim)
        self._destroy.atexit = False  # another thread may still be running it
        self._desc = self._sim and _c.osmo_describe(self._sim)

    def close(self) -> None:
        """Frees the memory now. The end of a `with` block does so too."""
        if self._destroy.alive:
            with self._handle():
                self._destroy()

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be copied or pickled; use its checkpoint()")

    def _description(self) -> int:
        if not self._destroy.alive:
            raise Error("the simulation is closed")
        return int(self._desc)

    @contextlib.contextmanager
    def _handle(self) -> Iterator[int]:
        if self._lock.locked():
            raise Error("the simulation is busy: neither its own hooks nor a second thread can use "
                        "it during a call")
        with self._lock:
            self._description()
            yield self._sim

    def _call(self, function: Any, *arguments: Any) -> None:
        with self._handle() as sim:
            self._callbacks.call(function, sim, *arguments)
        self._callbacks.give_warnings()

    # -- Set --

    def add_drop(self, x: float, y: float, a: float, b: float | None = None,
                 degrees: float = 0) -> None:
        """Adds a round drop of radius a, or an ellipse with the half-axes a and b."""
        self._call(_c.osmo_add_drop, x, y, a, a if b is None else b, degrees)

    def set(self, **fields: Any) -> None:
        """Sets phi, u, v, c_in, c_out, c2_in, ... in the order given. Each takes a number, a
        function of x and y, or rows of numbers as field() returns them."""
        for name, value in fields.items():
            if callable(value):
                hook = self._callbacks.hook(_FIELD_HOOK, lambda _field, x, y, _t: value(x, y))
                self._call(_c.osmo_set, _field(name), hook, None)
            elif hasattr(value, "__float__") and not getattr(value, "ndim", 0):
                self._call(_c.osmo_fill, _field(name), float(value))
            else:
                values, nx, ny = _flatten(name, value)
                self._call(_c.osmo_set_array, _field(name), values.buffer_info()[0], nx, ny)

    def profile(self, depth: float) -> float:
        """phi at a depth below a membrane."""
        return float(_c.osmo_profile(self._description(), depth))

    def ellipse(self, x: float, y: float, x0: float, y0: float, a: float, b: float,
                degrees: float = 0) -> float:
        """phi at (x, y) of an ellipse around (x0, y0), with the half-axes a and b."""
        return float(_c.osmo_ellipse(self._description(), x, y, x0, y0, a, b, degrees))

    def rectangle(self, x: float, y: float, x0: float, y0: float, a: float, b: float,
                  degrees: float = 0) -> float:
        """phi at (x, y) of a rectangle around (x0, y0), of width 2 a and height 2 b."""
        return float(_c.osmo_rectangle(self._description(), x, y, x0, y0, a, b, degrees))

    def red_cell(self, x: float, y: float, x0: float, y0: float, radius: float = 3.91,
                 degrees: float = 0) -> float:
        """phi at (x, y) of a red cell at rest around (x0, y0). A human one's radius is 3.91 µm."""
        return float(_c.osmo_red_cell(self._description(), x, y, x0, y0, radius, degrees))

    # -- Run --

    def steps_to(self, t_end: float) -> Iterator[float]:
        """Runs to t_end, and yields the time after each step."""
        while self.t != t_end:
            before = self.t
            self._call(_c.osmo_step, t_end)
            if self.t == before:
                return
            yield self.t

    def advance(self, t_end: float) -> None:
        """Runs to exactly t_end. After Ctrl-C or an exception in a hook, the run can go on."""
        for _ in self.steps_to(t_end):
            pass

    def change(self, **settings: Any) -> None:
        """Changes physical settings from now on, in the order given. Only a bath, a source, or
        what began as a function can become a function."""
        for name, value in settings.items():
            if name in self._drives.values:
                with self._handle():
                    self._drives.put(name, value)
            elif self._drives.takes(name, value):
                raise InputError(f"{name} needs a hook, so give it when the simulation is made",
                                 name)
            else:
                self._call(_c.osmo_change, _c_name(name), _number(name, value))

    # -- Read --

    def __getattr__(self, name: str) -> Any:
        value = math.nan
        if not name.startswith("_"):
            with self._handle() as sim:
                value = _c.osmo_measure(sim, name.encode())
        if math.isnan(value):
            raise AttributeError(f"a simulation has no diagnostic {name!r}; read settings with "
                                 "setting(), and fields with field()")
        return int(value) if name in ("steps", "droplets", "cells_x", "cells_y") else value

    def setting(self, name: str) -> Any:
        """A setting as it holds now, also one that the library chose."""
        if name in self._drives.values:
            return self._drives.values[name]
        value = _c.osmo_setting(self._description(), _c_name(name))
        if math.isnan(value):
            raise InputError(f"there is no setting {name!r}", name)
        return _CHOICES[name][int(value)] if name in _CHOICES else value

    def drops(self) -> list[Drop]:
        """Each connected drop, from the bottom up."""
        solutes = ["solute" + s for s in _SOLUTES[:int(self.setting("solutes"))]]
        count = self.droplets
        with self._handle() as sim:
            def measures(drop: int, names: Any) -> tuple[float, ...]:
                return tuple(_c.osmo_drop(sim, drop, name.encode()) for name in names)
            return [Drop(measures(i, solutes), *measures(i, Drop._fields[1:]))
                    for i in range(count)]

    def sample(self, name: str, x: float, y: float) -> float:
        """A field at a point."""
        with self._handle() as sim:
            value = float(_c.osmo_sample(sim, _field(name), x, y))
        if math.isnan(value):
            raise InputError(f"this simulation has no {name} at ({x:g}, {y:g})", name)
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
        self._call(_c.osmo_sample_grid, _field(name), values.buffer_info()[0], nx, ny)
        return _as_rows(values, nx)

    def write_vti(self, path: str | os.PathLike[str], nx: int | None = None,
                  ny: int | None = None) -> None:
        """Writes all fields for ParaView, at the points of field()."""
        self._call(_c.osmo_write_vti, _path(path), *self._points(nx, ny))

    # -- Checkpoints. They hold the state, and not the settings. --

    def checkpoint(self) -> bytes:
        with self._handle() as sim:
            room = ctypes.create_string_buffer(_c.osmo_checkpoint_size(sim))
        self._call(_c.osmo_save, room, len(room))
        return room.raw

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a checkpoint. A file that is there is replaced only once the new one is whole."""
        self._call(_c.osmo_save_file, _path(path))

    def resume(self, checkpoint: bytes | str | os.PathLike[str]) -> None:
        """Goes on from a checkpoint of the same grid, or its file, as an unbroken run would."""
        self._call(_c.osmo_resume, *_read(checkpoint))

    def start_from(self, checkpoint: bytes | str | os.PathLike[str]) -> None:
        """Sets the fields from a checkpoint of the same box on any grid, or its file."""
        self._call(_c.osmo_start_from, *_read(checkpoint))


def _read(checkpoint: bytes | str | os.PathLike[str]) -> tuple[bytes, int]:
    try:
        content = (Path(checkpoint).read_bytes() if isinstance(checkpoint, (str, os.PathLike))
                   else bytes(memoryview(checkpoint)))
    except OSError as cause:
        raise FileError(f"cannot read {checkpoint!s}: {cause.strerror}") from cause
    return content, len(content)
