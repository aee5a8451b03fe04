"""The process that draws what the window wants."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import IO

from gpufractal.errors import FractalError
from gpufractal.gpu.context import open_context
from gpufractal.gpu.device import Device
from gpufractal.viewer.messages import Channel, Failure, Wanted, receive, send
from gpufractal.viewer.processes import pipes
from gpufractal.viewer.refinement import Refiner


class Worker:
    """Takes turns between the channels. A new wish replaces the work on its own channel."""

    def __init__(self, device: Device, post: Callable[[object], None]) -> None:
        self._device, self._post = device, post
        self._refiner = Refiner(device, post)
        self._wishes: dict[Channel, Wanted] = {}
        self._work: dict[Channel, tuple[Wanted, Iterator[bool]]] = {}
        self._finishing: set[Channel] = set()

    @property
    def busy(self) -> bool:
        return bool(self._work or self._wishes)

    def want(self, wanted: Wanted) -> None:
        self._wishes[wanted.channel] = wanted

    def step(self) -> None:
        for channel in self._wishes.keys() - self._finishing:
            wanted = self._wishes.pop(channel)
            self._work.pop(channel, None)
            if wanted.scene is not None:
                passes = self._refiner.main if channel == "main" else self._refiner.inset
                self._work[channel] = (wanted, passes(wanted))
        for channel, (wanted, passes_left) in list(self._work.items()):
            self._finishing.discard(channel)
            try:
                if (patient := next(passes_left, None)) is None:
                    del self._work[channel]
                self._device.tidy()
            except Exception as error:  # whatever the scene was, the window goes on
                self._work.pop(channel, None)
                known = isinstance(error, FractalError)
                message = str(error) if known else f"this scene failed: {error!r}"
                self._post(Failure(wanted.serial, message))
            else:
                self._finishing |= {channel} if patient else set()


def listen(stream: IO[bytes]) -> queue.SimpleQueue[object]:
    """Read messages on a thread; None is the last."""
    inbox: queue.SimpleQueue[object] = queue.SimpleQueue()

    def read() -> None:
        while (message := receive(stream)) is not None:
            inbox.put(message)
        inbox.put(None)

    threading.Thread(target=read, daemon=True).start()
    return inbox


def main() -> None:
    incoming, outgoing = pipes()
    post = partial(send, outgoing)
    if hasattr(os, "nice"):
        os.nice(10)  # a software renderer must not take the processor from the window
    with suppress(BrokenPipeError):
        try:
            device = Device(open_context(receive(incoming)["device"])[0])
        except FractalError as error:
            post(Failure(-1, str(error), fatal=True))
            return
        worker, inbox = Worker(device, post), listen(incoming)
        while True:
            while not (worker.busy and inbox.empty()):
                if not isinstance(wanted := inbox.get(), Wanted):
                    os._exit(0)  # the window has gone, and nothing here is worth keeping
                worker.want(wanted)
            worker.step()
    os._exit(0)
