"""The process that looks for a minibrot or a Misiurewicz point. To cancel, the window ends it."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from gpufractal.analysis.minibrots import framing, search, search_misiurewicz
from gpufractal.errors import FractalError
from gpufractal.rendering.resolve import with_system
from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Failure, Found, Status, receive, send
from gpufractal.viewer.background.processes import pipes
from gpufractal.waiting import drain

_REPORT_EVERY = 0.1


def _answer(sought: str, scene: Scene, post: Callable[[object], None]) -> Found | Failure:
    reported = 0.0

    def report(step: tuple[str, float]) -> None:
        nonlocal reported
        if time.monotonic() > reported + _REPORT_EVERY:
            post(Status(0, *step))
            reported = time.monotonic()

    try:
        resolved = with_system(scene).resolved()
        if sought == "misiurewicz":
            point = drain(search_misiurewicz(resolved), report)
            news = f"Misiurewicz point of preperiod {point.preperiod:,} and period {point.period:,}"
            return Found(replace(scene.view, center=point.place), 0, news)
        found = drain(search(resolved, onward=True), report)
    except FractalError as error:
        return Failure(0, str(error))
    name = "Minibrot" if found.island else "No island found; bulb"
    news = f"{name} of period {found.period:,}, size {found.size:.3g}"
    return Found(framing(found, scene.view), found.period, news)


def main() -> None:
    incoming, outgoing = pipes()
    receive(incoming)  # the device, which a search does not need
    with suppress(BrokenPipeError):
        if (request := receive(incoming)) is not None:
            send(outgoing, _answer(request[0], request[1], partial(send, outgoing)))
