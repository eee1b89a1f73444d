"""What osmo raises, and what it warns with."""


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
