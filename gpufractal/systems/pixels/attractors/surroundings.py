"""Telling which attractor a point is near."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.pixels.attractors.search import Portrait

_CELLS = 256
_REACH = 12  # cells around an attractor that count as near it
_DISTANCE_CELLS = 128
_ON_IT = 1.25  # cells: about the most that the grid puts between an attractor and itself


class Distances(NamedTuple):
    """The cells between each node of a grid and the nearest attractor; 0 or less on one."""

    cells: NDArray[np.float32]
    corner: Points
    cell: float


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A grid that holds the index of the attractor near each cell, or -1."""

    labels: NDArray[np.int32]
    corner: Points
    cell: float
    count: int  # of the attractors
    places: NDArray[np.complex64]  # points on them

    @classmethod
    def of(cls, portraits: Sequence[Portrait]) -> Surroundings:
        places = np.concatenate([*(each.places for each in portraits), np.zeros(0, np.complex64)])
        x, y = (places.real, places.imag) if len(places) else np.zeros((2, 1))
        low, high = np.array([[x.min(), y.min()], [x.max(), y.max()]], float)
        cell = max(float((high - low).max()), 0.1 * float(np.abs(high).max()), 1e-2) / _CELLS
        corner, side = low - (_REACH + 2) * cell, _CELLS + 2 * _REACH + 5
        labels = np.zeros(side * side, np.uint8)  # the index plus 1
        # Cycles come last, so that a cloud that passes close by leaves them their own cells.
        for index, each in sorted(enumerate(portraits), key=lambda pair: pair[1].cycle is not None):
            cells = (each.places - complex(*corner)) / cell
            labels[cells.real.astype(np.intp) * side + cells.imag.astype(np.intp)] = index + 1
        inner = labels[side:-side]
        for _ in range(_REACH):
            across = np.maximum(labels[: -2 * side], labels[2 * side :])
            down = np.maximum(labels[side - 1 : -side - 1], labels[side + 1 : 1 - side])
            inner += np.maximum(across, down, out=down) * (inner == 0).view(np.uint8)
        indices = np.subtract(labels, 1, dtype=np.int32).reshape(side, side)
        return cls(indices, corner, cell, len(portraits), places)

    @cached_property
    def distances(self) -> Distances:
        points = np.column_stack([self.places.real, self.places.imag]).astype(float)
        low, high = points.min(axis=0), points.max(axis=0)
        # A lone point has no size of its own.
        side = 2 * max(float((high - low).max()), 0.5 * float(np.abs(points).max()), 0.25)
        corner, cell = (low + high - side) / 2, side / (_DISTANCE_CELLS - 1)
        places = ((self.places - complex(*corner)) / cell).astype(np.complex64)
        return Distances(_distances_to(places) - np.float32(_ON_IT), corner, cell)

    def index_at(self, x: NDArray[np.float32], y: NDArray[np.float32]) -> NDArray[np.int32]:
        last = len(self.labels) - 1
        with np.errstate(all="ignore"):
            column, row = (
                np.clip(np.nan_to_num((values - low) / self.cell), 0, last).astype(np.intp)
                for values, low in zip((x, y), self.corner, strict=True)
            )
        return np.asarray(self.labels[column, row])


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
