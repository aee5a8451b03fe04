"""Telling which attractor a point is near."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.pixels.attractors.search import Portrait

_CELLS = 256
_REACH = 12  # cells around an attractor that count as near it


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A grid that holds the index of the attractor near each cell, or -1."""

    labels: NDArray[np.int32]
    corner: Points
    cell: float
    count: int  # of the attractors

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
        return cls(
            np.subtract(labels, 1, dtype=np.int32).reshape(side, side), corner, cell, len(portraits)
        )

    def index_at(self, x: NDArray[np.float32], y: NDArray[np.float32]) -> NDArray[np.int32]:
        last = len(self.labels) - 1
        with np.errstate(all="ignore"):
            column, row = (
                np.clip(np.nan_to_num((values - low) / self.cell), 0, last).astype(np.intp)
                for values, low in zip((x, y), self.corner, strict=True)
            )
        return np.asarray(self.labels[column, row])
