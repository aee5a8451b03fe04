"""Between places in the window and the points that they stand for, through any mapping."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from gpufractal.scene.view import Frame, View
from gpufractal.schema.section import settled
from gpufractal.systems.base import System
from gpufractal.systems.movable import Coordinates
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.navigation import Place

Numbers = NDArray[np.complex128]
_GRID, _GUESSES, _ROUNDS = 24, 4, 16
_NUDGE, _CLOSE = 0.05, 0.05  # pixels


@dataclass(frozen=True)
class PlaneChart:
    system: System
    view: View  # with nothing automatic
    size: tuple[int, int]

    def point_at(self, place: Place) -> Coordinates | None:
        """None beside a globe, and on a mapping's pole."""
        frame = self.view.frame(self.size)
        if not self.system.is_warped:
            return navigation.point_at(frame, place)
        meant = complex(self._meant(frame, np.array([complex(*place)]))[0])
        if not np.isfinite(meant):
            return None
        return Decimal(repr(meant.real)), Decimal(repr(meant.imag))

    def places_of(self, points: Sequence[Coordinates]) -> list[Place | None]:
        """Return where the points appear; None for those that are not in the picture."""
        frame, (width, height) = self.view.frame(self.size), self.size
        if not self.system.is_warped:
            places = [navigation.place_of(frame, point) for point in points]
        elif points and navigation.resolves_floats(frame):
            targets = np.array([complex(float(x), float(y)) for x, y in points])
            with np.errstate(all="ignore"):
                places = [(p.real, p.imag) for p in self._solved(frame, targets).tolist()]
        else:
            return [None] * len(points)
        return [(x, y) if 0 <= x <= width and 0 <= y <= height else None for x, y in places]

    def _meant(self, frame: Frame, places: Numbers) -> Numbers:
        """Places and points are complex numbers here."""
        offsets = np.stack([places.real - self.size[0] / 2, self.size[1] / 2 - places.imag], -1)
        x, y = np.moveaxis(frame.origin + offsets @ frame.basis.T, -1, 0)
        if self.system.is_globe:
            x, y = self.system.on_globe(x, y, settled(self.view.turn), settled(self.view.tilt))
        x, y = self.system.all_mapped(x, y)
        with np.errstate(all="ignore"):
            return np.asarray(x + 1j * y)

    def _solved(self, frame: Frame, targets: Numbers) -> Numbers:
        """A mapping has no known inverse: take Newton's method from the best places of a grid."""
        (width, height), shares = self.size, (np.arange(_GRID) + 0.5) / _GRID
        grid = np.add.outer(shares * width, 1j * shares * height).ravel()
        misses = np.abs(self._meant(frame, grid) - targets[:, None])
        places, longest = grid[np.argsort(misses)[:, :_GUESSES]], max(self.size) / _GRID
        for _ in range(_ROUNDS):
            here, right, down = self._meant(frame, np.add.outer([0, _NUDGE, _NUDGE * 1j], places))
            across, along, miss = right - here, down - here, targets[:, None] - here
            step = _cross(miss, along) + 1j * _cross(across, miss)
            step *= _NUDGE / _cross(across, along)
            places = places + step / np.maximum(np.abs(step) / longest, 1)
        # Of several places that stand for one point, the nearest to the middle shows it.
        away = np.where(np.abs(step) < _CLOSE, np.abs(places - complex(width, height) / 2), np.inf)
        best = places[np.arange(len(targets)), away.argmin(axis=1)]
        return np.where(np.isfinite(away.min(axis=1)), best, np.nan)


def _cross(one: Numbers, other: Numbers) -> NDArray[np.float64]:
    return (one.conj() * other).imag
