"""The chaos game, one jump at a time."""

from __future__ import annotations

import numpy as np

from gpufractal.systems.base import Points, System

MOST_POINTS = 20_000


def check(system: System) -> None:
    system.game(np.zeros(system.dimensions))  # no jump is made until one is asked for


class Game:
    """`points` have landed. The next jump has gone the share `phase` of its way to `target`."""

    def __init__(self, system: System) -> None:
        self.system, self.phase, self.count = system, 0.0, 1
        self._points = np.zeros((MOST_POINTS, system.dimensions))
        self._choices = np.zeros(MOST_POINTS, np.intp)
        self._points[0] = start = system.outline()[-1]
        self.vertices, self._jumps = system.game(start)
        self.target = next(self._jumps, None)

    @property
    def points(self) -> Points:
        return self._points[: self.count]

    @property
    def choices(self) -> np.typing.NDArray[np.intp]:
        return self._choices[: self.count]

    def advance(self, jumps: float) -> None:
        self.phase += jumps
        while self.phase >= 1 and self.target is not None:
            self._points[self.count], self._choices[self.count] = self.target
            self.count, self.phase = self.count + 1, self.phase - 1
            self.target = next(self._jumps, None) if self.count < MOST_POINTS else None
