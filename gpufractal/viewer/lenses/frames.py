"""The maps of an IFS or a flame as frames: the images of a box."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gpufractal.errors import InputError
from gpufractal.schema.section import plain, settled
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.base import System
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.ifs import IFS
from gpufractal.systems.points.affine.map_forms import Family
from gpufractal.systems.points.affine.matrices import Array
from gpufractal.systems.points.affine.tile import Tile
from gpufractal.systems.points.flame.system import Flame, turned
from gpufractal.systems.points.flame.transform import matrices

Part = Literal["body", "corner", "side", "top"]
MOST_FRAMES = 64
# The box runs from -1 to 1 in these coordinates.
CORNERS = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
HANDLES: dict[Part, tuple[int, int]] = {"corner": (1, 1), "side": (1, 0), "top": (0, 1)}


def check(system: System) -> IFS | Flame:
    if not isinstance(system, IFS | Flame) or system.dimensions != 2:
        raise InputError(
            "Frames show the maps of an ifs or a tile in the plane, such as fern, or of a flame"
        )
    maps = system.transforms if isinstance(system, Flame) else system.graph.maps
    if not system.is_random and len(maps) > MOST_FRAMES:
        raise InputError(f"Frames are shown for up to {MOST_FRAMES} maps")
    return system


@dataclass(frozen=True, eq=False)
class Frames:
    system: IFS | Flame
    maps: Array
    middle: Array  # of the box
    reach: Array  # half of its sides

    @classmethod
    def of(cls, system: System) -> Frames:
        """An IFS's box lies round its attractor. A flame has no edge, and gets a unit square."""
        ifs = check(system)
        if isinstance(ifs, Flame):
            own = ifs.played()[: len(settled(ifs.transforms))]
            return cls(ifs, matrices([t.map for t in own]), np.zeros(2), np.full(2, 0.5))
        low, high = ifs.outline().min(axis=0), ifs.outline().max(axis=0)
        # An attractor on a line still needs frames that can be held.
        reach = np.maximum(high - low, 0.05 * ((high - low).max() or 20)) / 2
        return cls(ifs, ifs.matrices(Arithmetic()), (low + high) / 2, reach)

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

    def expands(self, index: int, matrix: Array) -> bool:
        """Whether a changed map would leave the attractor without an end."""
        if isinstance(self.system, Flame):  # its variations may fold the plane back
            return False
        after, before = affine.spectral_radii(np.array([matrix, self.maps[index]]))
        return bool(after >= 1 and after > before + 1e-9)

    def changes(self, index: int, matrix: Array) -> dict[str, object]:
        """Return the edit that replaces one map. The others stay as they were written."""
        if isinstance(self.system, Flame):
            transforms = list(settled(self.system.transforms))
            moved = replace(transforms[index], map=tuple(_row(matrix, 6)))
            transforms[index] = turned(moved, -self.system.turn * moved.turns)
            return {"system.transforms": transforms}
        forms = self.system.maps
        written = bool(forms) and not any(isinstance(form, Family) for form in forms)
        maps = plain(forms) if written else [_row(other, 15) for other in self.maps]
        maps[index] = _row(matrix, 6)
        lattice = ("system.matrix", "system.digits", "system.basis")
        return {"system.maps": maps, **dict.fromkeys(lattice * isinstance(self.system, Tile))}


def _row(matrix: Array, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in (*matrix[:, :2].flat, *matrix[:, 2])]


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
