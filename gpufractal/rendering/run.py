"""Driving an engine's work on a session, a slice of time after another."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from numbers import Real
from typing import Generic, TypeVar

from gpufractal.engines.task import LONGEST_PIECE, Task, Work
from gpufractal.errors import DeviceError, FractalError, InputError, warn
from gpufractal.gpu.session import Session

T = TypeVar("T")
Progress = Callable[[float], None]


class Run(Generic[T]):
    def __init__(
        self, session: Session, task: Task, work: Work[T], warn: Callable[[str], None] = warn
    ) -> None:
        self.session, self.task, self._work = session, task, work
        self.progress = 0.0
        self.done = False
        self.result: T
        self._failure: BaseException | None = None
        self.warn = warn
        self._warned = 0

    def advance(self, seconds: float, until: Callable[[], object] = lambda: False) -> None:
        """Work for about `seconds`, and at least one piece; then warn, on the caller's thread."""
        if self._failure is not None:
            raise self._failure
        if not self.done:
            self.session.run(lambda: self._advance(seconds, until))
        while self._warned < len(self.task.cautions):
            self._warned += 1
            self.warn(self.task.cautions[self._warned - 1])

    def _advance(self, seconds: float, until: Callable[[], object]) -> None:
        deadline = time.perf_counter() + seconds
        # A software renderer has no watchdog.
        self.task.seconds = min(seconds, LONGEST_PIECE * (4 if self.task.device.software else 1))
        try:
            while not self.done and self._failure is None:
                self.progress = max(self.progress, float(next(self._work)))
                if time.perf_counter() >= deadline or until():
                    break
        except StopIteration as stop:
            self.result, self.progress, self.done = stop.value, 1.0, True
        except MemoryError:
            self._failure = out_of_memory()
            raise self._failure from None
        except BaseException as error:
            self._failure = error
            raise

    def finish(
        self, progress: Progress | None, until: Callable[[], object] = lambda: False
    ) -> None:
        try:
            while not self.done and not until():
                self.advance(LONGEST_PIECE, until)
                if progress is not None:
                    progress(self.progress)
        except BaseException:
            self.cancel()
            raise

    def outcome(self, progress: Progress | None = None) -> T:
        """Do all of the work, and return its result."""
        self.finish(progress)
        return self.result

    def cancel(self) -> None:
        if not self.done and self._failure is None:
            self._failure = InputError("the job was cancelled; start a new one")
            with suppress(FractalError):  # the renderer is closed, and the work has gone with it
                self.session.clean_up(self._work.close)


def checked_seconds(seconds: float | None) -> float:
    if seconds is not None and not (isinstance(seconds, Real) and float(seconds) >= 0):
        raise InputError(f"seconds must be 0 or more, or None for no limit, not {seconds!r}")
    return math.inf if seconds is None else float(seconds)


def out_of_memory() -> DeviceError:
    return DeviceError("out of memory; make image.size smaller, or save straight to a PNG file")
