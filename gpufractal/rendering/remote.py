"""What runs in a cluster's worker."""

from __future__ import annotations

import logging
import os
import pickle
import signal
import threading
import warnings
from typing import Any, NamedTuple

from gpufractal.errors import FractalError, FractalWarning
from gpufractal.gpu.session import OwnSession
from gpufractal.rendering.run import out_of_memory

_sessions: dict[int | None, OwnSession] = {}
_turn = threading.Lock()  # warnings are caught for the whole process


class Outcome(NamedTuple):
    result: Any
    error: FractalError | None
    cautions: list[str]


def perform(order: bytes, worker_name: object) -> Outcome:
    """Do one pickled piece of work. Our errors are returned, since Dask would log them."""
    function, item, devices = pickle.loads(order)
    device = devices[worker_name % len(devices) if isinstance(worker_name, int) else 0]
    result, error = None, None
    with _turn, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FractalWarning)
        try:
            if device not in _sessions:
                _sessions[device] = OwnSession(device)
            result = function(_sessions[device], item)
        except FractalError as fault:
            error = fault
        except MemoryError:
            error = out_of_memory()
    ours = [str(each.message) for each in caught if issubclass(each.category, FractalWarning)]
    return Outcome(result, error, ours)


def dask_setup(worker: object) -> None:
    """Dask calls this as a local worker starts. Ctrl-C and all talking are left to its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.disable()


def dask_teardown(worker: object) -> None:
    """Dask calls this as a local worker closes. Nobody wants its piece of work any more."""
    os._exit(0)
