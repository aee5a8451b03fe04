"""Starting or joining a Dask cluster, and handing it work."""

from __future__ import annotations

import logging
import pickle
import sys
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from multiprocessing import resource_tracker
from typing import Any

import dask
import distributed

from gpufractal.engines.task import T
from gpufractal.errors import DeviceError, FractalError, InputError, quoted, warn
from gpufractal.gpu.session import Session
from gpufractal.rendering import remote
from gpufractal.rendering.report import all_devices
from gpufractal.version import __version__
from gpufractal.waiting import aside

_LOOPBACK = "127.0.0.1"
_CONNECT_SECONDS = 5.0
_WORKER_SECONDS = 30.0  # of waiting, while there is none
_POLL_EVERY = 1.0
_SPARE_TASKS = 2  # beyond one for each worker, so that none waits for its next
_LOCAL_SETTINGS = {
    "distributed.worker.multiprocessing-method": "spawn",
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}
_dask: Any = distributed  # only partly annotated


class Cluster:
    def __init__(self, client: Any, devices: Sequence[int | None]) -> None:
        self._client, self._devices = client, devices
        self._looked = time.monotonic()
        self._deserted: float | None = None  # since when there has been no worker

    def map(self, function: Callable[[Session, Any], T], items: Iterable[Any]) -> Iterator[T]:
        """Yield `function(session, item)` for each item in order, working only a few ahead.

        The function must be a top-level one, and the items and results must pickle.
        """
        waiting, flying, entry = iter(items), deque[Any](), _entry_point()
        while True:
            room = self._count_workers() + _SPARE_TASKS - len(flying)
            for item in islice(waiting, max(room, 0)):
                order = pickle.dumps((function, item, self._devices))
                with self._explained():
                    key = f"gpufractal-{uuid.uuid4().hex}"
                    flying.append(self._client.submit(entry, order, __version__, key=key))
            if not flying:
                return
            with self._explained():
                outcome = aside(flying.popleft().result, self._watch)
            if isinstance(outcome, str):
                raise _other_version(outcome)
            for caution in outcome.cautions:
                warn(caution)
            if outcome.error is not None:
                raise outcome.error
            yield outcome.result

    def await_worker(self) -> bool:
        with self._explained(), suppress(TimeoutError):
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            return True
        return False

    def check_versions(self) -> None:
        with self._explained():
            found = self._client.run(_entry_point(), None, __version__)
        for version in filter(None, found.values()):
            raise _other_version(version)

    def _count_workers(self) -> int:
        with self._explained():
            count = len(self._client.nthreads())
        self._looked = time.monotonic()
        if count:
            self._deserted = None
        return count

    def _watch(self) -> None:
        """Dask itself would wait for ever for a worker, without a word."""
        if time.monotonic() < self._looked + _POLL_EVERY or self._count_workers():
            return
        if self._deserted is None:
            self._deserted = self._looked
            warn(f"the cluster has lost its last worker; waiting {_WORKER_SECONDS:g} s for another")
        elif self._looked - self._deserted >= _WORKER_SECONDS:
            remedy = "see why they ended, and start some with `dask worker ADDRESS`"
            raise DeviceError(f"the cluster has no workers left; {remedy}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except FractalError:
            raise
        except _dask.KilledWorker as error:
            remedy = "check their memory and their graphics driver"
            raise DeviceError(f"one piece of work has killed several workers; {remedy}") from error
        except Exception as error:
            # A client that has given up its scheduler fails in all manner of ways.
            lost = CancelledError, OSError, _dask.client.ClosedClientError
            if self._client.status == "running" and not isinstance(error, lost):
                raise
            remedy = "check that the scheduler is running"
            raise DeviceError(f"the connection to the cluster is lost; {remedy}") from error


def _entry_point() -> Callable[[bytes | None, str], Any]:
    """A nested function travels by value, so that it runs even where this package is missing."""

    def enter(order: bytes | None, wanted: str) -> Any:
        try:
            from gpufractal.version import __version__ as version
        except ImportError:
            return "no gpufractal"
        if version != wanted:
            return f"gpufractal {version}"
        from distributed import get_worker

        from gpufractal.rendering.remote import perform

        return None if order is None else perform(order, get_worker().name)

    return enter


def _other_version(found: str) -> InputError:
    return InputError(f"a worker has {found}; install gpufractal {__version__} on every worker")


@contextmanager
def local_cluster(count: int, device: int | None) -> Iterator[Cluster]:
    devices = [device]
    if device is None:
        devices = [each["index"] for each in all_devices() if not each["software"]] or devices
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
        try:
            cluster = _started(
                n_workers=count,
                threads_per_worker=1,
                processes=True,
                host=_LOOPBACK,
                protocol="tcp",
                dashboard_address=None,
                # Even without a dashboard, the scheduler would take a well-known port.
                scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
                preload=[remote.__name__],
            )
            stack.callback(_close, cluster)
            client = _dask.Client(cluster, set_as_default=False)
        except (OSError, RuntimeError) as error:
            remedy = 'in a script, start them under `if __name__ == "__main__":`'
            raise DeviceError(f"the workers did not start ({error}); {remedy}") from error
        stack.callback(_close, client)
        yield Cluster(client, devices)


def _started(**settings: Any) -> Any:
    if sys.platform != "win32":  # started later, it would let the workers hear Ctrl-C
        resource_tracker.ensure_running()
    cluster = _dask.LocalCluster.__new__(_dask.LocalCluster)
    try:
        aside(lambda: _dask.LocalCluster.__init__(cluster, **settings))
    except (KeyboardInterrupt, SystemExit):
        # Dask cannot close a half-started cluster. Its workers end with this process.
        cluster.shutdown_on_close = False
        raise
    return cluster


@contextmanager
def joined_cluster(address: str, device: int | None) -> Iterator[Cluster]:
    _check_address(address)
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", _dask.versions.VersionMismatchWarning)
                client = _dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, TypeError) as error:
            remedy = "check the address, and that `dask scheduler` is running there"
            raise DeviceError(f"no scheduler answers at {quoted(address)}; {remedy}") from error
        stack.callback(_close, client)
        cluster = Cluster(client, [device])
        if not cluster.await_worker():
            remedy = "start some with `dask worker ADDRESS`"
            raise DeviceError(f"the scheduler {quoted(address)} has no workers; {remedy}")
        cluster.check_versions()
        yield cluster


def _check_address(address: str) -> None:
    scheme, _, place = address.rpartition("://")
    host, _, port = place.rpartition(":")
    if scheme not in ("", "tcp", "tls") or not (host and port.isdecimal() and len(port) <= 5):
        raise InputError(f"scheduler: expected HOST:PORT or tcp://HOST:PORT, not {quoted(address)}")
    if not 0 < int(port) < 2**16:
        raise InputError(f"scheduler: there is no port {port}; use the one that it printed")


def _close(part: Any) -> None:
    with suppress(OSError):  # a cluster that is already broken must not hide the reason
        part.close()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs at length what we either report in a line or recover from."""
    logs = map(logging.getLogger, ("distributed", "distributed.client"))  # each has a handler
    before = [(log, log.handlers, log.propagate) for log in logs]
    for log, *_ in before:
        log.handlers, log.propagate = [logging.NullHandler()], False
    try:
        yield
    finally:
        for log, handlers, propagate in before:
            log.handlers, log.propagate = handlers, propagate
