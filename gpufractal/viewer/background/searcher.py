"""The process that looks for a minibrot. To cancel the search, the window ends it."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from gpufractal.analysis.minibrots import framing, search
from gpufractal.engines.task import drain
from gpufractal.errors import FractalError
from gpufractal.rendering.resolve import with_system
from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Failure, Found, Status, receive, send
from gpufractal.viewer.background.processes import pipes

_REPORT_EVERY = 0.1


def _answer(scene: Scene, post: Callable[[object], None]) -> Found | Failure:
    reported = 0.0

    def report(step: tuple[str, float]) -> None:
        nonlocal reported
        if time.monotonic() > reported + _REPORT_EVERY:
            post(Status(0, *step))
            reported = time.monotonic()

    try:
        found = drain(search(with_system(scene).resolved(), onward=True), report)
    except FractalError as error:
        return Failure(0, str(error))
    return Found(framing(found, scene.view), found.period, found.size, found.island)


def main() -> None:
    incoming, outgoing = pipes()
    receive(incoming)  # the device, which a search does not need
    with suppress(BrokenPipeError):
        if (scene := receive(incoming)) is not None:
            send(outgoing, _answer(scene, partial(send, outgoing)))
