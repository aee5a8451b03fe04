"""Looking for the nearest minibrot or Misiurewicz point in another process, and flying to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpufractal.analysis.minibrots import as_matrix, raised_limit
from gpufractal.animation.interpolation.curves import Timing
from gpufractal.animation.interpolation.flight import Flight, Stop, exp, log
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import View
from gpufractal.schema.section import settled
from gpufractal.viewer.background.messages import Failure, Found, Status
from gpufractal.viewer.background.processes import Link
from gpufractal.viewer.exploring.explorer import Explorer

HELP = "Fly to the nearest minibrot, or stop"
MISIUREWICZ_HELP = "Center the nearest Misiurewicz point, or stop"
_NAMES = {"minibrot": "minibrot", "misiurewicz": "Misiurewicz point"}
_PACE, _LONGEST_FLIGHT = 4.0, 12.0  # e-foldings in a second, and seconds
_AIMING, _DIVE = 1.5, 12.0  # seconds to center a minibrot that lies more e-foldings down


@dataclass
class _Trip:
    flight: Flight
    start: View
    end: View
    seconds: float
    news: str
    scene: Scene  # as the trip last left it
    share: float = 0.0

    def view(self) -> View:
        if self.share >= 1:
            return self.end
        center, span = self.flight.at(self.share)
        matrix = self.start.matrix
        if matrix != self.end.matrix:  # a skew builds up steadily, as the span shrinks
            rates, axes = np.linalg.eig(self.end.matrix @ np.linalg.inv(matrix))
            change = axes * rates.astype(complex) ** self.share @ np.linalg.inv(axes)
            matrix = as_matrix(change.real @ matrix)
        return replace(self.end, center=center, span=span, matrix=matrix)


class Finder:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._link: Link | None = None
        self._system = explorer.scene.system
        self._trip: _Trip | None = None
        self.sought, self.progress = "", 0.0

    @property
    def searching(self) -> bool:
        return self._link is not None

    @property
    def flying(self) -> bool:
        return self._trip is not None

    def toggle(self, sought: str = "minibrot") -> None:
        explorer = self._explorer
        if self.stop() or (view := explorer.view) is None:
            return
        self.sought = _NAMES[sought]
        if not explorer.scene.system.has_minibrots:
            name = self.sought.capitalize()
            explorer.tell(f"{name}s lie in a parameter plane, such as that of mandelbrot")
            return
        self._system, self.progress = explorer.scene.system, 0.0
        self._link = Link("background.searcher", None, explorer.wake)
        self._link.post("search", (sought, replace(explorer.scene, view=view)))
        explorer.error = ""
        explorer.tell(f"Looking for a {self.sought}; N or Esc stops")

    def stop(self) -> bool:
        """End the search or the flight; return whether there was one."""
        busy = self.searching or self.flying
        self.close()
        if busy:
            self._explorer.tell("Stopped")
        return busy

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = self._trip = None

    def update(self) -> bool:
        """Take in what has arrived; return whether there is something new to show."""
        explorer = self._explorer
        if self._link is None:
            return False
        if explorer.scene.system != self._system:
            return self.stop()
        arrivals = self._link.arrivals()
        for message in arrivals:
            if isinstance(message, Status):
                self.progress = message.progress
                explorer.tell(f"Looking for a {self.sought}: {message.stage}; N or Esc stops")
                continue
            self.close()
            if isinstance(message, Found):
                with explorer.guarded():
                    self._set_out(message)
            elif isinstance(message, Failure):
                explorer.notice = ""
                explorer.error = (
                    "the search ended unexpectedly" if message.fatal else message.message
                )
            break
        return bool(arrivals)

    def _set_out(self, found: Found) -> None:
        explorer = self._explorer
        if (start := explorer.view) is None:
            return
        news = found.news
        if needed := raised_limit(explorer.scene, found.period):
            explorer.edit({"system.iterations": needed}, "flight")
            news += f"; the iteration limit is now {needed:,}"
        stops = ((settled(v.center), v.seen_span(explorer.size)) for v in (start, found.view))
        flight, seconds = _flight(*stops)
        self._trip = _Trip(flight, start, found.view, seconds, news, explorer.scene)
        explorer.tell(news)

    def advance(self, seconds: float) -> None:
        """Fly on. Any other change of the scene ends the flight."""
        trip, self._trip, explorer = self._trip, None, self._explorer
        if trip is None or explorer.scene is not trip.scene:
            return
        if trip.share:
            explorer.history.hold_gesture()
        trip.share += seconds / trip.seconds
        with explorer.guarded():
            explorer.go_to(replace(explorer.scene, view=trip.view()), "flight")
            explorer.tell(trip.news)
            trip.scene = explorer.scene
            self._trip = trip if trip.share < 1 else None


def _flight(start: Stop, end: Stop) -> tuple[Flight, float]:
    """Return a flight from time 0 to 1, and the seconds that it should take."""
    flight = Flight(Timing(np.array([0.0, 1.0]), ["linear", "in-out"]), [start, end], turned=True)
    widths = [log(flight.at(share)[1][0]) for share in np.linspace(0, 1, 9).tolist()]
    seconds = min(_AIMING + np.abs(np.diff(widths)).sum() / _PACE, _LONGEST_FLIGHT)
    if widths[0] - widths[-1] < _DIVE:
        return flight, seconds
    # Once the center stands on the nucleus, one reference orbit serves all the previews.
    aimed = (end[0], (exp(log(start[1][0]) - 1), exp(log(start[1][1]) - 1)))
    timing = Timing(np.array([0, _AIMING / seconds, 1]), ["linear", "in-out", "in-out"])
    return Flight(timing, [start, aimed, end], turned=True), seconds
