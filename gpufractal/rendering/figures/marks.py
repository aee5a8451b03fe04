"""Lines and labels. Coordinates are pixels from the picture's top left corner, with y down."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gpufractal.color.ink import Stamp
from gpufractal.rendering.figures.lettering import (
    HALO,
    LINE_HEIGHT,
    PADDING,
    letters,
    stencil,
    text_width,
)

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

    @property
    def reach(self) -> Box:
        (left, right), (top, bottom) = map(sorted, zip(self.start, self.end, strict=True))
        return Box(left, top, right, bottom).grown(2 * HALO * self.size + 1)

    @property
    def stroke(self) -> tuple[float, ...]:
        """Its ends, and the radii of its ink and of its halo."""
        half = max(0.5, 0.04 * self.size)
        return *self.start, *self.end, half, half + 0.7 * HALO * self.size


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

    @property
    def reach(self) -> Box:
        return self.box.grown(PADDING * self.size)

    def stamps(self) -> list[Stamp]:
        """Return a stamp for each letter."""
        stamps, reach = [], self.reach
        for letter, offset in letters(self.text):
            size = min(math.ceil(2 * self.size), _LARGEST_STENCIL, letter.largest_size())
            along = offset * self.size
            left, top, _, bottom = reach
            start = (left, bottom - along) if self.upward else (left + along, top)
            stamps.append(Stamp(stencil(letter, size), start, size / self.size, self.upward))
        return stamps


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
