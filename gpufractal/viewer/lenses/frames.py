"""The maps of an IFS or a flame as frames: the images of a box."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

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
MARKS = np.vstack([CORNERS, list(HANDLES.values())])
_TAG_HEIGHT, _LETTER = 20, 7  # pixels
Tag = tuple[float, float, float, float]  # left, top, right, bottom


def check(system: System) -> None:
    if sum(not role for _, role in system.handle_names()) > MOST_FRAMES:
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

    @cached_property
    def names(self) -> list[tuple[str, str]]:
        return self.system.handle_names()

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


class PlacedFrame(NamedTuple):
    """A frame in the picture."""

    number: int  # among the maps
    owner: str
    role: str
    title: str
    marks: Array  # where `MARKS` appear
    tag: Tag


def tags(marks: Array, titles: Sequence[str], size: tuple[int, int], scale: float) -> list[Tag]:
    """Give each frame a tag near its first corner, but in the picture and clear of the others.

    So a frame can be picked even if it coincides with another, or lies out of sight.
    """
    height, taken = _TAG_HEIGHT * scale, list[Tag]()
    for (x, y), title in zip(marks[:, 0].tolist(), titles, strict=True):
        width = (_LETTER * len(title) + 13) * scale
        x, y = max(min(x, size[0] - width), 0), max(min(y, size[1] - height), 0)
        rightward, downward = x < size[0] * 0.6, y < size[1] * 0.6
        left, top = x, y
        while hit := next((t for t in taken if _overlap(t, (left, top, width, height))), None):
            left = hit[2] + 1 if rightward else hit[0] - width - 1
            if not 0 <= left <= size[0] - width:
                left, top = x, top + (height + 1) * (1 if downward else -1)
        taken.append((left, top, left + width, top + height))
    return taken


def _overlap(tag: Tag, box: tuple[float, float, float, float]) -> bool:
    left, top, width, height = box
    return tag[0] - width < left < tag[2] and tag[1] - height < top < tag[3]


def part_at(
    placed: Sequence[PlacedFrame], place: Array, reach: float, chosen: str
) -> tuple[int, Part] | None:
    """Find what lies at a place: a tag, a handle, an edge, the chosen frame, or the least one.

    Among equals, the first frame wins.
    """
    marks = np.array([each.marks for each in placed]) - place
    is_other = np.array([each.owner != chosen for each in placed])
    gaps = np.linalg.norm(marks[:, 4:], axis=2)
    # The chosen frame's handles lie over the tags.
    for each in () if (gaps[~is_other] <= reach * 2 / 3).any() else placed:
        if each.tag[0] <= place[0] < each.tag[2] and each.tag[1] <= place[1] < each.tag[3]:
            return each.number, "body"

    def best(scores: Array, allowed: Array) -> int:
        return int(np.lexsort((np.rint(scores), is_other, np.logical_not(allowed)))[0])

    if (near := gaps.min(axis=1) <= reach).any():
        found = best(gaps.min(axis=1), near)
        return placed[found].number, list(HANDLES)[int(gaps[found].argmin())]
    starts = marks[:, :4]
    edges = np.roll(starts, -1, axis=1) - starts
    along = np.clip(-(starts * edges).sum(2) / np.maximum((edges**2).sum(2), 1e-9), 0, 1)
    gaps = np.linalg.norm(starts + along[..., None] * edges, axis=2).min(axis=1)
    if (near := gaps <= reach / 2).any():
        return placed[best(gaps, near)].number, "body"
    turns = starts[..., 0] * edges[..., 1] - starts[..., 1] * edges[..., 0]
    if (inside := (turns > 0).all(axis=1) | (turns < 0).all(axis=1)).any():
        return placed[best(np.abs(turns.sum(axis=1)) * is_other, inside)].number, "body"
    return None
