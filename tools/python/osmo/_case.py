"""A case file, read by the command's own reader."""
from __future__ import annotations

import ctypes
import itertools
import os
import re
import weakref
from typing import Any, Iterable, Mapping

from ._errors import FileError, InputError
from ._library import checked, lib
from ._names import SIDES, SOLUTES, file_name


def _text(name: str, value: Any) -> str:
    """As the file would have it."""
    if value is None:
        return ""
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool" and not value.ndim:
        return "yes" if value else "no"
    if hasattr(value, "__float__") and not getattr(value, "ndim", 0):
        return f"{float(value):.17g}"
    raise InputError(f"{name} must be a number or the text of a formula here; give a function to "
                     "change() and an array to set(), once the case is loaded", name)


def _key(name: str) -> str:
    """A key that names no section is first sought in [model]."""
    if "." in name:
        return name
    key, found = re.subn(r"^(solute\d*|cell\d*|source|define|probes)_", r"\1.", name)
    return key if found else f"model.{name}"


def _home(refusal: str) -> tuple[str, str] | None:
    """The key that was refused in [model], and its section. The reader does not know where a key
    with a solute's name belongs."""
    named = re.search(r"--set model\..*'(\w+)' belongs in the section \[(\w+)\]", refusal)
    if named:
        return named[1], named[2]
    own = re.search(r"--set model\..*unknown key '(\w+_(?:in|out)|(\w+_bath_\w+))'", refusal)
    return (own[1], "walls" if own[2] else "initial") if own else None


def _lines(overrides: Iterable[Any]) -> Iterable[str]:
    for override in overrides:
        if isinstance(override, str):
            yield override
        elif isinstance(override, Mapping):
            yield from (f"{_key(name)}={_text(name, value)}" for name, value in override.items())
        elif isinstance(override, (list, tuple)):
            yield from _lines(override)
        else:
            raise InputError(f"an override is 'section.key=value' or a dict, not {override!r}")


def _load(path: bytes, lines: list[str]) -> int:
    """The reader knows each key's section, and names it when it refuses a key in another."""
    encoded = [file_name(line) for line in lines]
    try:
        return int(checked(lib.osmo_python_load, path, (ctypes.c_char_p * len(lines))(*encoded),
                           len(lines)))
    except InputError as refusal:
        home = _home(str(refusal))
        moved = [re.sub(rf"(?i)^model\.({home[0]}=)", rf"{home[1]}.\1", line)
                 for line in lines] if home else lines
        if moved == lines:
            raise
    return _load(path, moved)


class Case:
    """It must outlive its simulations, whose hooks are its formulas."""

    def __init__(self, path: str | os.PathLike[str], overrides: Iterable[Any],
                 settings: Mapping[str, Any]) -> None:
        try:
            open(file_name(path), "rb").close()
        except OSError as cause:
            raise FileError(f"cannot read {path!s}: {cause.strerror}") from cause
        self.file = _load(file_name(path), list(_lines([*overrides, settings])))
        weakref.finalize(self, lib.osmo_python_free, self.file).atexit = False
        self.description: int = lib.osmo_python_desc(self.file)
        self._plain_names: dict[str, str] = {}
        for index, s in enumerate(SOLUTES):
            name = (lib.osmo_python_solute_name(self.file, index) or b"").decode()
            if name:
                self._plain_names.update({f"{name}_{end}": f"c{s}_{end}" for end in ("in", "out")})
                self._plain_names.update({f"{at}_bath_{name}": f"{at}_bath{s}" for at in SIDES})

    def plain_name(self, name: str) -> str:
        """Na_in is c2_in, if the second solute is called Na."""
        return self._plain_names.get(name, name)

    def cell_name(self, number: int) -> str:
        return str(lib.osmo_python_cell_name(self.file, number).decode(errors="replace"))

    def warnings(self) -> list[str]:
        messages = (lib.osmo_python_warning(self.file, index) for index in itertools.count())
        return [message.decode(errors="replace") for message in itertools.takewhile(bool, messages)]

    def number(self, name: str) -> float:
        return float(checked(lib.osmo_python_number, self.file, name.encode()))
