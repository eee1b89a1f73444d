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

This package needs nothing but its shared library, of which OSMO_LIBRARY in the environment may name
another copy. osmo.load() starts from a case file. osmo.h explains every name and unit.
"""
from ._bodies import Cell, Drop
from ._errors import (CheckpointError, Error, FileError, InputError, OutOfMemoryError,
                      SimulationWarning, StepError)
from ._library import lib as _lib
from ._simulation import Simulation, load
from ._site import Site

__all__ = ["Simulation", "load", "Drop", "Cell", "Site", "Error", "InputError", "OutOfMemoryError",
           "StepError", "FileError", "CheckpointError", "SimulationWarning"]
__version__: str = _lib.osmo_version().decode()

for _name in __all__:  # so that tracebacks and help() show the public names
    globals()[_name].__module__ = __name__
