"""Finding attractors where there is no device, from the orbits that a device would follow."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.pixels.attractors import search as plan
from gpufractal.systems.pixels.attractors.search import Ends, Point, Portrait, seeds_at


@lru_cache(maxsize=16)
def find_attractors(dynamics: Dynamics, bailout: float) -> tuple[Point, ...]:
    with np.errstate(all="ignore"):
        candidates = plan.candidates_of(dynamics, ends_of(dynamics, bailout))
        if not candidates.points:
            return ()
        portraits = portraits_of(dynamics, candidates.points)
        return plan.attractors_among(dynamics, candidates, portraits)


def _followed(dynamics: Dynamics, points: Points, skipped: int, kept: int) -> Points:
    """Return coordinates x steps x orbits."""
    for _ in range(skipped):
        points = dynamics.advance(points)
    tails = np.empty((dynamics.size, kept, len(points)))
    for step in range(kept):
        points = dynamics.advance(points)
        tails[:, step] = points.T
    return tails


def _stay(tails: Points, bailout: float) -> NDArray[np.bool_]:
    return np.asarray((np.einsum("ijk,ijk->jk", tails, tails) <= bailout**2).all(axis=0))


def ends_of(dynamics: Dynamics, bailout: float) -> Ends:
    points, attempts = np.zeros((plan.SEEDS, dynamics.size)), np.zeros(plan.SEEDS, np.int32)
    lost = np.arange(plan.SEEDS)
    for attempt in range(plan.ATTEMPTS):
        starts = np.zeros((len(lost), dynamics.size))
        starts[:, :2] = seeds_at(lost, attempt)
        tails = _followed(dynamics, starts, 0, plan.TRIAL)
        points[lost], attempts[lost] = tails[:, -1].T, attempt + 1
        if not len(lost := lost[~_stay(tails, bailout)]):
            break
    points[lost] = np.nan  # most functions are quick to pass that on
    tails = _followed(dynamics, points, plan.SETTLING - 1, plan.WATCHED + 1)
    checkpoint, tails = tails[:, :1], tails[:, 1:]
    gaps = ((tails[:, : plan.LONGEST_CYCLE] - checkpoint) ** 2).sum(axis=0)
    back = gaps <= plan.CLOSENESS**2 * (1 + (checkpoint**2).sum(axis=0))
    periods = np.where(_stay(tails, bailout), back.any(axis=0) * (back.argmax(axis=0) + 1), -1)
    along = (x := tails[0], y := tails[1], x + y, x - y)
    hulls = np.array([pick(each, axis=0) for pick in (np.min, np.max) for each in along])
    return Ends(tails[:, -1].T, periods.astype(np.int32), attempts, hulls)


def portraits_of(dynamics: Dynamics, points: Sequence[Point]) -> list[Portrait]:
    """Unlike a device's, all the orbits give the same stretch: the later ones take long here."""
    given = np.array(points)[:, None]
    nudges = np.arange(1, plan.ORBITS + 1)[:, None] * 2.0**-22
    starts = given + nudges * np.arange(1, dynamics.size + 1) * (1 / 1024 - given)
    tails = _followed(dynamics, starts.reshape(-1, dynamics.size), plan.ARRIVING - 1, plan.LENGTH)
    orbits = np.zeros((len(points), plan.ORBITS, plan.LENGTH, 4))
    orbits[..., : dynamics.size] = tails.T.reshape(*orbits.shape[:3], -1)
    return [Portrait(each.astype(np.float32), each[0, :, :2]) for each in orbits]
