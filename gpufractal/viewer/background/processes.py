"""Our other processes, and talking to them without ever waiting."""

from __future__ import annotations

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import IO

from gpufractal.viewer.background.messages import Failure, receive, send

_WAITING_MESSAGES = 16  # beyond these the sender waits, which bounds the memory


def spawn(module: str) -> subprocess.Popen[bytes]:
    """Run `main` of one of the viewer's modules, with this process's own search path."""
    code = (
        "import sys; sys.path[:] = sys.argv[1:]; import signal; "
        # The parent decides what Ctrl-C means, even while the imports are under way.
        "signal.signal(signal.SIGINT, signal.SIG_IGN); "
        f"from gpufractal.viewer.{module} import main; main()"
    )
    return subprocess.Popen(
        [sys.executable, "-c", code, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
    )


def pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In a spawned process: take over the pipes, so that no driver's chatter gets into them."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with suppress(OSError):
        os.dup2(2, 1)
    return incoming, outgoing


class Link:
    """A worker. Of the unsent messages under one key, only the latest is kept."""

    def __init__(self, module: str, device: int | None, wake: Callable[[], None]) -> None:
        self._process, self._wake = spawn(module), wake
        self._unsent: dict[Hashable, object] = {"device": {"device": device}}
        self._changed = threading.Condition()
        self._received: queue.Queue[object] = queue.Queue(_WAITING_MESSAGES)
        self._closed = False
        self._threads = [threading.Thread(target=f, daemon=True) for f in (self._write, self._read)]
        for thread in self._threads:
            thread.start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def post(self, key: Hashable, message: object) -> None:
        with self._changed:
            self._unsent[key] = message
            self._changed.notify()

    def arrivals(self) -> list[object]:
        return [self._received.get() for _ in range(self._received.qsize())]

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._process.kill()  # Windows has no gentler way, so no worker may count on one
        self._process.wait()
        for thread in self._threads:
            while thread.is_alive():
                self.arrivals()
                thread.join(0.01)

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as stream:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._unsent or self._closed)
                    if self._closed:
                        return
                    message = self._unsent.pop(next(iter(self._unsent)))
                send(stream, message)

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as stream:
            while (message := receive(stream)) is not None and not self._closed:
                self._received.put(message)
                self._wake()
        if not self._closed:
            self._received.put(Failure(-1, "the rendering process ended unexpectedly", fatal=True))
            self._wake()
