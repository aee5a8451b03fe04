"""Automatic starts. The usual one is on the diagonal, which a symmetric formula never leaves."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, bounded
from gpufractal.systems.state import ASKEW

_USUAL = (0.1,) * len(ASKEW)
_TRIALS = 256
_WATCHED = slice(2, 18)  # steps; rounding soon breaks a symmetry that repels


def trial_starts(size: int, random: np.random.Generator) -> Points:
    trials = random.normal(size=(_TRIALS, size)) * np.geomspace(0.1, 10, _TRIALS)[:, None]
    return np.vstack([_USUAL[:size], ASKEW[:size], trials[1:-1].round(3)])


def first_free(dynamics: Dynamics, trials: Points, extras: Points) -> tuple[float, ...]:
    """Return the first trial whose orbit stays bounded, and is no more confined than any other."""
    orbits = _followed(dynamics, trials, extras)
    stay = np.flatnonzero(bounded(orbits[-1]))
    if len(stay) and _freedom(orbits[_WATCHED, stay[:1]])[0] < dynamics.size:
        stay = stay[[_freedom(orbits[_WATCHED, stay]).argmax()]]
    return tuple(trials[stay[0] if len(stay) else 0].tolist())


@lru_cache(maxsize=16)
def start_for_any_parameter(dynamics: Dynamics) -> tuple[float, ...]:
    values = np.tile(np.linspace(-7.9, 8, 40), (_WATCHED.stop, 1))

    def freedom(start: tuple[float, ...]) -> int:
        starts = np.tile(dynamics.states_at(np.array(start)), (values.shape[1], 1))
        return int(_freedom(_followed(dynamics, starts, values)[_WATCHED]).max())

    return max(_USUAL[: dynamics.dimensions], ASKEW[: dynamics.dimensions], key=freedom)


def _followed(dynamics: Dynamics, points: Points, extras: Points) -> Points:
    """Return steps x orbits x coordinates."""
    return np.array([points := dynamics.advance(points, extra) for extra in extras])


def _freedom(orbits: Points) -> NDArray[np.intp]:
    """Count the dimensions that each orbit spans. Its squares tell hops between mirror lines."""
    points = np.where(bounded(orbits).all(axis=0)[:, None], orbits, 0).transpose(1, 0, 2)
    ranks = []
    for each in (points, points**2):
        each = each / np.abs(each).max(axis=1, keepdims=True).clip(1e-100)
        spans = np.linalg.svd(each - each[:, :1], compute_uv=False)
        ranks.append((spans > 1e-11).sum(axis=1))
    return np.asarray(np.minimum(*ranks))
