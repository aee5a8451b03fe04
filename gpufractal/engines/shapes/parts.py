"""Opening many copies of a drawing's nodes at once.

A level is the least radius that is worth opening, in a node's own units, as a logarithm.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpufractal.engines.shapes.geometry import Geometry, Triangles, triangulated
from gpufractal.engines.shapes.tables import Copies, Tables
from gpufractal.engines.task import Array
from gpufractal.systems.shapes.drawing import Node

STEPS_IN_OCTAVE = 64  # sizes are rounded to these, so that flattened nodes are found again
FINEST = -(2**30)  # the level at which nothing is left out
OPEN, CLOSE, KEEP = range(3)  # what is done with a copy: show its parts, its stand-in, or itself
_MOST_COUNTS = 2**17


def steps_of(sizes: Array) -> Array:
    return np.asarray(STEPS_IN_OCTAVE * np.log2(np.maximum(sizes, 1e-300)))


class Flat(NamedTuple):
    geometry: Geometry
    finest: float  # it is the same from this level
    coarsest: float  # up to this one


class Parts(Tables):
    def __init__(self, root: Node) -> None:
        super().__init__(root)
        self._closings = np.where(self.counts > 1, np.ceil(steps_of(self.radii)), math.inf)
        self._link()
        self._sort_polygons()
        self._known: dict[tuple[int, int], float] = {}
        self._at_least: dict[tuple[int, int], float] = {}
        self._inner: dict[int, tuple[float, list[tuple[int, int]]]] = {}

    def _link(self) -> None:
        """Lay out what each action makes of each node, as a stretch of one table of copies."""
        count, own = len(self.fans), np.arange(len(self.fans))
        self.links.styles[3] = np.rint(steps_of(self.links.stretches))
        stand_ins = Copies.unmoved(np.array(sorted(set(self.stand_ins.tolist()) - {-1}), int))
        stand_ins.styles[3] = -FINEST  # they are drawn whole
        self._links = Copies.joined([Copies.unmoved(own), self.links, stand_ins])
        self._firsts, self._lengths = own.repeat(3), np.ones(3 * count, int)
        self._firsts[OPEN::3] = np.where(self.fans, count + self.fans.cumsum() - self.fans, own)
        replaced = count + len(self.links.nodes) + stand_ins.nodes.searchsorted(self.stand_ins)
        self._firsts[CLOSE::3] = np.where(self.stand_ins < 0, own, replaced)
        self._lengths[OPEN::3] = np.maximum(self.fans, 1)

    @cached_property
    def _crossed(self) -> Array:
        """The links' maps as an outer map's q multiplies them: conjugated, p and q exchanged."""
        return np.asarray(self._links.maps[[0, 2, 1]].conj())

    def _sort_polygons(self) -> None:
        alike: dict[Triangles, list[int]] = {}
        for number, node in enumerate(self.singles):
            if len(node.corners) > 2:
                alike.setdefault(triangulated(node.outermost), []).append(number)
        self.most_triangles = max(map(len, alike), default=1)
        self._forms, self._places = np.full((2, len(self.fans)), -1)
        self._rings: list[tuple[Triangles, Array]] = []
        for form, (triangles, numbers) in enumerate(alike.items()):
            self._forms[numbers], self._places[numbers] = form, range(len(numbers))
            self._rings.append(
                (triangles, np.array([self.singles[k].outermost for k in numbers]).T)
            )

    def is_closed(self, node: Node, level: int) -> bool:
        return bool(self._closings[self.number(node)] <= level)

    def items(self, kinds: list[tuple[int, int]], most: float = 1e100) -> Array:
        """Return how many items each node comes to at its level; past `most`, counting stops."""
        if len(self._known) + len(self._at_least) > _MOST_COUNTS:
            self._known, self._at_least = {}, {}
        most = min(most, 1e100)
        return np.minimum([self._count(*kind, most) for kind in kinds], 2 * most)

    def _count(self, number: int, level: int, most: float) -> float:
        if (total := self._known.get((number, level))) is not None:
            return total if total <= most else math.inf
        if self._at_least.get((number, level), 0) >= most:
            return math.inf
        closing, parts = self._inner.get(number) or self._look_into(number)
        total = 0.0 if parts and closing > level else 1.0
        for part, steps in () if total else parts:
            total += self._count(part, level - steps, most)
            if total > most:
                self._at_least[number, level] = most
                return math.inf
        self._known[number, level] = total
        return total

    def _look_into(self, number: int) -> tuple[float, list[tuple[int, int]]]:
        first = self._firsts[3 * number + OPEN]
        links = slice(first, first + self.fans[number])
        parts, steps = self._links.nodes[links], self._links.styles[3, links].astype(int)
        inner = list(zip(parts.tolist(), steps.tolist(), strict=True))
        return self._inner.setdefault(number, (float(self._closings[number]), inner))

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
        copies = Copies.unmoved(np.array([number]))
        copies.styles[3] = level
        finer = coarser = math.inf
        while True:
            margins = self._closings[copies.nodes] - copies.styles[3]
            closed = margins <= 0
            if closed.any():
                finer = min(finer, -margins[closed].max())
                margins[closed] = math.inf
            coarser = min(coarser, margins.min() - 1)
            if self._firsts[3 * copies.nodes + closed].max() < len(self.fans):
                return Flat(self._geometry(copies), level - finer, level + coarser)
            copies = self.unfolded(copies, closed)

    def _geometry(self, items: Copies) -> Geometry:
        forms, fills = self._forms[items.nodes], {}
        for form in np.flatnonzero(np.bincount(forms + 1)[1:]) if self._rings else ():
            triangles, rings = self._rings[form]
            alike = items.taken(np.flatnonzero(forms == form))
            tints = alike.styles[0] + alike.styles[1] * self.pens[0, alike.nodes]
            fills[triangles] = alike.place(rings.take(self._places[alike.nodes], 1)).T, tints
        lines = items.taken(np.flatnonzero(forms < 0)) if fills else items
        styles = self.pens.take(lines.nodes, 1) * lines.styles[1:3]
        styles[0] += lines.styles[0]
        return Geometry(lines.place(self.ends.take(lines.nodes, 1)).T, styles, fills)
