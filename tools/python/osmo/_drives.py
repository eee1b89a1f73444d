"""The settings that the library takes from hooks: baths, sources, laws, and other functions."""
from __future__ import annotations

from typing import Any, Callable

from ._callbacks import Callbacks
from ._errors import InputError
from ._library import FIELD_HOOK, LAW_HOOK, MEMBRANE_HOOK, checked, lib
from ._names import FIELDS, SIDES, SOLUTES, c_name, number
from ._site import ask, at_the_start, is_law

_SPEEDS = dict(enumerate(f"{side}_speed" for side in SIDES))
_SOURCES = {field: f"source_{name}" for name, field in FIELDS.items()
            if name in ("phi", "u", "v") or name.startswith("c")}
_BATHS = [[f"{side}_bath{s}" for side in SIDES] for s in SOLUTES]  # by solute, then by side

# By their constants in osmo.h: OSMO_CONDUCTANCE, OSMO_TENSION and OSMO_PRODUCTION.
_CONDUCTANCES = dict(enumerate((f"solute{s}_conductance" for s in SOLUTES), 17))
_OF_WHOLE_CELLS = {25: "tension", 26: "temperature"}
_PRODUCTIONS = dict(enumerate(
    (f"solute{s}_production_{side}" for s in SOLUTES for side in ("in", "out")), 32))
_ALWAYS_HOOKED = {*_SOURCES.values(), *_PRODUCTIONS.values(), *sum(_BATHS, [])}


def needs_cells(name: str, value: Any) -> bool:
    """Whether only cells that keep their identity have this setting."""
    if callable(value):
        return is_law(value) or name in [*_OF_WHOLE_CELLS.values(), *_PRODUCTIONS.values()]
    own = name.endswith(("_charge", "_virial")) or name in ("most_lumens", "adhesion", "transport")
    return name in _PRODUCTIONS.values() or own and number(name, value) != 0


def _by_bit(names: Any) -> dict[int, str]:
    return dict(enumerate(names))


def _marked(desc: Any, setting: str, names: dict[int, str]) -> set[str]:
    bits = int(lib.osmo_setting(desc, setting.encode()))
    return {name for bit, name in names.items() if bits >> bit & 1}


def _mark(desc: Any, setting: str, names: dict[int, str], chosen: set[str]) -> None:
    bits = sum(1 << bit for bit, name in names.items() if name in chosen)
    checked(lib.osmo_configure, desc, setting.encode(), bits)


class Drives:
    """What is not given here is left to the hooks that the description had: those of a case."""

    def __init__(self, desc: Any, plain_name: Callable[[str], str]) -> None:
        properties = ["lp" if lib.osmo_setting(desc, b"units") else "permeability"]
        properties += [f"solute{s}_{name}" for s in SOLUTES for name in ("permeability", "pump")]
        self._properties = {**dict(enumerate(properties)), **_CONDUCTANCES, **_OF_WHOLE_CELLS}
        self._plain_name = plain_name
        self._box = 0.0, 0.0
        self._laws = (_marked(desc, "laws", self._properties)
                      | _marked(desc, "production", _by_bit(_PRODUCTIONS.values())))
        self._of_case = self._laws | self._hooked_names(desc)
        self.values: dict[str, Any] = {}

    def _hooked_names(self, desc: Any) -> set[str]:
        names = _marked(desc, "varying", self._properties)
        for side, baths in zip(SIDES, zip(*_BATHS)):
            names |= _marked(desc, f"{side}.bath", _by_bit(baths))
        if lib.osmo_python_hook(desc, b"wall_speed"):
            names.update(_SPEEDS.values())
        return names

    def gives(self, name: str) -> bool:
        return name in self.values or name in self._of_case

    def has_laws(self) -> bool:
        return bool(self._laws)

    def takes(self, name: str, value: Any) -> bool:
        if self.gives(name) or name in _ALWAYS_HOOKED:
            return True
        return callable(value) and name in [*self._properties.values(), *_SPEEDS.values()]

    def _goes_to_law(self, name: str, value: Any) -> bool:
        """A number stays with the hook that had its name."""
        if name in [*_OF_WHOLE_CELLS.values(), *_PRODUCTIONS.values()]:
            return True
        if callable(value):
            return name in self._properties.values() and is_law(value)
        return name in self._laws

    def needs_new_hook(self, name: str, value: Any) -> bool:
        return self.takes(name, value) and (
            name not in self.values or self._goes_to_law(name, value) != (name in self._laws))

    def put(self, name: str, value: Any) -> None:
        self.values[name] = value if callable(value) else number(name, value)
        (self._laws.add if self._goes_to_law(name, value) else self._laws.discard)(name)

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

    def _law(self, of_case: Any) -> Callable[..., Any]:
        names = {**self._properties, **_PRODUCTIONS}

        def answer(user: int, which: int, site: int) -> Any:
            if names[which] not in self.values:
                return of_case(user, which, site)
            value = self.values[names[which]]
            if not callable(value):
                return value
            return ask(value, lambda n: lib.osmo_site_value(site, self._plain_name(n).encode()))
        return answer

    def _install_laws(self, desc: Any, callbacks: Callbacks) -> list[Any]:
        """The description still needs a tension and a temperature to start from."""
        _mark(desc, "laws", self._properties, self._laws)
        _mark(desc, "production", _by_bit(_PRODUCTIONS.values()), self._laws)
        for name in self.values.keys() & _OF_WHOLE_CELLS.values():
            value = self.values[name]
            if lib.osmo_setting(desc, b"units") and name not in self._of_case:
                checked(lib.osmo_configure, desc, name.encode(), number(name, at_the_start(value)))
        if not self.values.keys() & self._laws:
            return []
        of_case = lib.osmo_python_hook(desc, b"law")
        hook = callbacks.hook(LAW_HOOK, self._law(of_case and LAW_HOOK(of_case)))
        checked(lib.osmo_configure_hook, desc, b"law", hook)
        return [hook]

    def install(self, desc: Any, callbacks: Callbacks) -> list[Any]:
        """Returns the hooks, which must live as long as the simulation."""
        self._box = lib.osmo_setting(desc, b"width"), lib.osmo_setting(desc, b"height")
        given = (self.values.keys() | self._of_case) - self._laws
        _mark(desc, "varying", self._properties, given)
        for side, baths in zip(SIDES, zip(*_BATHS)):
            _mark(desc, f"{side}.bath", _by_bit(baths), given)
        for name in self.values.keys() & _SPEEDS.values():  # the hook's speed is added to this
            checked(lib.osmo_configure, desc, c_name(name), 0)

        def by_index(kind: Any, names: dict[int, str]) -> tuple[Any, Any, Any]:
            return kind, names.values(), lambda which, *_place: names[which]
        members = {b"bath": (FIELD_HOOK, sum(_BATHS, []), self._bath_name),
                   b"source": by_index(FIELD_HOOK, _SOURCES),
                   b"wall_speed": by_index(FIELD_HOOK, _SPEEDS),
                   b"property": by_index(MEMBRANE_HOOK, self._properties)}
        hooks = self._install_laws(desc, callbacks)
        for member, (kind, names, name_of) in members.items():
            if self.values.keys() & given & set(names):
                of_case = lib.osmo_python_hook(desc, member)
                hooks.append(callbacks.hook(kind, self._answer(name_of, of_case and kind(of_case))))
                checked(lib.osmo_configure_hook, desc, member, hooks[-1])
        return hooks
