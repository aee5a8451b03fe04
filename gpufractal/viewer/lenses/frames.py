"""The maps of an IFS or a flame as frames: the images of a box."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gpufractal.errors import InputError
from gpufractal.systems.base import System
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.matrices import Array

Part = Literal["body", "corner", "side", "top"]
MOST_FRAMES = 64
# The box runs from -1 to 1 in these coordinates.
CORNERS = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
HANDLES: dict[Part, tuple[int, int]] = {"corner": (1, 1), "side": (1, 0), "top": (0, 1)}


def check(system: System) -> None:
    if len(system.handles()[0]) > MOST_FRAMES:
        raise InputError(f"Frames are shown for up to {MOST_FRAMES} maps")


@dataclass(frozen=True, eq=False)
class Frames:
    system: System
    maps: Array
    middle: Array  # of the box
    reach: Array  # half of its sides

    @classmethod
    def of(cls, system: System) -> Frames:
        maps, outline = system.handles()
        low, high = outline.min(axis=0), outline.max(axis=0)
        # An attractor on a line still needs frames that can be held.
        reach = np.maximum(high - low, 0.05 * ((high - low).max() or 20)) / 2
        return cls(system, maps, (low + high) / 2, reach)

    @property
    def box(self) -> Array:
        return np.asarray(self.middle + self.reach * CORNERS)

    def images(self, points: Array) -> Array:
        """Return where each map takes points in the box's coordinates: maps x points x 2."""
        return affine.apply(self.maps[:, None], self.middle + self.reach * points)

    def dragged(self, index: int, part: Part, by: Array) -> Array:
        """Return a map after a part of its frame has moved. Handles keep the middle in place."""
        linear = self.maps[index, :, :2].copy()
        middle = affine.apply(self.maps[index], self.middle)
        if part == "body":
            middle = middle + by
        elif part == "corner":
            arm = complex(*(linear @ self.reach))
            factor = 1 + complex(*by) / arm if arm else 1 + 0j
            linear = np.array([[factor.real, -factor.imag], [factor.imag, factor.real]]) @ linear
        else:
            axis = HANDLES[part].index(1)
            linear[:, axis] += by / self.reach[axis]
        return np.column_stack([linear, middle - linear @ self.middle])


def part_at(corners: Array, place: Array, reach: float) -> tuple[int, Part] | None:
    """Find what lies at a place among frames (maps x 4 x 2): a handle, else the least frame."""
    middles = corners.mean(axis=1)
    arms = np.stack([corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0]], axis=1) / 2
    handles = middles[:, None] + np.array(list(HANDLES.values())) @ arms
    gaps = np.linalg.norm(handles - place, axis=2)
    if gaps.min() <= reach:
        index, handle = divmod(int(gaps.argmin()), len(HANDLES))
        return index, list(HANDLES)[handle]
    for index in np.argsort(np.abs(np.linalg.det(arms))).tolist():
        # The nearest point of the frame, so that a flat one can be held too.
        within = np.clip((place - middles[index]) @ np.linalg.pinv(arms[index]), -1, 1)
        if np.linalg.norm(middles[index] + within @ arms[index] - place) <= reach / 2:
            return index, "body"
    return None
