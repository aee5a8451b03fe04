"""Running work where a device's context is current, without disturbing the caller's."""

from __future__ import annotations

import atexit
import os
import queue
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from numbers import Integral
from typing import Any, Protocol, TypeVar

import moderngl

from gpufractal.errors import DeviceError, InputError, quoted
from gpufractal.gpu.context import open_context
from gpufractal.gpu.device import Device
from gpufractal.gpu.raw import borrowed
from gpufractal.waiting import awaited

T = TypeVar("T")
_CLOSED = "this renderer is closed; make a new one"
_Request = tuple[Callable[[], Any], Future[Any]] | None
_started_in: set[int] = set()


class Session(Protocol):
    device: Device
    index: int | None

    def run(self, work: Callable[[], T]) -> T: ...

    def check_open(self) -> None: ...

    def clean_up(self, work: Callable[[], object]) -> None:
        """Like `run`, but after Ctrl-C it does not wait for the piece under way."""

    def close(self) -> None: ...


class Keeper(Protocol):
    def leave_device(self) -> None:
        """Fetch what must outlive the device."""


def _guarded(device: Device, work: Callable[[], T]) -> T:
    try:
        return work()
    except moderngl.Error as error:
        raise DeviceError(f"{device.name} failed: {error}") from error
    finally:
        device.tidy()


class OwnSession:
    """A context of our own. It lives on its own thread, so that any thread can use it."""

    def __init__(self, index: int | None) -> None:
        if isinstance(index, bool) or not isinstance(index, Integral | None):
            raise InputError(f"device is an index from `gpufractal info`, not {quoted(index)}")
        _refuse_fork()
        _started_in.add(os.getpid())
        self._requests: queue.SimpleQueue[_Request] = queue.SimpleQueue()
        opened: Future[tuple[Device, int]] = Future()
        thread = threading.Thread(
            target=_serve, args=(index, opened, self._requests), name="gpufractal", daemon=True
        )
        self._lock = threading.Lock()
        self._stop = weakref.finalize(self, self._requests.put, None)
        self._thread = thread
        self._abandoned: Future[Any] | None = None
        thread.start()
        _threads.add(thread)
        self.index: int | None
        self.device, self.index = awaited(opened)
        _live.add(self)

    def run(self, work: Callable[[], T]) -> T:
        result = self._submit(work)
        try:
            return awaited(result)
        finally:
            if not result.done():
                self._abandoned = result

    def check_open(self) -> None:
        _refuse_fork()
        if not self._stop.alive:
            raise InputError(_CLOSED)

    def clean_up(self, work: Callable[[], object]) -> None:
        if self.lagging:
            self._abandoned = self._submit(work)
        else:
            self.run(work)

    @property
    def lagging(self) -> bool:
        """Whether the device is still at work for a caller who was interrupted."""
        return self._abandoned is not None and not self._abandoned.done()

    def _submit(self, work: Callable[[], T]) -> Future[T]:
        _refuse_fork()
        result: Future[T] = Future()
        with self._lock:
            if not self._stop.alive:
                raise InputError(_CLOSED)
            self._requests.put((work, result))
        return result

    def close(self) -> None:
        with self._lock:
            self._stop()
        if not self.lagging:
            self._thread.join()


_live: weakref.WeakSet[OwnSession] = weakref.WeakSet()
_threads: weakref.WeakSet[threading.Thread] = weakref.WeakSet()  # they may outlive their sessions


@atexit.register
def _close_all() -> None:
    # Drivers crash if they are unloaded in the middle of a call.
    for session in list(_live):
        session.close()
    for thread in list(_threads):
        thread.join()


def _refuse_fork() -> None:
    if _started_in and os.getpid() not in _started_in:
        remedy = 'start workers with multiprocessing.get_context("spawn")'
        raise DeviceError(f"OpenGL does not survive a fork; {remedy}")


def _serve(
    index: int | None, opened: Future[tuple[Device, int]], requests: queue.SimpleQueue[_Request]
) -> None:
    try:
        context, index = open_context(index)
        device = Device(context)
    except BaseException as error:
        opened.set_exception(error)
        return
    opened.set_result((device, index))
    try:
        while request := requests.get():
            work, result = request
            try:
                result.set_result(_guarded(device, work))
            except BaseException as error:
                result.set_exception(error)
            del request, work, result  # they may hold the session, which must be able to die
        device.release()
    finally:
        context.release()


class BorrowedSession:
    """A caller's context, which must be current whenever we are called."""

    index: int | None = None

    def __init__(self, context: moderngl.Context) -> None:
        if not isinstance(context, moderngl.Context) or context.version_code < 330:
            raise InputError("context must be a moderngl.Context of OpenGL 3.3 or later")
        self.device = Device(context)
        self._thread = threading.get_ident()
        self._closed = False
        self.keepers: weakref.WeakSet[Keeper] = weakref.WeakSet()

    def check_open(self) -> None:
        if self._closed:
            raise InputError(_CLOSED)
        if threading.get_ident() != self._thread:
            raise InputError("a renderer on your own context works only on that context's thread")

    def run(self, work: Callable[[], T]) -> T:
        self.check_open()
        with borrowed(self.device.context, self.device.gl):
            self.device.forget_errors()  # an earlier one is not ours to report
            return _guarded(self.device, work)

    def clean_up(self, work: Callable[[], object]) -> None:
        self.run(work)

    def close(self) -> None:
        if not self._closed:
            for keeper in list(self.keepers):
                self.run(keeper.leave_device)
            self.run(self.device.release)
            self._closed = True
