"""Drives osmo from Python, with ctypes alone: a drop in pure water swells.

    cc -O2 -shared -fPIC -DOSMO_IMPLEMENTATION -x c ../osmo.h -o libosmo.so -lm
    python3 from_python.py ./libosmo.so
"""
import math
import sys
from ctypes import CDLL, CFUNCTYPE, POINTER, Structure, c_char, c_double, c_int, c_void_p

PHI, C_IN = 0, 16
Function = CFUNCTYPE(c_double, c_void_p, c_int, c_double, c_double, c_double)


class Desc(Structure):
    """The first members of osmo_desc. Members are only appended, so spare room covers the rest."""
    _fields_ = [("width", c_double), ("height", c_double), ("cells_x", c_int), ("cells_y", c_int),
                ("degree", c_int), ("periodic_x", c_int), ("periodic_y", c_int),
                ("geometry", c_int), ("epsilon", c_double), ("mobility", c_double),
                ("permeability", c_double), ("beta", c_double), ("rest", c_char * 4096)]


class Diagnostics(Structure):
    _fields_ = [("t", c_double), ("energy", c_double), ("energy_parts", c_double * 4),
                ("volume", c_double), ("rest", c_char * 4096)]


class Error(Structure):
    _fields_ = [("status", c_int), ("setting", c_char * 32), ("message", c_char * 256)]


def load(path: str) -> CDLL:
    osmo = CDLL(path)
    osmo.osmo_defaults.restype = Desc
    osmo.osmo_create.restype = c_void_p
    osmo.osmo_create.argtypes = [POINTER(Desc), POINTER(Error)]
    osmo.osmo_set.argtypes = [c_void_p, c_int, Function, c_void_p, POINTER(Error)]
    osmo.osmo_advance.argtypes = [c_void_p, c_double, POINTER(Error)]
    osmo.osmo_diagnose.restype = Diagnostics
    osmo.osmo_diagnose.argtypes = osmo.osmo_destroy.argtypes = [c_void_p]
    return osmo


def main() -> None:
    osmo = load(sys.argv[1] if len(sys.argv) > 1 else "./libosmo.so")
    desc, error = osmo.osmo_defaults(), Error()
    desc.width = desc.height = 2
    desc.epsilon = 0.08

    def start(_user: int, field: int, x: float, y: float, _t: float) -> float:
        depth = 0.5 - math.hypot(x - 1, y - 1)
        return math.tanh(depth / (math.sqrt(2) * desc.epsilon)) if field == PHI else 4.0

    def check(failed: int) -> None:
        if failed:
            sys.exit(f"osmo: {error.message.decode()}")

    sim = osmo.osmo_create(desc, error)
    check(not sim)
    for field in PHI, C_IN:
        check(osmo.osmo_set(sim, field, Function(start), None, error))
    for t in range(3):
        check(osmo.osmo_advance(sim, t, error))
        print(f"t = {t}, volume = {osmo.osmo_diagnose(sim).volume:.4f}")
    osmo.osmo_destroy(sim)


if __name__ == "__main__":
    main()
