"""The cycle on which an orbit has settled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

LONGEST_PERIOD = 512
CYCLE_METHOD = f"returns within {LONGEST_PERIOD} steps, refined by Newton's method"
_NEAR, _SAME = 1e-4, 1e-9


@dataclass(frozen=True, eq=False)
class Cycle:
    points: Points  # in the orbit's order, from the least
    derivative: Points  # of one round; row k is that by coordinate k

    @property
    def modulus(self) -> float:
        return float(np.abs(np.linalg.eigvals(self.derivative)).max())

    def plain(self, holomorphic: bool = False) -> dict[str, object]:
        values = np.linalg.eigvals(self.derivative).astype(np.complex128)
        if holomorphic:  # the other eigenvalue is only its mirror image
            values = np.array([complex(*self.derivative[0])])
        return {
            "period": len(self.points),
            "attracting": self.modulus < 1 - 1e-9,
            "modulus": self.modulus,
            "multipliers": values[np.argsort(-np.abs(values))],
            "points": self.points,
        }


def distinct(cycles: list[Cycle]) -> list[Cycle]:
    kept: list[Cycle] = []
    for cycle in cycles:
        same = (np.isclose(other.points, cycle.points[0], rtol=1e-9, atol=1e-7) for other in kept)
        if not any(matches.all(axis=1).any() for matches in same):
            kept.append(cycle)
    return kept


def settled_cycle(dynamics: Dynamics, orbit: Points) -> Cycle | None:
    """Return the cycle that the end of a bounded orbit keeps to, if there is one."""
    tail = orbit[::-1][: 2 * LONGEST_PERIOD + 1]
    size = max(float(np.abs(tail).max()), 1e-3)
    gaps = np.abs(tail[1 : len(tail) // 2 + 1] - tail[0]).max(axis=1)
    for period in (np.flatnonzero(gaps < _NEAR * size)[:8] + 1).tolist():
        cycle = _refined(dynamics, tail[0], period, size)
        # Chaos passes close to repelling cycles; only an orbit that lands on one stays.
        if cycle and (cycle.modulus < 1 + 1e-9 or gaps[period - 1] < 1e-13 * size):
            return cycle
    return None


def _refined(dynamics: Dynamics, guess: Points, period: int, size: float) -> Cycle | None:
    point = guess
    for _ in range(8):
        points = dynamics.follow(point, np.zeros(period + 1))
        derivative = np.eye(len(point))
        with np.errstate(all="ignore"):
            for jacobian in dynamics.jacobians(points[:-1]):
                derivative = derivative @ jacobian
        if not (np.isfinite(derivative).all() and np.abs(point - guess).max() < 0.01 * size):
            return None
        gaps = np.abs(points[1:] - point).max(axis=1)
        if gaps[-1] < 1e-12 * size:
            if (shorter := int((gaps < _SAME * size).argmax()) + 1) < period:
                return _refined(dynamics, point, shorter, size)
            first = int(np.lexsort(points[:-1].T[::-1].round(9))[0])
            return Cycle(np.roll(points[:-1], -first, axis=0), derivative)
        if not np.isfinite(gaps[-1]):
            return None
        point = point + np.linalg.lstsq(np.eye(len(point)) - derivative.T, points[-1] - point)[0]
    return None
