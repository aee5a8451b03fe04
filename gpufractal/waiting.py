"""Waiting for long work: that which comes in pieces, or a call that cannot be interrupted."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable, Generator
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")
Step = TypeVar("Step")


def awaited(result: Future[T], meanwhile: Callable[[], None] = lambda: None) -> T:
    while True:  # an endless wait cannot be interrupted on Windows
        try:
            result.exception(timeout=0.1)
        except TimeoutError:
            pass
        else:
            return result.result()
        meanwhile()


def aside(call: Callable[[], T], meanwhile: Callable[[], None] = lambda: None) -> T:
    """Make the call on a thread of its own, which Ctrl-C or an error `meanwhile` leaves behind."""
    result: Future[T] = Future()

    def serve() -> None:
        if sys.platform != "win32":  # processes that it starts inherit this
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            result.set_result(call())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=serve, name="gpufractal-aside", daemon=True).start()
    return awaited(result, meanwhile)


def drain(work: Generator[Step, None, T], report: Callable[[Step], object] | None = None) -> T:
    """Do all the pieces in one go, and return the result. `report` gets what each yields."""
    try:
        while True:
            step = next(work)
            if report:
                report(step)
    except StopIteration as stop:
        result: T = stop.value
        return result
