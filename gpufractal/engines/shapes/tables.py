"""A drawing's nodes and their copies, numbered and laid out in columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.systems.shapes.drawing import Copy, Node
from gpufractal.systems.shapes.ranks import Member, Rank


class Copies(NamedTuple):
    """The fields of `Copy`, with a column for each of many."""

    nodes: Array  # their numbers
    maps: Array  # t, p and q
    styles: Array  # the tint, its scale, the width, and the level

    @classmethod
    def joined(cls, parts: Sequence[Copies]) -> Copies:
        return cls(*(np.concatenate(fields, axis=-1) for fields in zip(*parts, strict=True)))

    @classmethod
    def unmoved(cls, nodes: Array) -> Copies:
        maps, styles = np.zeros((3, len(nodes)), complex), np.zeros((4, len(nodes)))
        maps[1] = styles[1:3] = 1
        return cls(nodes, maps, styles)

    def taken(self, which: Array) -> Copies:
        return Copies(self.nodes[which], self.maps.take(which, 1), self.styles.take(which, 1))

    @property
    def stretches(self) -> Array:
        return np.asarray(np.abs(self.maps[1]) + np.abs(self.maps[2]))

    def place(self, points: Array) -> Array:
        """The last axis of `points` runs over the copies."""
        t, p, q = self.maps
        return np.asarray(p * points + t + q * points.conj() if q.any() else p * points + t)


class Tables:
    """Single nodes come first, and then each rank's members."""

    def __init__(self, root: Node) -> None:
        self._numbers: dict[Node | Rank, int] = {}
        self._stand_ins: dict[Node | Rank, Node | None] = {}
        self._faces: dict[Node, Node] = {}
        self._walk(root)
        self.singles = [each for each in self._stand_ins if isinstance(each, Node)]
        ranks = [each for each in self._stand_ins if isinstance(each, Rank)]
        forms: list[Node | Rank] = [*self.singles, *ranks]
        sizes = np.array([1] * len(self.singles) + [rank.size for rank in ranks])
        self._numbers = dict(zip(forms, (sizes.cumsum() - sizes).tolist(), strict=True))
        shared = np.array([self._row(form) for form in forms], float).T.repeat(sizes, 1)
        self.counts, self.pens = shared[0], shared[1:3]  # a pen is a tint and a width
        self.fans, self.stand_ins = shared[3:].astype(int)
        points = np.array([(node.center, node.radius, *node.ends) for node in self.singles]).T
        blocks = ([rank.centers, rank.radii, *rank.points[:2]] for rank in ranks)
        points = np.concatenate([points, *blocks], axis=1)
        self.centers, self.radii, self.ends = points[0], points[1].real, points[2:]
        links = self.copies([copy for node in self.singles for copy in node.rounded])
        self.links = Copies.joined([links, *map(self._links_of, ranks)])

    def _walk(self, root: Node) -> None:
        waiting: list[Node | Rank] = [root]
        while waiting:
            form = waiting.pop()
            form = form.rank if isinstance(form, Member) else form
            if form in self._stand_ins:
                continue
            self._stand_ins[form] = stand_in = self._stand_in(form)
            waiting += [stand_in] if stand_in else []
            waiting += [part[0] for part in (form.slots if isinstance(form, Rank) else form.copies)]

    def _stand_in(self, form: Node | Rank) -> Node | None:
        """Return what is drawn for a tiny node; None means one line, from its start to its end."""
        if form.count == 1 or not (form.stand_in or form.filled):
            return None
        if form.stand_in:  # without outlines, which would hide it
            return self._face(form.stand_in) if form.stand_in.filled else form.stand_in
        assert isinstance(form, Node), "a rank with polygons needs a stand-in"
        low, high = form.box
        box = (low, complex(high.real, low.imag), high, complex(low.real, high.imag))
        return Node(corners=box, tint=form.tint)

    def _face(self, node: Node) -> Node:
        if node.lines and node not in self._faces:
            filled = [copy for copy in node.rounded if copy.node.filled]
            self._faces[node] = Node([copy._replace(node=self._face(copy.node)) for copy in filled])
        return self._faces.get(node, node)

    def _row(self, form: Node | Rank) -> tuple[float, ...]:
        fan = len(form.slots if isinstance(form, Rank) else form.copies)
        stand_in = self._stand_ins[form]
        number = self.number(stand_in) if stand_in else -1
        return min(form.count, 2**200), form.tint, form.width, fan, number

    def _links_of(self, rank: Rank) -> Copies:
        shape = (rank.size, len(rank.slots))
        nodes, styles = np.empty(shape, int), np.zeros((4, *shape))
        for index, (source, picks, *_) in enumerate(rank.slots):
            if isinstance(source, Rank):
                nodes[:, index] = np.add(picks, self._numbers[source])
            else:
                nodes[:, index] = self.number(source)
        styles[1], styles[2] = 1, [slot.width for slot in rank.slots]
        return Copies(nodes.ravel(), rank.maps.swapaxes(1, 2).reshape(3, -1), styles.reshape(4, -1))

    def number(self, node: Node) -> int:
        if isinstance(node, Member):
            return self._numbers[node.rank] + node.index
        return self._numbers[node]

    def copies(self, copies: Sequence[Copy]) -> Copies:
        """Lay out copies in columns. They must be rounded."""
        fields = np.array([copy[1:] for copy in copies], complex).reshape(-1, 6).T
        styles = np.zeros((4, len(copies)))
        styles[:3] = fields[3:].real
        numbers = np.array([self.number(copy.node) for copy in copies], int)
        return Copies(numbers, fields[:3].copy(), styles)
