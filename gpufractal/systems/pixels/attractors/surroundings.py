"""Telling which attractor a point is near."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.pixels.attractors.search import Ends, Portrait
from gpufractal.systems.pixels.attractors.slowness import GENTLE, STRETCH, exponents_along

_CELLS = 256
_REACH = 12  # cells around an attractor that count as near it
_WIDER_REACH, _MARGIN = 64, 0.25  # cells around stragglers, and the share of their box beyond it
_UNKNOWN = 255  # the label of a straggler's cell that is left to no attractor
_FEW = 0.005  # of the seeds
_DISTANCE_CELLS = 128
_ON_IT = 1.25  # cells: about the most that the grid puts between an attractor and itself


class Distances(NamedTuple):
    """The cells between each node of a grid and the nearest attractor; 0 or less on one."""

    cells: NDArray[np.float32]
    corner: Points
    cell: float


class Stragglers(NamedTuple):
    """Where orbits are that have yet to arrive, and the index of their attractor or -1."""

    places: NDArray[np.complex64]
    indices: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A grid that holds the index of the attractor near each cell, or -1."""

    labels: NDArray[np.int32]
    corner: Points
    cell: float
    count: int  # of the attractors
    places: NDArray[np.complex64]  # points on them

    @classmethod
    def of(cls, portraits: Sequence[Portrait], late: Stragglers | None = None) -> Surroundings:
        places = np.concatenate([*(each.places for each in portraits), np.zeros(0, np.complex64)])
        x, y = (places.real, places.imag) if len(places) else np.zeros((2, 1))
        low, high = np.array([[x.min(), y.min()], [x.max(), y.max()]], float)
        if late is not None:
            known = _pairs(late.places[late.indices >= 0])
            low, high = np.minimum(low, known.min(axis=0)), np.maximum(high, known.max(axis=0))
            low, high = low - (margin := _MARGIN * (high - low).max()), high + margin
        cell = max(float((high - low).max()), 0.1 * float(np.abs(high).max()), 1e-2) / _CELLS
        corner, side = low - (_REACH + 2) * cell, _CELLS + 2 * _REACH + 5
        labels = np.zeros(side * side, np.uint8)  # the index plus 1
        # Cycles come last, so that a cloud that passes close by leaves them their own cells.
        for index, each in sorted(enumerate(portraits), key=lambda pair: pair[1].cycle is not None):
            cells = (each.places - complex(*corner)) / cell
            labels[cells.real.astype(np.intp) * side + cells.imag.astype(np.intp)] = index + 1
        grid = _spread(labels.reshape(side, side), _REACH)
        if late is not None:
            spots = ((_pairs(late.places) - corner) / cell).clip(0, side - 1).astype(np.intp)
            wider = grid.copy()
            wider[spots[:, 0], spots[:, 1]] = np.where(late.indices < 0, _UNKNOWN, late.indices + 1)
            wider = _spread(wider, _WIDER_REACH)
            grid = np.where(grid > 0, grid, wider * (wider != _UNKNOWN))
            grid[[0, -1]] = grid[:, [0, -1]] = 0  # the rim stands for all that lies beyond
        return cls(np.subtract(grid, 1, dtype=np.int32), corner, cell, len(portraits), places)

    @cached_property
    def distances(self) -> Distances:
        points = _pairs(self.places)
        low, high = points.min(axis=0), points.max(axis=0)
        # A lone point has no size of its own.
        side = 2 * max(float((high - low).max()), 0.5 * float(np.abs(points).max()), 0.25)
        corner, cell = (low + high - side) / 2, side / (_DISTANCE_CELLS - 1)
        places = ((self.places - complex(*corner)) / cell).astype(np.complex64)
        return Distances(_distances_to(places) - np.float32(_ON_IT), corner, cell)

    def index_at(self, x: NDArray[np.floating], y: NDArray[np.floating]) -> NDArray[np.int32]:
        last = len(self.labels) - 1
        with np.errstate(all="ignore"):
            column, row = (
                np.clip(np.nan_to_num((values - low) / self.cell), 0, last).astype(np.intp)
                for values, low in zip((x, y), self.corner, strict=True)
            )
        return np.asarray(self.labels[column, row])


def _pairs(places: NDArray[np.complex64]) -> Points:
    return np.column_stack([places.real, places.imag]).astype(float)


