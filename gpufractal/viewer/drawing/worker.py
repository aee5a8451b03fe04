"""Drawing what the window wants, on a thread of its process or in another."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO, get_args

from gpufractal.errors import FractalError
from gpufractal.gpu.context import open_context
from gpufractal.gpu.device import Device
from gpufractal.viewer.background.messages import Channel, Failure, Wanted, receive, send
from gpufractal.viewer.background.processes import pipes
from gpufractal.viewer.drawing.governor import SOFTWARE
from gpufractal.viewer.drawing.outlets import HostOutlet
from gpufractal.viewer.drawing.passes import Route
from gpufractal.viewer.drawing.refinement import Refiner


class Worker:
    """Takes turns between the channels. A new wish replaces the work on its own channel."""

    def __init__(self, device: Device, route: Route) -> None:
        self._device, self._post = device, route.post
        self._refiners = {channel: Refiner(device, route) for channel in get_args(Channel)}
        self._wishes: dict[Channel, Wanted] = {}
        self._work: dict[Channel, tuple[Wanted, Iterator[bool]]] = {}
        self._finishing: set[Channel] = set()

    @property
    def busy(self) -> bool:
        return bool(self._work or self._wishes)

    def want(self, wanted: Wanted) -> None:
        self._wishes[wanted.channel] = wanted

    def serve(self, inbox: queue.SimpleQueue[object]) -> None:
        """Work, or sleep, until something other than a wish arrives."""
        while True:
            while not (self.busy and inbox.empty()):
                if not isinstance(wanted := inbox.get(), Wanted):
                    self._work.clear()
                    return
                self.want(wanted)
            self.step()

    def step(self) -> None:
        for channel in self._wishes.keys() - self._finishing:
            wanted = self._wishes.pop(channel)
            hurried = self._work.pop(channel, None) is not None
            if wanted.scene is not None:
                self._work[channel] = (wanted, self._refiners[channel].passes(wanted, hurried))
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
        Worker(device, Route(post, HostOutlet, SOFTWARE)).serve(listen(incoming))
    os._exit(0)  # the window has gone, and nothing here is worth keeping
