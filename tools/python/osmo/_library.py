"""Loads the shared library, and declares its functions."""
from __future__ import annotations

import ctypes
import os
import sys
from ctypes import CFUNCTYPE, c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from ._errors import (CheckpointError, Error, FileError, InputError, OutOfMemoryError,
                      StepError)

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
    "add_cells": (c_int, c_void_p, c_int, c_void_p, c_void_p, _ERROR),
    "set_cell": (c_int, c_void_p, c_long, c_int, c_void_p, c_void_p, _ERROR),
    "change_cell": (c_int, c_void_p, c_long, c_char_p, c_double, _ERROR),
    "cell": (c_double, c_void_p, c_long, c_char_p),
    "sample_cell": (c_double, c_void_p, c_long, c_int, c_double, c_double),
    "site_value": (c_double, c_void_p, c_char_p),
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
    "write_vti": (c_int, c_void_p, c_char_p, c_int, c_int, _ERROR),
    # from binding.c
    "python_load": (c_void_p, c_char_p, c_void_p, c_int, _ERROR),
    "python_free": (None, c_void_p),
    "python_desc": (c_void_p, c_void_p),
    "python_warning": (c_char_p, c_void_p, c_int),
    "python_solute_name": (c_char_p, c_void_p, c_int),
    "python_cell_name": (c_char_p, c_void_p, c_int),
    "python_hook": (c_void_p, c_void_p, c_char_p),
    "python_number": (c_double, c_void_p, c_char_p, _ERROR),
    "python_start": (c_void_p, c_void_p, _ERROR),
    "python_step": (c_int, c_void_p, c_void_p, c_double, _ERROR),
    "python_set_phi": (c_int, c_void_p, c_void_p, c_int, c_int, c_int, _ERROR)}

FIELD_HOOK = CFUNCTYPE(c_double, c_void_p, c_int, *[c_double] * 3)
MEMBRANE_HOOK = CFUNCTYPE(c_double, c_void_p, c_int, *[c_double] * 5)
LAW_HOOK = CFUNCTYPE(c_double, c_void_p, c_int, c_void_p)
LOG_HOOK = CFUNCTYPE(None, c_void_p, c_int, c_char_p)


def _find_library() -> str:
    """Beside this file, where pip and `make install` put it; where `make shared` puts it; or else a
    name for the system to look up."""
    name = {"darwin": "libosmo.dylib", "win32": "libosmo.dll"}.get(sys.platform, "libosmo.so")
    here = Path(__file__).resolve().parent
    folders = [here, here.parents[2] / "build"] if here.parent.match("tools/python") else [here]
    found = [str(folder / name) for folder in folders if (folder / name).is_file()]
    return os.environ.get("OSMO_LIBRARY") or (found[0] if found else name)


def _load_library(path: str) -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, "osmo_" + name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as cause:
        raise ImportError(f"osmo needs the shared library of its own version: {cause}. Build it "
                          "with `make shared`, or give its path in OSMO_LIBRARY") from None
    return library


lib = _load_library(_find_library())

_ERRORS = {1: InputError, 2: OutOfMemoryError, 3: InputError, 4: StepError, 5: FileError,
           6: CheckpointError}  # by osmo_status


def checked(function: Any, *arguments: Any) -> Any:
    """Calls a function whose last argument is an osmo_error, and raises what that reports. An
    osmo_error is a status, 32 bytes of name and a message, which binding.c lets be longer."""
    error = (c_int * 1024)()
    result = function(*arguments, error)
    if error[0]:
        name = ctypes.addressof(error) + ctypes.sizeof(c_int)
        setting, message = (ctypes.string_at(at).decode(errors="replace")
                            for at in (name, name + 32))
        raise _ERRORS.get(error[0], Error)(message, setting)
    return result