def _spread(grid: NDArray[np.uint8], cells: int) -> NDArray[np.uint8]:
    """Let each label grow into the empty cells around it."""
    side, labels = len(grid) + 2, np.pad(grid, 1).ravel()
    inner, is_real = labels[side:-side], np.pad(np.ones(grid.shape, bool), 1).ravel()[side:-side]
    for _ in range(cells):
        across = np.maximum(labels[: -2 * side], labels[2 * side :])
        down = np.maximum(labels[side - 1 : -side - 1], labels[side + 1 : 1 - side])
        inner += np.maximum(across, down, out=down) * ((inner == 0) & is_real).view(np.uint8)
    return labels.reshape(side, side)[1:-1, 1:-1]


def widened(
    near: Surroundings, dynamics: Dynamics, portraits: Sequence[Portrait], ends: Ends, early: Points
) -> Surroundings:
    """Add where the seeds of gentle attractors are as `early` as a picture's orbits end.

    Others that are late may be in chaos, where a neighbor tells nothing.
    """
    alive = ends.periods >= 0
    if not alive.any() or (near.index_at(*early[alive, :2].T) < 0).mean() <= _FEW:
        return near
    gentle = [index for index, each in enumerate(portraits) if each.is_gentle(dynamics)]
    indices = np.where(alive, near.index_at(*ends.points[:, :2].T), -1)
    # A seed that is still on its way belongs to the attractor that it circles or creeps toward.
    if len(going := np.flatnonzero((indices < 0) & alive)):
        points, (low, high) = ends.points[going], ends.hulls[:, going].reshape(2, 4, -1)[:, :2]
        with np.errstate(all="ignore"):
            steps = np.array([points := dynamics.advance(points) for _ in range(STRETCH)])
        boxes = [_pairs(portraits[index].places) for index in gentle]
        middles = np.array([box.min(axis=0) + box.max(axis=0) for box in boxes]) / 2
        gaps = np.linalg.norm((low + high).T[:, None] / 2 - middles, axis=2)
        # The size of its orbit or the attractor's, or its way since, bounds what is left of that.
        reach = np.maximum(np.hypot(*(high - low)), np.hypot(*(early - ends.points)[going, :2].T))
        is_near = gaps <= np.maximum(
            reach[:, None], [np.ptp(box, axis=0).max() / 4 for box in boxes]
        )
        bound = is_near.any(axis=1) & (np.abs(exponents_along(dynamics, steps)) < GENTLE)
        nearest = np.where(is_near, gaps, np.inf).argmin(axis=1)
        indices[going[bound]] = np.array(gentle)[nearest[bound]]
    indices[~np.isin(indices, gentle)] = -1
    places = np.concatenate([early[alive], ends.points[alive]])[:, :2] @ np.array([1, 1j])
    late = Stragglers(places.astype(np.complex64), np.tile(indices[alive], 2))
    return Surroundings.of(portraits, late) if (indices >= 0).any() else near


def _distances_to(places: NDArray[np.complex64]) -> NDArray[np.float32]:
    """Return each node's distance from the nearest place, of which one in a cell is kept."""
    side, steps = _DISTANCE_CELLS, np.arange(_DISTANCE_CELLS, dtype=np.float32)
    nodes, nearest = steps[:, None] + 1j * steps, np.zeros((side, side), np.complex64)
    squares = np.full((side, side), np.inf, np.float32)
    cells = np.rint(places.real).astype(np.intp), np.rint(places.imag).astype(np.intp)
    squares[cells], nearest[cells] = 0, places
    for _ in "xy":  # squared distances add up axis by axis; each round transposes
        rows = np.flatnonzero(np.isfinite(squares).any(axis=1))
        sums = squares[rows].T[:, None] + (steps[:, None] - steps[rows]) ** 2
        best = sums.argmin(axis=2)
        squares = np.take_along_axis(sums, best[..., None], 2)[..., 0]
        nearest = nearest[rows[best], np.arange(side)[:, None]]
    # The nearest cell need not hold the nearest place, and the error would show as scallops.
    around = np.pad(nearest, 2, mode="edge")
    shifts = ((x, y) for x in (0, 2, 4) for y in (0, 2, 4))
    gaps = [np.abs(nodes - around[x : x + side, y : y + side]) for x, y in shifts]
    return np.asarray(np.min(gaps, axis=0), np.float32)
