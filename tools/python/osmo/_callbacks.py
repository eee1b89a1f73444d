"""Carries exceptions and warnings out of a call to the library."""
from __future__ import annotations

import math
import signal
import sys
import threading
import warnings
from types import FrameType
from typing import Any, Callable

from ._errors import Error, SimulationWarning
from ._library import LOG_HOOK, checked

_SIGNALS = sorted(signal.valid_signals())


def _is_ours(frame: FrameType) -> bool:
    return bool(frame.f_globals.get("__package__") == __package__)


class _KeptHandler:
    """Stands in for a signal's handler during a call. Python runs a handler in the first of its
    code to run, which may be a hook that has not yet reached its `try`. ctypes would print the
    exception, and hand the library a number that nobody gave."""

    def __init__(self, usual: Any, callbacks: Callbacks) -> None:
        self.usual, self._callbacks = usual, callbacks

    def __call__(self, number: int, frame: FrameType | None) -> None:
        try:
            self.usual(number, frame)
        except BaseException as raised:
            if not self._callbacks.in_library or (frame and not _is_ours(frame)):
                raise  # such as in the user's own function, which must stop
            self._callbacks.raised = raised


class Callbacks:
    """An exception cannot pass through C. So a hook keeps it and returns NaN, on which the library
    stops, with its state intact."""

    def __init__(self) -> None:
        self.raised: BaseException | None = None
        self.in_library = False
        self.warnings: list[str] = []
        heard = self.warnings

        def log(_user: int, kind: int, message: bytes) -> None:
            if kind == 0:
                heard.append(message.decode(errors="replace"))
        self.log = LOG_HOOK(log)

    def hook(self, kind: Any, function: Callable[..., Any]) -> Any:
        def guarded(*arguments: float) -> float:
            try:
                return math.nan if self.raised is not None else float(function(*arguments))
            except BaseException as raised:
                self.raised = raised
                return math.nan
        return kind(guarded)

    def _call_keeping_signals(self, function: Any, *arguments: Any) -> Any:
        """Only the main thread runs handlers. One that was replaced meanwhile stays replaced."""
        is_main = threading.current_thread() is threading.main_thread()
        usual = {number: signal.getsignal(number) for number in _SIGNALS if is_main}
        kept = {number: _KeptHandler(handler, self)
                for number, handler in usual.items() if callable(handler)}
        try:
            for number, handler in kept.items():
                signal.signal(number, handler)
            self.in_library = True
            return checked(function, *arguments)
        finally:
            self.in_library = False
            for number, handler in kept.items():
                if signal.getsignal(number) is handler:
                    signal.signal(number, handler.usual)

    def call(self, function: Any, *arguments: Any) -> Any:
        self.raised = None
        try:
            result = self._call_keeping_signals(function, *arguments)
        except Error:
            if self.raised is None:
                raise
        raised, self.raised = self.raised, None
        if raised is not None:
            raise raised
        return result

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def give_warnings(self) -> None:
        """Each once, and at the user's own line."""
        messages = dict.fromkeys(self.warnings)
        self.warnings.clear()
        level, frame = 1, sys._getframe()
        while frame.f_back and _is_ours(frame):
            level, frame = level + 1, frame.f_back
        for message in messages:
            warnings.warn(message, SimulationWarning, stacklevel=level)
