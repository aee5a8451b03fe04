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

MAX_DEPTH = 200
INK = math.nan  # the tint of outlines, which no placement changes
LARGEST = 1e95
_DIRECTIONS = np.exp(-2j * np.pi * np.arange(32) / 32)[:, None]
_HULL_SLACK = 1.05  # the outermost points in a few directions lie a little within the true hull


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
        return Copy(self.node, complex(self.t), complex(self.p), complex(self.q), *self[4:])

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
        self.count: int = sum(copy.node.count for copy in self.copies) or int(bool(corners))
        self.hull: NDArray[np.complex128] = np.array([complex(z) for z in corners])
        self.length = abs(self.hull[1] - self.hull[0]) if len(corners) == 2 else 0.0
        self.lines, self.filled = int(len(corners) == 2), len(corners) > 2
        self.tint, self.width, self.ends = tint, 1.0, self.hull[[0, -1]] if corners else self.hull
        self.step, self.thinnest = (
            self.length,
            1.0,
        )  # the lines' mean length and least width
        if self.copies:
            self._gather()
        if self.count:
            real, imaginary = self.hull.real, self.hull.imag
            self.center = complex(real.min() + real.max(), imaginary.min() + imaginary.max()) / 2
            self.radius = _HULL_SLACK * float(np.abs(self.hull - self.center).max())
            if not self.radius + abs(self.center) < LARGEST:
                raise InputError(f"system.depth: the drawing grows beyond {LARGEST:g}; lower it")

    def _gather(self) -> None:
        first, last = self.rounded[0], self.rounded[-1]
        points = np.concatenate([copy.place(copy.node.hull) for copy in self.rounded])
        self.hull = (
            points[(_DIRECTIONS * points).real.argmax(axis=1)] if len(points) > 32 else points
        )
        self.ends = np.array([first.place(first.node.ends[0]), last.place(last.node.ends[1])])
        self.length = sum(copy.stretch * copy.node.length for copy in self.rounded)
        self.lines = sum(copy.node.lines for copy in self.copies)
        self.step = sum(  # by shares, since the counts can outgrow floats
            copy.stretch * copy.node.step * (copy.node.lines / max(self.lines, 1))
            for copy in self.rounded
        )
        self.thinnest = min(copy.width * copy.node.thinnest for copy in self.copies)
        self.filled = any(copy.node.filled for copy in self.copies)
        self.tint, self.width = (
            first.tint + first.tint_scale * first.node.tint,
            first.width * first.node.width,
        )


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
        result.append(copy._replace(tint=done / total, tint_scale=copy.node.count / total))
        done += copy.node.count
    return result


def spread_tint(index: int, count: int) -> float:
    return index / (count - 1) if count > 1 else 0.7


@dataclass(frozen=True, kw_only=True)
class Drawn(System):
    """A system that can be drawn with lines and polygons."""

    @property
    def is_drawn(self) -> bool:
        return True

    @property
    def fills_by_parity(self) -> bool:
        """Whether a place is filled only where an odd number of polygons cover it."""
        return False

    def shape_colorings(self) -> tuple[str, ...]:
        """Name what `color.by` can be; the first is the default."""
        return "position", "plain"

    def shape_look(self, by: str) -> Mapping[str, object]:
        """Return what the automatic keys of [color] come to, where not the usual."""
        return {}

    @abstractmethod
    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        """Return the whole drawing, tinted `by` a coloring."""

    def framed(self, drawing: Node) -> Points:
        """Return the points of a drawing that an automatic view should contain."""
        return outline_of(drawing)

    def outline(self) -> Points:
        return self.framed(self.drawing(Arithmetic(), "plain", 0))

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        raise InputError(f"kind {self.kind} is drawn, not iterated, so it has no orbit")


def is_drawing(system: System) -> bool:
    """Whether it is shown with lines and polygons; some systems can also be clouds."""
    return isinstance(system, Drawn) and system.is_drawn


def outline_of(node: Node) -> Points:
    return np.column_stack([node.hull.real, node.hull.imag]) if node.count else np.zeros((1, 2))
