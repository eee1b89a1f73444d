"""The settings that the library takes from hooks: baths, sources, and whatever is a function."""
from __future__ import annotations

from typing import Any, Callable

from ._callbacks import Callbacks
from ._errors import InputError
from ._library import FIELD_HOOK, MEMBRANE_HOOK, checked, lib
from ._names import FIELDS, SIDES, SOLUTES, c_name, number

_SPEEDS = dict(enumerate(f"{side}_speed" for side in SIDES))
_SOURCES = {field: f"source_{name}" for name, field in FIELDS.items() if name not in ("mu", "p")}
_BATHS = [[f"{side}_bath{s}" for side in SIDES] for s in SOLUTES]  # by solute, then by side


class Drives:
    """What is not given here is left to the hooks that the description had: those of a case."""

    def __init__(self, desc: Any) -> None:
        properties = ["lp" if lib.osmo_setting(desc, b"units") else "permeability"]
        properties += [f"solute{s}_{name}" for s in SOLUTES for name in ("permeability", "pump")]
        self._properties = dict(enumerate(properties))
        self._box = 0.0, 0.0
        self._of_case = self._hooked_names(desc)
        self.values: dict[str, Any] = {}

    def _hooked_names(self, desc: Any) -> set[str]:
        def marked(setting: str, names: Any) -> set[str]:
            bits = int(lib.osmo_setting(desc, setting.encode()))
            return {name for bit, name in enumerate(names) if bits >> bit & 1}
        names = marked("varying", self._properties.values())
        for side, baths in zip(SIDES, zip(*_BATHS)):
            names |= marked(f"{side}.bath", baths)
        if lib.osmo_python_hook(desc, b"wall_speed"):
            names.update(_SPEEDS.values())
        return names

    def gives(self, name: str) -> bool:
        return name in self.values or name in self._of_case

    def takes(self, name: str, value: Any) -> bool:
        if self.gives(name) or name in _SOURCES.values() or any(name in row for row in _BATHS):
            return True
        return callable(value) and name in [*self._properties.values(), *_SPEEDS.values()]

    def needs_new_hook(self, name: str, value: Any) -> bool:
        return self.takes(name, value) and name not in self.values

    def put(self, name: str, value: Any) -> None:
        self.values[name] = value if callable(value) else number(name, value)

    def setting(self, name: str) -> Any:
        if name not in self.values:
            raise InputError(f"{name} comes from the case's own formulas; if it is one number, ask "
                             "for it with its section, as in 'walls.top_bath'", name)
        return self.values[name]

    def _bath_name(self, field: int, x: float, y: float, _t: float) -> str:
        """The point lies on a side with a bath, so that side is the nearest of them."""
        gaps = x, self._box[0] - x, y, self._box[1] - y
        names = _BATHS[(field - FIELDS["c_in"]) // 2]
        return min(pair for pair in zip(gaps, names) if self.gives(pair[1]))[1]

    def _answer(self, name_of: Callable[..., str], of_case: Any) -> Callable[..., Any]:
        def answer(user: int, which: int, *place: float) -> Any:
            name = name_of(which, *place)
            if name not in self.values:
                return of_case(user, which, *place) if of_case else 0.0
            value = self.values[name]
            return value(*place) if callable(value) else value
        return answer

    def _mark(self, desc: Any, setting: str, names: Any) -> None:
        bits = sum(1 << bit for bit, name in enumerate(names) if self.gives(name))
        checked(lib.osmo_configure, desc, setting.encode(), bits)

    def install(self, desc: Any, callbacks: Callbacks) -> list[Any]:
        """Returns the hooks, which must live as long as the simulation."""
        self._box = lib.osmo_setting(desc, b"width"), lib.osmo_setting(desc, b"height")
        self._mark(desc, "varying", self._properties.values())
        for side, baths in zip(SIDES, zip(*_BATHS)):
            self._mark(desc, f"{side}.bath", baths)
        for name in self.values.keys() & _SPEEDS.values():  # the hook's speed is added to this
            checked(lib.osmo_configure, desc, c_name(name), 0)

        def by_index(kind: Any, names: dict[int, str]) -> tuple[Any, Any, Any]:
            return kind, names.values(), lambda which, *_place: names[which]
        members = {b"bath": (FIELD_HOOK, sum(_BATHS, []), self._bath_name),
                   b"source": by_index(FIELD_HOOK, _SOURCES),
                   b"wall_speed": by_index(FIELD_HOOK, _SPEEDS),
                   b"property": by_index(MEMBRANE_HOOK, self._properties)}
        hooks = []
        for member, (kind, names, name_of) in members.items():
            if self.values.keys() & names:
                of_case = lib.osmo_python_hook(desc, member)
                hooks.append(callbacks.hook(kind, self._answer(name_of, of_case and kind(of_case))))
                checked(lib.osmo_configure_hook, desc, member, hooks[-1])
        return hooks
