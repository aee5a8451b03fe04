"""A drawing's nodes as tables, so that many copies are opened at once.

A level is the least radius that is worth opening, in a node's own units, as a logarithm.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpufractal.engines.shapes.geometry import Geometry, Triangles, triangulated
from gpufractal.engines.task import Array
from gpufractal.systems.drawing import Copy, Node

STEPS_IN_OCTAVE = 64  # sizes are rounded to these, so that flattened nodes are found again
FINEST = -(2**30)  # the level at which nothing is left out
OPEN, CLOSE, KEEP = range(3)  # what is done with a copy: show its parts, its stand-in, or itself
_MOST_COUNTS = 2**19


def steps_of(sizes: Array) -> Array:
    return np.asarray(STEPS_IN_OCTAVE * np.log2(np.maximum(sizes, 1e-300)))


class Copies(NamedTuple):
    """The fields of `Copy`, with a column for each of many."""

    nodes: Array  # their numbers
    maps: Array  # t, p and q
    styles: Array  # the tint, its scale, the width, and the level

    def taken(self, which: Array) -> Copies:
        return Copies(self.nodes[which], self.maps.take(which, 1), self.styles.take(which, 1))

    @property
    def stretches(self) -> Array:
        return np.asarray(np.abs(self.maps[1]) + np.abs(self.maps[2]))

    def place(self, points: Array) -> Array:
        """The last axis of `points` runs over the copies."""
        t, p, q = self.maps
        return np.asarray(p * points + t + q * points.conj() if q.any() else p * points + t)


class Flat(NamedTuple):
    geometry: Geometry
    finest: float  # it is the same from this level
    coarsest: float  # up to this one


class Parts:
    def __init__(self, root: Node) -> None:
        self.nodes, self._numbers = [root], {root: 0}
        self._faces: dict[Node, Node] = {}
        stand_ins, links = [], []
        for node in self.nodes:  # which grows meanwhile
            links += node.rounded
            for copy in node.rounded:
                self._number(copy.node)
            stand_ins.append(self._number(self._stand_in(node)))
        nodes = self.nodes
        self.centers = np.array([node.center for node in nodes])
        self.radii = np.array([node.radius for node in nodes])
        may_close = np.array([node.count > 1 for node in nodes])
        self._closings = np.where(may_close, np.ceil(steps_of(self.radii)), math.inf)
        self._ends = np.array([node.ends for node in nodes]).T
        self._pens = np.array([(node.tint, node.width) for node in nodes]).T
        self._link(links, np.array(stand_ins))
        self._sort_polygons()
        self._counts: dict[tuple[int, int], int] = {}
        self._inner: dict[int, list[tuple[int, int]]] = {}

    def _number(self, node: Node) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def _stand_in(self, node: Node) -> Node:
        """A node that stands for itself is drawn as one line, from its start to its end."""
        if node.count == 1 or not (node.stand_in or node.filled):
            return node
        if node.stand_in:  # without outlines, which would hide it
            return self._face(node.stand_in) if node.stand_in.filled else node.stand_in
        low, high = node.box
        box = (low, complex(high.real, low.imag), high, complex(low.real, high.imag))
        return Node(corners=box, tint=node.tint)

    def _face(self, node: Node) -> Node:
        if node.lines and node not in self._faces:
            filled = [copy for copy in node.rounded if copy.node.filled]
            self._faces[node] = Node([copy._replace(node=self._face(copy.node)) for copy in filled])
        return self._faces.get(node, node)

    def _link(self, links: list[Copy], stand_ins: Array) -> None:
        """Lay out what each action makes of each node, as a stretch of one table of copies."""
        count, own = len(self.nodes), np.arange(len(self.nodes))
        inner = self.copies(links)
        inner.styles[3] = np.round(steps_of(inner.stretches))
        maps, styles = np.zeros((3, 2 * count), complex), np.zeros((4, 2 * count))
        maps[1] = styles[1:3] = 1
        styles[3, count:] = -FINEST  # a stand-in is drawn whole
        self._links = Copies(
            np.concatenate([own, stand_ins, inner.nodes]),
            np.hstack([maps, inner.maps]),
            np.hstack([styles, inner.styles]),
        )
        self._crossed = self._links.maps[[0, 2, 1]].conj()
        self.fans = np.array([len(node.copies) for node in self.nodes])
        opened = np.where(self.fans, 2 * count + np.cumsum(self.fans) - self.fans, own)
        closed = np.where(stand_ins == own, own, own + count)
        self._firsts = np.column_stack([opened, closed, own]).ravel()
        self._lengths = np.ones(3 * count, int)
        self._lengths[OPEN::3] = np.maximum(self.fans, 1)

    def _sort_polygons(self) -> None:
        alike: dict[Triangles, list[int]] = {}
        for number, node in enumerate(self.nodes):
            if len(node.corners) > 2:
                alike.setdefault(triangulated(node.outermost), []).append(number)
        self.most_triangles = max(map(len, alike), default=1)
        self._forms, self._places = np.full((2, len(self.nodes)), -1)
        self._rings: list[tuple[Triangles, Array]] = []
        for form, (triangles, numbers) in enumerate(alike.items()):
            self._forms[numbers], self._places[numbers] = form, range(len(numbers))
            self._rings.append((triangles, np.array([self.nodes[k].outermost for k in numbers]).T))

    def copies(self, copies: Sequence[Copy]) -> Copies:
        """They must be rounded."""
        return Copies(
            np.array([self._numbers[copy.node] for copy in copies], int),
            np.array([copy[1:4] for copy in copies], complex).reshape(-1, 3).T.copy(),
            np.array([(*copy[4:], 0) for copy in copies], float).reshape(-1, 4).T.copy(),
        )

    def is_closed(self, node: Node, level: int) -> bool:
        return bool(self._closings[self._numbers[node]] <= level)

    def count(self, number: int, level: int) -> int:
        """Return how many items a node comes to."""
        if (total := self._counts.get((number, level))) is not None:
            return total
        total = 1
        if self._closings[number] > level and self.nodes[number].count > 1:
            total = 0
            for part, steps in self._parts_of(number):
                total += self.count(part, level - steps)
        if len(self._counts) > _MOST_COUNTS:
            self._counts = {}
        self._counts[number, level] = total
        return total

    def _parts_of(self, number: int) -> list[tuple[int, int]]:
        if number not in self._inner:
            first = self._firsts[3 * number + OPEN]
            links = slice(first, first + self.fans[number])
            parts, steps = self._links.nodes[links], self._links.styles[3, links].astype(int)
            self._inner[number] = list(zip(parts.tolist(), steps.tolist(), strict=True))
        return self._inner[number]

    def unfolded(self, copies: Copies, actions: Array) -> Copies:
        """Do one of OPEN, CLOSE and KEEP with each copy. The order of drawing stays."""
        states = 3 * copies.nodes + actions
        lengths = self._lengths[states]
        links = (self._firsts[states] + lengths - lengths.cumsum()).repeat(lengths)
        links += np.arange(len(links))
        nodes, maps, styles = self._links.taken(links)
        (t, p, q), outer = copies.maps, copies.styles.repeat(lengths, 1)
        maps *= p.repeat(lengths)
        if q.any():
            maps += q.repeat(lengths) * self._crossed.take(links, 1)
        maps[0] += t.repeat(lengths)
        outer[0] += outer[1] * styles[0]
        outer[1:3] *= styles[1:3]
        outer[3] -= styles[3]
        return Copies(nodes, maps, outer)

    def flattened(self, number: int, level: int) -> Flat:
        copies = self.copies([Copy(self.nodes[number])])
        copies.styles[3] = level
        finer = coarser = math.inf
        while True:
            margins = self._closings[copies.nodes] - copies.styles[3]
            closed = margins <= 0
            if closed.any():
                finer = min(finer, -margins[closed].max())
                margins[closed] = math.inf
            coarser = min(coarser, margins.min() - 1)
            if self._firsts[3 * copies.nodes + closed].max() < len(self.nodes):
                return Flat(self._geometry(copies), level - finer, level + coarser)
            copies = self.unfolded(copies, closed)

    def _geometry(self, items: Copies) -> Geometry:
        forms, fills = self._forms[items.nodes], {}
        for form in np.flatnonzero(np.bincount(forms + 1)[1:]) if self._rings else ():
            (triangles, rings), alike = (
                self._rings[form],
                items.taken(np.flatnonzero(forms == form)),
            )
            tints = alike.styles[0] + alike.styles[1] * self._pens[0, alike.nodes]
            fills[triangles] = alike.place(rings.take(self._places[alike.nodes], 1)).T, tints
        lines = items.taken(np.flatnonzero(forms < 0)) if fills else items
        styles = self._pens.take(lines.nodes, 1) * lines.styles[1:3]
        styles[0] += lines.styles[0]
        return Geometry(lines.place(self._ends.take(lines.nodes, 1)).T, styles, fills)
