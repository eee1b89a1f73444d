"""One osmo_sim, and the settings that made it.

The library takes its memory and its hooks once. So for one more solute or hook, the state moves to
a new instance.
"""
from __future__ import annotations

import ctypes
import math
import weakref
from typing import Any

from ._callbacks import Callbacks
from ._case import Case
from ._drives import Drives
from ._errors import CheckpointError, Error, InputError
from ._library import checked, lib
from ._names import CHOICES, c_name, number, solutes_named


def _destroy(sim: int, *_needed_until_now: object) -> None:
    lib.osmo_destroy(sim)


class Instance:
    def __init__(self, settings: dict[str, Any], case: Case | None, callbacks: Callbacks,
                 least_solutes: int = 0) -> None:
        self._settings, self.case, self._callbacks = settings, case, callbacks
        self._changes: dict[str, Any] = {}  # by osmo_change(), in their order
        self._desc = desc = (ctypes.c_double * math.ceil(lib.osmo_desc_size() / 8))()
        if case:
            ctypes.memmove(desc, case.description, lib.osmo_desc_size())
        else:
            lib.osmo_init(desc, int(number("units", settings.get("units", "none"))))
        self.drives = Drives(desc, case.plain_name if case else lambda name: name)
        self._count_solutes(least_solutes)
        for name, value in settings.items():
            if self.drives.takes(name, value):
                self.drives.put(name, value)
            else:
                checked(lib.osmo_configure, desc, c_name(name), number(name, value))
        self._hooks = self.drives.install(desc, callbacks)
        checked(lib.osmo_configure_hook, desc, b"log", callbacks.log)

    def _count_solutes(self, least: int) -> None:
        """A number that is given holds. A solute's own settings may then be idle, as in a case."""
        for name in self._settings:
            if not name.startswith("solute"):
                self._check_given_solutes(solutes_named([name]), name)
            elif solutes_named([name]) > self._given_solutes():
                self._callbacks.warn(f"{name} has no effect: there is none of this solute")
        checked(lib.osmo_configure, self._desc, b"solutes",
                max(least, solutes_named(self._settings), lib.osmo_setting(self._desc, b"solutes")))

    def _given_solutes(self) -> float:
        return number("solutes", self._settings.get("solutes", math.inf))

    def _check_given_solutes(self, needed: int, name: str) -> None:
        if needed > self._given_solutes() and name != "solutes":
            raise InputError(f"{name} needs solutes={needed}, but solutes={self._given_solutes():g}"
                             " was given; leave that out, and they are counted", name)

    def check_room_for(self, solutes: int, name: str) -> None:
        """Refuses if there cannot be so many."""
        self._check_given_solutes(solutes, name)
        if self._has_run():
            how = "a start for it in the case" if self.case else f"solutes={solutes} at the start"
            raise InputError(f"{name} needs a new solute, which cannot be added once the run has "
                             f"begun, as its history would be missing; give {how}", name)

    # -- Its life --

    def _adopt(self, create: Any, *arguments: Any) -> None:
        self._sim = create(*arguments)
        self._finalizer = weakref.finalize(self, _destroy, self._sim, self.case)
        self._finalizer.atexit = False  # another thread may still be running it
        self._resolved = self._sim and lib.osmo_describe(self._sim)

    def start(self) -> None:
        if not self.case:
            self._callbacks.call(self._adopt, lib.osmo_create, self._desc)
            return
        ctypes.memmove(self.case.description, self._desc, lib.osmo_desc_size())
        self._callbacks.warnings += self.case.warnings()
        self._callbacks.call(self._adopt, lib.osmo_python_start, self.case.file)

    def close(self) -> None:
        self._finalizer()

    @property
    def sim(self) -> int:
        if not self._finalizer.alive:
            raise Error("the simulation is closed")
        return int(self._sim)

    @property
    def description(self) -> int:
        return self.sim and int(self._resolved)

    def _has_run(self) -> bool:
        return bool(lib.osmo_measure(self.sim, b"t") > 0)

    # -- Changes --

    def change(self, name: str, value: Any) -> None:
        if name in self.drives.values:
            self.drives.put(name, value)
            self._settings[name] = value
        elif number(name, value) != lib.osmo_setting(self.description, c_name(name)):
            try:
                self._callbacks.call(lib.osmo_change, self.sim, c_name(name), number(name, value))
            except InputError as refusal:
                raise InputError(_with_reason(name, str(refusal)), name) from None
            self._changes.pop(name, None)
            self._changes[name] = value

    def _check_source(self, name: str) -> None:
        """Only a new description that leaves the grid open makes it uniform for a source."""
        grid = CHOICES["grid"][int(lib.osmo_setting(self.description, b"grid"))]
        if (name.startswith("source_") and grid == "merged" and (self.case or self._has_run())
                and not lib.osmo_python_hook(self.description, b"source")):
            raise InputError(f"{name} cannot be added now, as a merged grid could miss where it "
                             "acts; start with it, or with grid='uniform'", name)

    def _keep_own_fields(self) -> None:
        """A law gives even a single cell fields of its own, and so does room for a lumen."""
        if not lib.osmo_setting(self._desc, b"most_lumens"):
            self._settings["most_lumens"] = 1
            checked(lib.osmo_configure, self._desc, b"most_lumens", 1)

    def remade(self, changes: dict[str, Any], solutes: int) -> Instance:
        """A new instance in the same state. On an error this one is as it was."""
        for name in changes:
            self._check_source(name)
        solutes = max(solutes, int(lib.osmo_setting(self.description, b"solutes")))
        new = Instance({**self._settings, **changes}, self.case, self._callbacks, solutes)
        if self.drives.has_laws() and not new.drives.has_laws():
            new._keep_own_fields()
        state = ctypes.create_string_buffer(lib.osmo_checkpoint_size(self.sim))
        self._callbacks.call(lib.osmo_save, self.sim, state, len(state))
        self._callbacks.call(new._adopt, lib.osmo_create, new._desc)
        for name, value in self._changes.items():
            if name not in new.drives.values:
                new.change(name, value)
        take_over = lib.osmo_resume if self._has_run() else lib.osmo_start_from
        try:
            self._callbacks.call(take_over, new.sim, state, len(state))
        except CheckpointError:
            if self.drives.has_laws() or not new.drives.has_laws():
                raise
            name = next(iter(changes))
            raise InputError(f"{name} cannot become a law now, as this run keeps its cell in a way "
                             "that has none; start it with a law, or with most_lumens=1",
                             name) from None
        return new


def _with_reason(name: str, refusal: str) -> str:
    if "cannot change" not in refusal:
        return refusal
    return (f"{name} cannot change, as the grid, the memory and the cells' starting state were "
            "built for it. Make a new simulation, and give its start_from() this one's "
            "checkpoint()")
