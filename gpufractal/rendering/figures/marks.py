"""Lines and labels. Coordinates are pixels from the picture's top left corner, with y down.

A mark gives its coverage at any pixel by itself, so bands and tiles leave no seams.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.rendering.figures.lettering import HALO, LINE_HEIGHT, PADDING, stencils, text_width

Point = tuple[float, float]
_LARGEST_STENCIL = 256  # larger text is magnified, so that a poster's labels take little memory


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def grown(self, margin: float) -> Box:
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def meets(self, other: Box) -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def lies_in(self, size: tuple[int, int]) -> bool:
        return min(self.left, self.top, size[0] - self.right, size[1] - self.bottom) >= 0


@dataclass(frozen=True)
class Line:
    start: Point
    end: Point
    size: float  # of the text that it goes with

    @cached_property
    def reach(self) -> Box:
        (left, right), (top, bottom) = map(sorted, zip(self.start, self.end, strict=True))
        return Box(left, top, right, bottom).grown(2 * HALO * self.size + 1)

    def coverage(self, x: Array, y: Array) -> Array:
        """Return ink and halo (2 x rows x columns) at the pixel centers `x` and `y`."""
        dx, dy = self.end[0] - self.start[0], self.end[1] - self.start[1]
        x, y = x[None] - self.start[0], y[:, None] - self.start[1]
        along = np.clip((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0, 1)
        distance = np.hypot(x - along * dx, y - along * dy)
        half = max(0.5, 0.04 * self.size)
        radii = np.array([half, half + 0.7 * HALO * self.size])
        return np.asarray(np.clip(radii[:, None, None] + 0.5 - distance, 0, 1))


@dataclass(frozen=True)
class Label:
    text: str
    center: Point
    size: float
    upward: bool = False

    @cached_property
    def box(self) -> Box:
        halves = (text_width(self.text) * self.size / 2, LINE_HEIGHT * self.size / 2)
        (x, y), (across, down) = self.center, halves[::-1] if self.upward else halves
        return Box(x - across, y - down, x + across, y + down)

    @cached_property
    def reach(self) -> Box:
        return self.box.grown(PADDING * self.size)

    @cached_property
    def _stencils(self) -> tuple[Array, float]:
        size = min(math.ceil(2 * self.size), _LARGEST_STENCIL)
        return stencils(self.text, size, math.ceil(96 / size)), size / self.size

    def coverage(self, x: Array, y: Array) -> Array:
        """Return ink and halo (2 x rows x columns) at the pixel centers `x` and `y`."""
        (layers, scale), reach = self._stencils, self.reach
        along = reach.bottom - y if self.upward else x - reach.left
        down = x - reach.left if self.upward else y - reach.top
        sampled = _sampled(_sampled(layers, down * scale, 1), along * scale, 2) / 255
        return sampled.transpose(0, 2, 1) if self.upward else sampled


def _sampled(layers: Array, places: Array, axis: int) -> Array:
    before = np.floor(places - 0.5).astype(int)
    share = (places - 0.5 - before).reshape(-1, *[1] * (2 - axis))
    low, high = (layers.take(before + step, axis, mode="clip") for step in (0, 1))
    return np.asarray(low * (1 - share) + high * share)


Mark = Line | Label


def label_beside(text: str, point: Point, direction: Point, size: float) -> Label:
    """Return a label just clear of `point`, in the unit `direction` from it."""
    across, down = (text_width(text) / 2 + 0.3) * size, (LINE_HEIGHT / 2 + 0.15) * size
    distance = min(across / max(abs(direction[0]), 1e-9), down / max(abs(direction[1]), 1e-9))
    x, y = (start + distance * part for start, part in zip(point, direction, strict=True))
    return Label(text, (x, y), size)


def uncrowded(labels: list[Label], size: tuple[int, int]) -> list[Label]:
    """Leave out the labels that would be clipped, or would touch an earlier one."""
    kept: list[Label] = []
    for label in labels:
        room = label.box.grown(HALO * label.size)
        if label.text and room.lies_in(size) and not any(room.meets(k.box) for k in kept):
            kept.append(label)
    return kept
