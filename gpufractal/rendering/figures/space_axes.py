"""Three ticked axes in space: outer edges of a cube around the pivot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.rendering.figures.lettering import text_width
from gpufractal.rendering.figures.marks import Label, Line, Mark, Point, label_beside, uncrowded
from gpufractal.rendering.figures.ticks import EXACT, ticks_between
from gpufractal.scene.camera import Camera
from gpufractal.scene.view import Frame

_TICK = 0.4  # in units of the text's size
_SHORTEST_AXIS = 2.5
_CUBES = [0.95**step for step in range(28)]  # half a side, over the radius
_FINEST_PIXEL = 1e-12  # over the radius


def space_axes(frame: Frame, camera: Camera, names: Sequence[str], size: float) -> list[Mark]:
    """Use the largest cube whose axes the picture has room for."""
    if float(frame.pixel) < _FINEST_PIXEL * camera.radius:
        return []
    # Corners must stay well in front of the eye.
    halves = [half for half in _CUBES if half * camera.perspective * math.sqrt(3) < 0.7]
    cubes = [_Cube(frame, camera, half * camera.radius, size) for half in halves]
    for cube in (*cubes, cubes[len(cubes) // 3]):  # if none fits, a middling one is cut off
        lines, labels = cube.marks(names)
        marks: list[Mark] = [*lines, *labels]
        if all(mark.reach.lies_in(frame.size) for mark in marks):
            break
    return [*lines, *uncrowded(labels, frame.size)]


@dataclass(frozen=True)
class _Cube:
    frame: Frame
    camera: Camera
    half: float
    size: float

    def marks(self, names: Sequence[str]) -> tuple[list[Line], list[Label]]:
        lines: list[Line] = []
        titles: list[Label] = []
        labels: list[Label] = []
        for axis, name in enumerate(names):
            edge, outward = self._outer_edge(axis)
            start, end = self._pixels(edge)
            length = math.dist(start, end) / self.size
            if length < _SHORTEST_AXIS:  # seen from its end
                continue
            middle, half = map(Decimal.from_float, (self.camera.pivot[axis], self.half))
            low, high = EXACT.subtract(middle, half), EXACT.add(middle, half)
            ticks = ticks_between(low, high, length, abs(outward[1]) > 0.5)
            lines.append(Line(_point(start), _point(end), self.size))
            for tick in ticks.ticks:
                foot = self._pixels(edge[:1] + tick.share * (edge[1] - edge[0]))[0]
                tip = _point(foot + outward * _TICK * self.size)
                lines.append(Line(_point(foot), tip, self.size))
                labels.append(label_beside(tick.text, tip, _point(outward), self.size))
            widest = max((text_width(tick.text) for tick in ticks.ticks), default=0)
            clear = _TICK + 0.3 + abs(outward[0]) * (widest + 0.2) + abs(outward[1]) * 1.2
            place = _point((start + end) / 2 + outward * clear * self.size)
            title = ticks.title(name, self.frame.size[0] / self.size / 3)
            titles.append(label_beside(title, place, _point(outward), self.size))
        return lines, titles + labels

    def _outer_edge(self, axis: int) -> tuple[Array, Array]:
        """Return the ends of the axis's lowest or leftmost edge, and the way out of the cube."""
        center = self._pixels(np.zeros((1, 3)))[0]
        choices = []
        for signs in product((-1.0, 1.0), repeat=2):
            edge = np.array([np.insert(signs, axis, end) for end in (-1, 1)]) * self.half
            start, end = self._pixels(edge)
            dx, dy = (end - start) / max(math.dist(start, end), 1e-9)
            outward = np.array([-dy, dx])
            side = -outward[0] if abs(outward[0]) > 0.97 else outward[1]
            outward *= math.copysign(1, side)
            choices.append((float(outward @ (start - center)), edge, outward))
        return max(choices, key=lambda choice: choice[0])[1:]

    def _pixels(self, offsets: Array) -> Array:
        seen = self.camera.project(offsets + self.camera.pivot) - self.frame.origin
        right_and_up = np.linalg.solve(self.frame.basis, seen.T).T
        return np.asarray(right_and_up * (1, -1) + np.array(self.frame.size) / 2)


def _point(pair: Array) -> Point:
    return float(pair[0]), float(pair[1])
