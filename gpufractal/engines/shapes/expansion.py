"""Expanding a drawing only where it is in view and larger than a pixel.

Nodes too large for floats are opened one by one, in exact numbers, and smaller ones many at a
time. What comes out are copies of blocks. Whether a node is a block does not depend on the
rectangle that is asked for, so tiles agree.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from gpufractal.engines.shapes.blocks import Block, stock_of
from gpufractal.engines.shapes.geometry import Geometry, clipped, triangulated
from gpufractal.engines.shapes.parts import FINEST, KEEP, OPEN, STEPS_IN_OCTAVE, steps_of
from gpufractal.engines.shapes.tables import Copies
from gpufractal.engines.task import Array
from gpufractal.systems.arithmetic import in_bits
from gpufractal.systems.shapes.drawing import Copy, Node

_BLOCK = 2**14  # the most items that are flattened together
_WIDE, _WIDE_BLOCK = 2**11, 2**10  # pixels and items: much of a wide block may be out of view
_FARTHEST = 2**14  # pixels; a float places what lies nearer well within one
_OPENING = 256  # what opening a node costs, in items
_COPIES_AT_ONCE, _ITEMS_AT_ONCE, _CUTS_AT_ONCE = 2**15, 2**18, 2**10


class Batch(NamedTuple):
    """Copies that lead to pixels, whose `nodes` are places in `blocks`."""

    blocks: list[Block]
    copies: Copies

    @classmethod
    def of(cls, geometry: Geometry) -> Batch:
        return cls([Block(geometry)], Copies.unmoved(np.zeros(1, int)))

    @property
    def items(self) -> int:
        return int(np.array([len(each.geometry) for each in self.blocks])[self.copies.nodes].sum())

    def geometry(self) -> Geometry:
        nodes, maps, styles = self.copies
        nothing = Node()
        rows = zip(nodes.tolist(), maps.T.tolist(), styles[:3].T.tolist(), strict=True)
        parts = [self.blocks[k].geometry.placed(Copy(nothing, *m, *style)) for k, m, style in rows]
        return Geometry.joined(parts)


class Expansion:
    """`root` leads to the pixels of a picture from `low` to `high`.

    What is `detail` pixels across, or less, is not opened. If the drawing costs more than `most`,
    the expansion is left unfinished, and only says so.
    """

    def __init__(
        self,
        root: Copy,
        picture: tuple[complex, complex],
        detail: float,
        margin: float,
        reveal: float = 1.0,
        most: float = math.inf,
        bits: int = 0,
    ) -> None:
        self._stock, self._bits = stock_of(root.node), bits
        self._parts, self._detail, self._margin = self._stock.parts, detail, margin
        self._largest = _BLOCK // max(1, self._parts.most_triangles // 4)
        self._total = root.node.count
        with in_bits(bits):
            found, self.cost = self._descend(root, picture, reveal, most)
        # Stretches of the drawing: rounded copies, or exact ones of items that must be cut.
        self._stretches: list[Copies | list[Copy]] = []
        for is_huge, group in groupby(found, _is_huge):
            copies = list(group)
            self._stretches.append(copies if is_huge else self._parts.copies(copies))
        for stretch in self._stretches:
            if isinstance(stretch, list):
                self.cost += len(stretch)
            elif self.cost <= most:
                self.cost += self._cost(stretch, picture, most - self.cost)

    def _descend(
        self, root: Copy, picture: tuple[complex, complex], reveal: float, most: float
    ) -> tuple[list[Copy], float]:
        """Return the copies in view that are revealed and fit floats, and the cost of that."""
        middle, half = (picture[0] + picture[1]) / 2, (picture[1] - picture[0]) / 2
        revealed = root.node.count * round(reveal * 2**52) >> 52
        stack, found, cost = [(root, 0)], [], 0
        while stack and cost <= most:
            copy, before = stack.pop()
            node, stretch = copy.node, copy.stretch
            gap = complex(copy.place(node.center)) - middle
            reach = node.radius * stretch + self._margin * copy.width + 1
            room = min(half.real - abs(gap.real), half.imag - abs(gap.imag))
            if room < -reach or before >= revealed:
                continue
            if not node.copies:
                found.append(copy if _is_huge(copy) else copy.rounded())
            elif node.radius * stretch < _FARTHEST and (
                before + node.count <= revealed
                or self._parts.is_closed(node, self._levels(np.array([stretch]))[0])
            ):
                found.append(copy.rounded())
            else:
                inner = []
                for part in node.copies:
                    inner.append((part.within(copy), before))
                    before += part.node.count
                stack += reversed(inner)
                cost += _OPENING
        return found, cost

    def _levels(self, stretches: Array) -> Array:
        if not self._detail:
            return np.full(len(stretches), FINEST)
        level = STEPS_IN_OCTAVE * math.log2(self._detail / 2) - steps_of(stretches)
        return np.asarray(np.rint(level), int)

    def _seen(self, copies: Copies, low: complex, high: complex) -> tuple[Copies, Array, Array]:
        """Return the copies that may meet a rectangle, their reach, and which lie wholly inside."""
        stretches, half = copies.stretches, (high - low) / 2
        copies = copies._replace(styles=copies.styles.copy())
        copies.styles[3] = self._levels(stretches)
        gaps = copies.place(self._parts.centers[copies.nodes]) - (low + half)
        reach = self._parts.radii[copies.nodes] * stretches + self._margin * copies.styles[2] + 1
        room = np.minimum(half.real - np.abs(gaps.real), half.imag - np.abs(gaps.imag))
        seen = np.flatnonzero(room >= -reach)
        return copies.taken(seen), reach[seen], (room > reach)[seen]

    def _counts(self, copies: Copies, most: float) -> Array:
        """Return how many items each copy comes to; in a small drawing, how many at most."""
        if self._total <= _BLOCK:
            return np.asarray(self._parts.counts[copies.nodes])
        kinds, which = _kinds(copies)
        return np.asarray(self._parts.items(kinds, most)[which])

    def _cost(self, copies: Copies, picture: tuple[complex, complex], most: float) -> float:
        """Return a bound on the items in view, only as tight as it takes to compare with `most`."""
        if (whole := len(copies.nodes) * self._total) <= min(most, _BLOCK):
            return whole
        certain = 0.0
        while True:
            copies, _, inside = self._seen(copies, *picture)
            counts = self._counts(copies, max(most, _BLOCK))
            total = certain + float(counts.sum())
            if total <= most:
                return total
            # A count need only be right to a share of itself.
            settled = inside | (counts <= _WIDE_BLOCK + certain / 64 / len(counts))
            copies = copies.taken(np.flatnonzero(~settled))
            certain += float(counts[settled].sum()) + _OPENING * len(copies.nodes)
            if certain > most or settled.all():
                return certain
            copies = self._parts.unfolded(copies, np.array(OPEN))

    def batches(self, low: complex, high: complex, in_order: bool = False) -> Iterator[Batch]:
        """Yield what meets a rectangle of the picture, if asked in the order of drawing."""
        stretches = self._stretches
        if not in_order and len(stretches) > 2:
            rounded = [each for each in stretches if isinstance(each, Copies)]
            huge = [copy for each in stretches if isinstance(each, list) for copy in each]
            stretches = [Copies.joined(rounded), huge]
        for stretch in stretches:
            if isinstance(stretch, Copies):
                for copies in self._blocks(stretch, low, high):
                    yield from self._flattened(copies, in_order)
                continue
            for first in range(0, len(stretch), _CUTS_AT_ONCE):
                with in_bits(self._bits):  # not held across a yield, when other work may run
                    cuts = [self._cut(c, low, high) for c in stretch[first : first + _CUTS_AT_ONCE]]
                if len(geometry := Geometry.joined(cuts)):
                    yield Batch.of(geometry)

    def _blocks(self, copies: Copies, low: complex, high: complex) -> Iterator[Copies]:
        stack = [copies]
        while stack:
            copies, reach, _ = self._seen(stack.pop(), low, high)
            if not len(reach):
                continue
            largest = np.where(reach < _WIDE, self._largest, min(self._largest, _WIDE_BLOCK))
            large = self._counts(copies, _BLOCK) > largest
            if not large.any():
                yield copies
            elif len(large) > 1 and self._parts.fans[copies.nodes].sum() > _COPIES_AT_ONCE:
                stack += map(copies.taken, reversed(np.array_split(np.arange(len(large)), 2)))
            else:
                stack.append(self._parts.unfolded(copies, np.where(large, OPEN, KEEP)))

    def _flattened(self, copies: Copies, in_order: bool) -> Iterator[Batch]:
        kinds, which = _kinds(copies)
        if in_order:
            kinds, which = [kinds[each] for each in which], np.arange(len(which))
        places: dict[Block, int] = {}
        found, first, weight = np.zeros(len(kinds), int), 0, 0
        for index, kind in enumerate(kinds):
            block = self._stock.block(*kind)
            weight += block.weight * (in_order or block not in places)
            found[index] = places.setdefault(block, len(places))
            if weight >= _ITEMS_AT_ONCE or index == len(kinds) - 1:
                some = np.flatnonzero((which >= first) & (which <= index))
                yield Batch(list(places), copies.taken(some)._replace(nodes=found[which[some]]))
                places, first, weight = {}, index + 1, 0

    def _cut(self, copy: Copy, low: complex, high: complex) -> Geometry:
        """Return the part in view of a segment or a polygon that is too large for floats."""
        node, beyond = copy.node, (self._margin + 2) * (1 + 1j)
        corners: list[Any] = [copy.place(corner) for corner in node.corners]
        tint = copy.tint + copy.tint_scale * node.tint
        if len(corners) == 2:
            ends = clipped(corners, low - beyond, high + beyond)
            return Geometry.line(ends, tint, copy.width) if len(ends) == 2 else Geometry()
        parts = [
            clipped([corners[k] for k in triangle], low - beyond, high + beyond)
            for triangle in triangulated(node.outermost)
        ]
        return Geometry.joined([Geometry.polygon(part, tint) for part in parts if len(part) > 2])


def _is_huge(copy: Copy) -> bool:
    return not copy.node.copies and copy.node.radius * copy.stretch > _FARTHEST / 2


def _kinds(copies: Copies) -> tuple[list[tuple[int, int]], Array]:
    """Return the distinct pairs of a node and a level, and which of them each copy has."""
    keys = (copies.nodes << 32) + (copies.styles[3].astype(int) - FINEST)
    distinct = sorted(set(keys.tolist()))
    kinds = [(key >> 32, key % 2**32 + FINEST) for key in distinct]
    return kinds, np.array(distinct, int).searchsorted(keys)
