"""Lines and polygons as arrays of complex points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.systems.shapes.drawing import Copy

Triangles = tuple[tuple[int, int, int], ...]  # by the indices of a polygon's corners


@dataclass(frozen=True, eq=False)
class Geometry:
    ends: Array = field(default_factory=lambda: np.zeros((0, 2), complex))
    styles: Array = field(default_factory=lambda: np.zeros((2, 0)))  # tints, widths
    fills: dict[Triangles, tuple[Array, Array]] = field(default_factory=dict)  # corners, tints

    @classmethod
    def line(cls, ends: Any, tint: float, width: float = 1.0) -> Geometry:
        return cls(np.array([ends], complex), np.array([[tint], [width]]))

    @classmethod
    def polygon(cls, corners: Sequence[complex], tint: float) -> Geometry:
        return cls(fills={triangulated(corners): (np.array([corners]), np.array([tint]))})

    @classmethod
    def joined(cls, parts: Sequence[Geometry]) -> Geometry:
        if len(parts) <= 1:
            return parts[0] if parts else cls()
        fills = {}
        for key in dict.fromkeys(key for part in parts for key in part.fills):
            corners, tints = zip(
                *(part.fills[key] for part in parts if key in part.fills), strict=True
            )
            fills[key] = (np.concatenate(corners), np.concatenate(tints))
        ends = np.concatenate([part.ends for part in parts])
        return cls(ends, np.concatenate([part.styles for part in parts], axis=1), fills)

    def __len__(self) -> int:
        return len(self.ends) + sum(len(tints) for _, tints in self.fills.values())

    def placed(self, copy: Copy) -> Geometry:
        """Return these lines and polygons under a copy's map, which must be rounded."""
        styles = self.styles
        if (copy.tint, copy.tint_scale, copy.width) != (0, 1, 1):
            styles = styles * np.array([[copy.tint_scale], [copy.width]])
            styles[0] += copy.tint
        fills = {
            key: (copy.place(corners), tints * copy.tint_scale + copy.tint)
            for key, (corners, tints) in self.fills.items()
        }
        return Geometry(copy.place(self.ends), styles, fills)


def _turning(a: complex, b: complex, c: complex) -> float:
    return ((b - a).conjugate() * (c - b)).imag


def triangulated(corners: Sequence[complex]) -> Triangles:
    """Cut a simple polygon into triangles, by clipping ears."""
    if len(corners) == 3:
        return ((2, 0, 1),)
    left, triangles = list(range(len(corners))), []
    area = sum(_turning(corners[0], corners[k], corners[k + 1]) for k in range(1, len(corners) - 1))
    sign, place, misses = (1 if area > 0 else -1), 0, 0
    while len(left) > 2:
        ear = (left[place - 1], left[place], left[(place + 1) % len(left)])
        a, b, c = (corners[k] for k in ear)
        others = (corners[k] for k in left if k not in ear)
        blocked = sign * _turning(a, b, c) < 0 or any(
            min(sign * _turning(*side, z) for side in ((a, b), (b, c), (c, a))) >= 0 for z in others
        )
        if blocked and misses < len(left):  # a polygon that crosses itself may have no ear
            place, misses = (place + 1) % len(left), misses + 1
            continue
        triangles.append(ear)
        del left[place]
        place, misses = place % len(left), 0
    return tuple(triangles)


def clipped(corners: Sequence[Any], low: complex, high: complex) -> list[complex]:
    """Cut a segment or a convex polygon to a rectangle, in the corners' own arithmetic."""
    closed = len(corners) > 2
    for turn, bound in ((1, high.real), (-1j, high.imag), (-1, -low.real), (1j, -low.imag)):
        beyond, kept = [(z * turn).real - bound for z in corners], []
        for k, z in enumerate(corners):
            following = (k + 1) % len(corners)
            kept += [z] * (beyond[k] <= 0)
            if (closed or following) and (beyond[k] <= 0) != (beyond[following] <= 0):
                kept.append(
                    z + (corners[following] - z) * beyond[k] / (beyond[k] - beyond[following])
                )
        corners = kept
    return [complex(z) for z in corners]
