"""Drawings of lines and polygons, as nodes that place copies of one another.

A node is built once, however many copies of it there are, so a curve of 4^60 segments takes 60
nodes. Points are complex numbers, of floats or of as many digits as a zoom needs.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.base import Points, System
from gpufractal.systems.shapes.model import Model

MAX_DEPTH = 200
INK = math.nan  # the tint of outlines, which no placement changes
LARGEST = 1e95
DIRECTIONS = np.exp(-2j * np.pi * np.arange(32) / 32)[:, None]
HULL_SLACK = 1.05  # the outermost points in a few directions lie a little within the true hull


class Copy(NamedTuple):
    """A node under z -> p z + q conj(z) + t, with its tints and its widths changed."""

    node: Node
    t: Any = 0
    p: Any = 1
    q: Any = 0
    tint: float = 0.0
    tint_scale: float = 1.0
    width: float = 1.0

    def place(self, z: Any) -> Any:
        if not self.q:
            return self.p * z + self.t
        return self.q * z.conjugate() + (self.p * z + self.t if self.p else self.t)

    def within(self, outer: Copy) -> Copy:
        """Return this copy as seen from outside the node that `outer` places."""
        return Copy(
            self.node,
            outer.place(self.t),
            outer.p * self.p + outer.q * self.q.conjugate(),
            outer.p * self.q + outer.q * self.p.conjugate(),
            outer.tint + outer.tint_scale * self.tint,
            outer.tint_scale * self.tint_scale,
            outer.width * self.width,
        )

    def rounded(self) -> Copy:
        node, t, p, q, tint, scale, width = self
        return Copy(node, complex(t), complex(p), complex(q), tint, scale, width)

    @property
    def stretch(self) -> float:
        """The most that any length grows."""
        return float(abs(self.p) + abs(self.q))


class Node:
    """One segment, one filled polygon, or a sequence of copies of other nodes.

    Where all of it is smaller than a pixel, its `stand_in` is drawn, or else one segment from
    where it begins to where it ends.
    """

    def __init__(
        self,
        copies: Sequence[Copy] = (),
        corners: Sequence[Any] = (),
        tint: float = 0.0,
        stand_in: Node | None = None,
    ) -> None:
        self.copies = [copy for copy in copies if copy.node.count]
        self.corners, self.stand_in = tuple(corners), stand_in
        self.rounded = [copy.rounded() for copy in self.copies]
        # Points whose convex hull is nearly the node's. For so few, lists are faster than arrays.
        self.outermost = points = [complex(z) for z in corners]
        self.count: int = int(bool(points))
        self.lines, self.filled = int(len(points) == 2), len(points) > 2
        self.length = abs(points[1] - points[0]) if self.lines else 0.0
        self.tint, self.width, self.ends = tint, 1.0, points[:1] + points[-1:]
        self.step, self.thinnest = self.length, 1.0  # the lines' mean length and least width
        if self.copies:
            self._gather()
        if self.count:
            xs, ys = [z.real for z in self.outermost], [z.imag for z in self.outermost]
            self.box = complex(min(xs), min(ys)), complex(max(xs), max(ys))
            self.center = center = (self.box[0] + self.box[1]) / 2
            self.radius = HULL_SLACK * max([abs(z - center) for z in self.outermost])
            check_size(self.radius + abs(center))

    @property
    def hull(self) -> NDArray[np.complex128]:
        return np.array(self.outermost, complex)

    def _gather(self) -> None:
        self.lines = lines = sum([copy.node.lines for copy in self.copies])
        self.count, self.length, self.step, self.thinnest, self.filled = 0, 0, 0, math.inf, False
        points: list[complex] = []
        for copy in self.rounded:
            node, t, p, q = copy[:4]
            points += map(copy.place, node.outermost) if q else [p * z + t for z in node.outermost]
            stretch = abs(p) + abs(q)
            self.count += node.count
            self.length += stretch * node.length
            # By shares, since the counts can outgrow floats.
            self.step += stretch * node.step * (node.lines / (lines or 1))
            self.thinnest = min(self.thinnest, copy.width * node.thinnest)
            self.filled |= node.filled
        if len(points) > len(DIRECTIONS):
            reaches = (DIRECTIONS * np.array(points)).real
            points = [points[index] for index in reaches.argmax(axis=1).tolist()]
        self.outermost, first, last = points, self.rounded[0], self.rounded[-1]
        self.ends = [first.place(first.node.ends[0]), last.place(last.node.ends[1])]
        self.tint = first.tint + first.tint_scale * first.node.tint
        self.width = first.width * first.node.width


def check_size(reach: float) -> None:
    if not reach < LARGEST:
        raise InputError(f"system.depth: the drawing grows beyond {LARGEST:g}; lower it")


def segment(start: Any, end: Any, tint: float = 0.0) -> Node:
    return Node(corners=(start, end), tint=tint)


def path(points: Sequence[Any], tint: float = 0.0, hidden: Sequence[int] = ()) -> Node:
    """Join the points, leaving out the `hidden` sides. One point gives a dot."""
    sides = zip(points, points[1:] or points, strict=False)
    return Node([Copy(segment(a, b, tint)) for k, (a, b) in enumerate(sides) if k not in hidden])


def plate(corners: Sequence[Any], tint: float = 0.0, hidden: Sequence[int] = ()) -> Node:
    """Return a filled polygon with an outline."""
    face, outline = Node(corners=corners, tint=tint), path([*corners, corners[0]], INK, hidden)
    return Node([Copy(face), Copy(outline)], stand_in=face)


def in_order(copies: Sequence[Copy]) -> list[Copy]:
    """Make the copies' tints, each from 0 to 1, run from 0 to 1 over all of them."""
    total, done, result = sum(copy.node.count for copy in copies) or 1, 0, []
    for copy in copies:
        result.append(Copy(*copy[:4], done / total, copy.node.count / total, copy.width))
        done += copy.node.count
    return result


@dataclass(frozen=True, kw_only=True)
class Drawn(System):
    """A system that can be drawn with lines and polygons."""

    @property
    def is_drawn(self) -> bool:
        return True

    @property
    def fills_by_parity(self) -> bool:
        """Whether a place is filled only under an odd number of polygons, all of one tint."""
        return False

    def growth(self) -> str:
        return "t"

    def colorings(self) -> tuple[str, ...]:
        return "position", "plain"

    def color_defaults_for(self, by: str) -> Mapping[str, object]:
        """Return what the automatic keys of [color] come to, where not the usual."""
        return self.color_defaults

    @abstractmethod
    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        """Return the whole drawing, tinted `by` a coloring."""

    def model(self, by: str, seed: int) -> Model:
        """Return the whole drawing, if it is `in_space`."""
        raise self.fault("depth", "stages are drawn only in the plane")

    def cheaper(self, whole: bool) -> list[Drawn]:
        """For a drawing that is slow to build, return quick ones that show no more items.

        That holds in the same view or, if `whole`, with each in the view that contains it.
        """
        return []

    def depth_within(self, items: int) -> int | None:
        """Return a depth that has no more items than these, if that is known without drawing."""
        return None

    def framed(self, drawing: Node) -> Points:
        """Return the points of a drawing that an automatic view should contain."""
        return outline_of(drawing)

    def outline(self) -> Points:
        return self.framed(self.drawing(Arithmetic(), "plain", 0))


def outline_of(node: Node) -> Points:
    return np.column_stack([node.hull.real, node.hull.imag]) if node.count else np.zeros((1, 2))
