"""Finding the attractors of a map of the plane, and telling which one a point is near."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, bounded

MAX_ATTRACTORS = 16
Box = tuple[float, float, float, float]
_SEEDS = 40  # along each side of the searched box
_SETTLING, _WATCHED = 1000, 200
_CELLS = 256
_REACH = 6  # cells around an attractor that count as near it


def _tails(dynamics: Dynamics, points: Points, settling: int, watched: int) -> Points:
    """Return steps x orbits x coordinates, for the orbits that stay bounded."""
    for step in range(settling):
        points = dynamics.advance(points[bounded(points)] if step % 16 == 0 else points)
    tails = np.empty((watched, *points.shape))
    for step in range(watched):
        tails[step] = points = dynamics.advance(points)
    return np.asarray(tails[:, bounded(tails).all(axis=0)])


@lru_cache(maxsize=16)
def find_attractors(dynamics: Dynamics, box: Box, bailout: float) -> tuple[tuple[float, ...], ...]:
    """Return a point on each attractor that a grid of orbits reaches, from left to right.

    A map that preserves area has no attractors but endless rings, and gets none.
    """
    steps = (np.arange(_SEEDS) + 0.4142) / _SEEDS
    x, y = np.meshgrid(box[0] + (box[1] - box[0]) * steps, box[2] + (box[3] - box[2]) * steps)
    seeds = np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()])[:, : dynamics.size]
    tails = _tails(dynamics, seeds, _SETTLING, _WATCHED)
    tails = tails[:, (np.linalg.norm(tails, axis=2) <= bailout).all(axis=0)]
    if not tails.size:
        return ()
    with np.errstate(all="ignore"):
        if np.allclose(np.abs(np.linalg.det(dynamics.jacobians(tails[-1]))), 1):
            return ()
    side = max(box[1] - box[0], box[3] - box[2], float(np.ptp(tails, axis=(0, 1)).max()))
    groups = _linked(tails[..., :2] / side * _CELLS / 2)
    names, sizes = np.unique(groups, return_counts=True)
    found = [tails[:, groups == name] for name in names[np.argsort(-sizes, kind="stable")]]
    found = sorted(
        found[:MAX_ATTRACTORS], key=lambda t: (t.mean(axis=(0, 1)) / side).round(2).tolist()
    )
    return tuple(tuple(float(f"{value:.12g}") for value in tail[-1, 0]) for tail in found)


def _linked(places: Points) -> NDArray[np.intp]:
    """Give the same number to orbits (the second axis) that pass through a common cell."""
    # Two staggered grids, so that no cell's border divides one attracting point.
    cells = np.floor(np.concatenate([places, places + 0.5])).astype(np.int64) @ [2**21, 2]
    cells[len(places) :] += 1
    _, cells = np.unique(cells, return_inverse=True)
    groups, before = np.arange(places.shape[1]), None
    while not np.array_equal(groups, before):  # type: ignore[arg-type]
        least = np.full(cells.max() + 1, len(groups))
        np.minimum.at(least, cells, np.broadcast_to(groups, cells.shape))
        groups, before = least[cells].min(axis=0), groups
    return groups


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A grid that holds the index of the attractor near each cell, or -1."""

    labels: NDArray[np.int32]
    corner: Points
    cell: float

    def index_at(self, x: NDArray[np.float32], y: NDArray[np.float32]) -> NDArray[np.int32]:
        last = len(self.labels) - 1
        with np.errstate(all="ignore"):
            column, row = (
                np.clip(np.nan_to_num((values - low) / self.cell), 0, last).astype(np.intp)
                for values, low in zip((x, y), self.corner, strict=True)
            )
        return np.asarray(self.labels[column, row])


@lru_cache(maxsize=16)
def surroundings(dynamics: Dynamics, points: tuple[tuple[float, ...], ...]) -> Surroundings:
    random = np.random.default_rng(0)
    clouds = []
    for point in points:
        near = np.array(point) * (1 + 1e-9 * random.normal(size=(64, dynamics.size)))
        clouds.append(_tails(dynamics, near, 200, 512).reshape(-1, dynamics.size)[:, :2])
    everything = np.vstack([*clouds, np.zeros((0, 2))])
    low, high = (
        (everything.min(axis=0), everything.max(axis=0)) if len(everything) else np.zeros((2, 2))
    )
    cell = max(float((high - low).max()), 0.1 * float(np.abs(high).max()), 1e-2) / _CELLS
    corner, side = low - (_REACH + 2) * cell, _CELLS + 2 * _REACH + 5
    labels = np.full((side, side), -1, np.int32)
    for index, cloud in enumerate(clouds):
        labels[tuple(((cloud - corner) / cell).astype(np.intp).T)] = index
    for _ in range(_REACH):
        neighbors = [np.roll(labels, shift, axis) for shift in (1, -1) for axis in (0, 1)]
        labels = np.where(labels < 0, np.max(neighbors, axis=0), labels)
    return Surroundings(labels, corner, cell)
