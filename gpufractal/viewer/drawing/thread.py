"""The worker as a thread of the window's process, whose images the window can show as they are."""

from __future__ import annotations

import queue
import sys
import threading
from collections.abc import Hashable
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack
from typing import TYPE_CHECKING, get_args

import moderngl

from gpufractal.gpu.device import Device
from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Channel, Failure, Wanted
from gpufractal.viewer.drawing.governor import HARDWARE
from gpufractal.viewer.drawing.outlets import DeviceOutlet
from gpufractal.viewer.drawing.passes import Route
from gpufractal.viewer.drawing.worker import Worker

if TYPE_CHECKING:
    from gpufractal.viewer.window import Window

_WAITING_MESSAGES = 16  # beyond these the thread waits, which bounds the memory
# A frame lets go of Python's lock dozens of times, and each time waits this long to get it back
# from a solver. The default, 5 ms, would freeze the window.
_SWITCH_INTERVAL = 1e-4


class DrawingThread:
    """A worker with the methods of a `Link`. It lasts as long as the window shows its images."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._received: queue.Queue[object] = queue.Queue(_WAITING_MESSAGES)
        self._thread: threading.Thread | None = None
        self._failed = False
        self._usual_interval = sys.getswitchinterval()

    def takes(self, scene: Scene) -> bool:
        """Tell whether it draws this scene; if so, it has been started."""
        suited = not self._window.software or scene.engine.tuning == "gpu"
        if suited and self._thread is None and not self._failed:
            try:
                self._start()
            except Exception:  # whatever the driver's reason, a process can draw the same
                self._failed = True
        return suited and not self._failed

    def post(self, key: Hashable, message: object) -> None:
        self._inbox.put(message)

    def arrivals(self) -> list[object]:
        return [self._received.get() for _ in range(self._received.qsize())]

    def close(self) -> None:
        """Stop drawing until something is wanted again."""
        for channel in get_args(Channel):
            self._inbox.put(Wanted(channel, -1, None))

    def end(self) -> None:
        """Wait for the piece under way: drivers crash if they are unloaded in a call."""
        self._inbox.put(None)
        while self._thread is not None and self._thread.is_alive():
            self.arrivals()
            self._thread.join(0.01)
        sys.setswitchinterval(self._usual_interval)

    def _start(self) -> None:
        opened: Future[None] = Future()
        arguments = (self._window.shared_context(), opened)
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self._thread.start()
        opened.result()
        sys.setswitchinterval(_SWITCH_INTERVAL)

    def _run(self, shared: AbstractContextManager[moderngl.Context], opened: Future[None]) -> None:
        with ExitStack() as stack:
            try:
                device = Device(stack.enter_context(shared))
            except Exception as error:
                opened.set_exception(error)
                return
            opened.set_result(None)
            try:
                Worker(device, Route(self._send, DeviceOutlet, HARDWARE)).serve(self._inbox)
            except Exception as error:
                self._failed = True
                self._send(Failure(-1, f"drawing in the window failed: {error!r}", fatal=True))

    def _send(self, message: object) -> None:
        self._received.put(message)
        self._window.wake()
