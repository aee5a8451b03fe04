"""Attractors that orbits near too slowly to arrive, as beside a bifurcation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

GENTLE = 0.05  # an exponent below which an orbit is neither chaotic nor soon at its end
STRETCH = 128  # steps over which an exponent is taken
_SLOW = 0.01  # a cycle with a lower exponent would have caught the orbit
_LONGEST, _NEWTON_STEPS, _EXACT = 16, 16, 1e-11
_WOBBLE = 1.02  # of the greatest distance from a cycle, from one stretch of a spiral to the next


def exponents_along(dynamics: Dynamics, orbits: Points) -> Points:
    """Return the largest Lyapunov exponent of each in STRETCH steps x orbits x coordinates."""
    shape = (*orbits.shape[:2], dynamics.size, dynamics.size)
    with np.errstate(all="ignore"):
        slopes = dynamics.jacobians(orbits.reshape(-1, dynamics.size)).reshape(shape)
        while len(slopes) > 1:
            slopes = slopes[::2] @ slopes[1::2]
        return np.asarray(np.log(np.abs(slopes[0]).max(axis=(1, 2))) / STRETCH)


def cycles_ahead(dynamics: Dynamics, orbits: Sequence[Points]) -> list[Points | None]:
    """Return the cycle that each orbit is creeping toward, if Newton's method finds one."""
    cycles: list[Points | None] = [None] * len(orbits)
    if not orbits:
        return cycles
    with np.errstate(all="ignore"):
        courses, gaps, slopes = _newton(dynamics, np.array([orbit[-1] for orbit in orbits]))
        for row in np.flatnonzero(gaps <= _EXACT * (1 + np.abs(courses[0]).max(axis=1))).tolist():
            period, index = 1 + row // len(orbits), row % len(orbits)
            if cycles[index] is not None or not np.isfinite(slopes[row]).all():
                continue
            exponent = np.log(np.abs(np.linalg.eigvals(slopes[row])).max()) / period
            cycle, orbit = courses[:period, row], orbits[index]
            away = np.linalg.norm(orbit[:, None] - cycle, axis=2).min(axis=1)
            # A ring may attract too, and keeps its distance from the cycle inside it.
            nearer = _WOBBLE * np.exp(exponent * (len(orbit) - STRETCH) / 4) * away[:STRETCH].max()
            if -_SLOW < exponent < -(_EXACT**0.5) and away[-STRETCH:].max() <= nearer:
                cycles[index] = cycle
    return cycles


def _newton(dynamics: Dynamics, starts: Points) -> tuple[Points, Points, Points]:
    """Solve for each period and start at once. Return the steps, the gaps and the slopes."""
    periods, unit = np.arange(_LONGEST).repeat(len(starts)) + 1, np.eye(dynamics.size)
    points, rows = np.tile(starts, (_LONGEST, 1)), np.arange(len(periods))
    for _ in range(_NEWTON_STEPS):
        courses = np.array([points, *(points := dynamics.advance(points) for _ in range(_LONGEST))])
        each = dynamics.jacobians(courses[:-1].reshape(-1, len(unit)))
        products = each.reshape(_LONGEST, len(rows), *unit.shape)
        for step in range(1, _LONGEST):
            products[step] = products[step - 1] @ products[step]
        gaps, slopes = courses[periods, rows] - courses[0], products[periods - 1, rows]
        matrices = (unit - slopes).swapaxes(1, 2)
        matrices[~(np.abs(np.linalg.det(matrices)) > 0)] = unit
        points = courses[0] + np.linalg.solve(matrices, gaps[..., None])[..., 0]
    return courses, np.abs(gaps).max(axis=1), slopes
