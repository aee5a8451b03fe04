"""Waiting for a long call that cannot be interrupted, in a way that can."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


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
