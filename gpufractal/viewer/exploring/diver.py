"""Following the autopilot, which looks ahead in another process."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gpufractal.animation.diving import USUAL_RATE, ZOOM, Waypoint, check_divable
from gpufractal.animation.interpolation.flight import log
from gpufractal.scene.view import View
from gpufractal.schema.section import settled
from gpufractal.viewer.background.messages import Failure
from gpufractal.viewer.background.processes import Link
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.explorer import Explorer

HELP = "Dive toward detail on autopilot, or stop"
# In e-foldings of the span. The farther ahead the waypoint, the less a new one shifts on screen.
_NEAREST, _FARTHEST = (math.log(ZOOM) * looks for looks in (1, 4))
_STALEST = math.log(3)  # by which the last picture may be magnified
_INERTIA, _CENTERING = 0.4, 2.0  # seconds to change speed, and to bring the waypoint to the middle
_ASIDE = 0.4  # of the picture; a waypoint that lies farther out is backed away from


class Diver:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._link: Link | None = None
        self._scene = explorer.scene  # as the dive last left it
        self._waypoint: Waypoint | None = None
        self._asked = self._begun = False
        self._speed = np.zeros(3)  # pixels right and down, and e-foldings, in a second

    @property
    def diving(self) -> bool:
        return self._link is not None

    def toggle(self) -> None:
        explorer = self._explorer
        if self.stop() or explorer.view is None:
            return
        with explorer.guarded():
            check_divable(explorer.scene)
            self._link = Link("background.scout", explorer.device, explorer.wake)
            self._link.post("scene", explorer.as_seen())
            self._scene, self._waypoint, self._speed = explorer.scene, None, np.zeros(3)
            self._asked, self._begun, explorer.error = True, False, ""
            explorer.tell("Diving; any key or click stops")

    def stop(self) -> bool:
        """End the dive; return whether there was one."""
        if diving := self.diving:
            self.close()
            self._explorer.tell("Stopped")
        return diving

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = None

    def advance(self, seconds: float) -> None:
        """Dive on. Any other change of the scene ends the dive."""
        explorer = self._explorer
        if self._link is None or (explorer.scene is not self._scene and self.stop()):
            return
        for message in self._link.arrivals():
            if isinstance(message, Failure):
                self.close()
                explorer.notice = ""
                explorer.error = "the dive ended unexpectedly" if message.fatal else message.message
                return
            assert isinstance(message, Waypoint)
            self._waypoint, self._asked = message, False
        if (waypoint := self._waypoint) is None or (view := explorer.view) is None:
            return
        lead = self._log_width(view) - log(waypoint.width)
        if lead < _FARTHEST and not self._asked:
            self._link.post("next", True)
            self._asked = True
        if self._begun:
            explorer.history.hold_gesture()
        with explorer.guarded():
            scene = replace(explorer.scene, view=self._steered(view, waypoint, lead, seconds))
            # A limit is raised in few leaps, since each shifts the colors.
            roomy = replace(waypoint, steps=2 * waypoint.steps)
            raised = waypoint.raised_limit(scene) and roomy.raised_limit(scene)
            explorer.go_to(scene.replace(raised) if raised else scene, "dive")
            self._scene, self._begun = explorer.scene, True

    def _log_width(self, view: View) -> float:
        return log(view.seen_span(self._explorer.size)[0])

    def _steered(self, view: View, waypoint: Waypoint, lead: float, seconds: float) -> View:
        size, shown = self._explorer.size, self._explorer.shown
        place = navigation.place_of(view.frame(size), settled(waypoint.view.center))
        offset = np.clip(np.array(place) / size - 0.5, -1, 1)
        stale = self._log_width(shown.view) - self._log_width(view) if shown else 0.0
        brakes = lead - _NEAREST, _STALEST - stale
        pace = min(max(min(brakes), 0), 1, (_ASIDE - np.abs(offset).max()) * 10)
        wanted = [*(offset * size / _CENTERING), max(pace, -1) * math.log(USUAL_RATE)]
        self._speed += (wanted - self._speed) * (1 - math.exp(-seconds / _INERTIA))
        across, down, inward = (self._speed * seconds).tolist()
        about = (offset + 0.5) * size
        view = navigation.zoomed(view, size, (about[0], about[1]), math.exp(-inward))
        return navigation.panned(view, size, (-across, -down))
