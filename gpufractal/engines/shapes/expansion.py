"""Expanding a drawing only where it is in view and larger than a pixel.

Large nodes are opened one by one, in exact numbers. A node that is small enough is flattened to
arrays once, and those are moved to wherever it occurs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from gpufractal.engines.shapes.geometry import Geometry, clipped, triangulated
from gpufractal.systems.drawing import Copy, Node

_STEPS_IN_OCTAVE = 64  # sizes are rounded to these, so that flattened nodes are found again
_BLOCK, _BLOCK_ON_EDGE = 2**16, 2**10  # the most items that are flattened together
_FARTHEST = 2**14  # pixels; a float places what lies nearer well within one
_MOST_KEPT = 2**21
_FINEST = -(10**9)


class Expansion:
    """`root` leads to pixels. What is `detail` pixels across, or less, is not opened."""

    def __init__(self, root: Copy, detail: float, margin: float, reveal: float = 1.0) -> None:
        self._root, self._detail, self._margin = root, detail, margin
        self._revealed = root.node.count * round(reveal * 2**52) >> 52 if reveal < 1 else None
        self._counts: dict[tuple[Node, int], int] = {}
        self._flat: dict[tuple[Node, int], Geometry] = {}
        self._kept = 0

    def _level(self, copy: Copy) -> int:
        """Return the least radius that is worth opening, in a node's own units, as a logarithm."""
        if not self._detail:
            return _FINEST
        return round(_STEPS_IN_OCTAVE * math.log2(self._detail / 2 / max(copy.stretch, 1e-300)))

    @staticmethod
    def _inner(level: int, copy: Copy) -> int:
        if level == _FINEST:
            return level
        return level - round(_STEPS_IN_OCTAVE * math.log2(max(copy.stretch, 1e-300)))

    @staticmethod
    def _is_closed(node: Node, level: int) -> bool:
        return node.radius <= 2.0 ** min(level / _STEPS_IN_OCTAVE, 1000) and level != _FINEST

    def _count(self, node: Node, level: int) -> int:
        if not node.copies:
            return 1
        if self._is_closed(node, level):
            return 1
        if (node, level) not in self._counts:
            total = 0
            for copy in node.rounded:
                total += self._count(copy.node, self._inner(level, copy))
            self._counts[node, level] = total
        return self._counts[node, level]

    def _flatten(self, node: Node, level: int) -> Geometry:
        closed = self._is_closed(node, level)
        key = (node, self._count(node, level))  # sizes that leave out the same share one result
        if key not in self._flat:
            if not node.copies:
                flat = Geometry.of_leaf(node)
            elif closed and node.count > 1:
                flat = self._stand_in(node)
            else:
                parts = []
                for copy in node.rounded:
                    parts.append(self._flatten(copy.node, self._inner(level, copy)).placed(copy))
                flat = Geometry.joined(parts)
            self._kept += len(flat) + 16
            if self._kept > _MOST_KEPT:
                self._flat, self._kept = {}, 0
            self._flat[key] = flat
        return self._flat[key]

    def _stand_in(self, node: Node) -> Geometry:
        if node.stand_in is None and not node.filled:
            return Geometry.line(node.ends, node.tint, node.width)
        if node.stand_in is None:
            low, high = (complex(end(node.hull.real), end(node.hull.imag)) for end in (min, max))
            box = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
            return Geometry.polygon(box, node.tint)
        whole = self._flatten(node.stand_in, _FINEST)
        return Geometry(fills=whole.fills) if whole.fills else whole  # outlines would hide it

    def _blocks(
        self, low: complex, high: complex, largest: float
    ) -> Iterator[tuple[Copy, int] | None]:
        """Yield copies that may be seen, in order, with their counts; None for each opened."""
        middle, half = (low + high) / 2, (high - low) / 2
        stack: list[tuple[Copy, int]] = [(self._root, 0)]
        on_edge = _BLOCK_ON_EDGE
        while stack:
            copy, before = stack.pop()
            node = copy.node
            gap = complex(copy.place(node.center)) - middle
            reach = node.radius * copy.stretch + self._margin * copy.width + 1
            room = min(half.real - abs(gap.real), half.imag - abs(gap.imag))
            if room < -reach or (self._revealed is not None and before >= self._revealed):
                continue
            count = self._count(node, self._level(copy))
            whole = self._revealed is None or before + node.count <= self._revealed
            small = count <= (largest if room > reach else on_edge) and reach < _FARTHEST
            if not node.copies or (small and (whole or count == 1)):
                yield copy, count
                if largest == math.inf:  # a count need only be right to a share of itself
                    on_edge += count // 64
                continue
            inner = []
            for part in node.copies:
                inner.append((part.within(copy), before))
                before += part.node.count
            stack += reversed(inner)
            yield None

    def cost(self, low: complex, high: complex, most: int) -> int:
        """Return about how many items lie in a rectangle, or any number above `most`."""
        total = 0
        for block in self._blocks(low, high, math.inf):
            total += _BLOCK_ON_EDGE // 4 if block is None else block[1]  # opening is slow too
            if total > most:
                break
        return total

    def batches(self, low: complex, high: complex, size: int = _BLOCK) -> Iterator[Geometry]:
        """Yield what meets a rectangle, in the order of drawing. Some may be empty."""
        parts, held = [], 0
        for block in self._blocks(low, high, _BLOCK):
            held += 64
            if block is not None:
                copy, count = block
                if not copy.node.copies and copy.node.radius * copy.stretch > _FARTHEST / 2:
                    parts.append(self._cut(copy, low, high))
                else:
                    parts.append(self._flatten(copy.node, self._level(copy)).placed(copy.rounded()))
                held += count
            if held >= size:
                yield Geometry.joined(parts)
                parts, held = [], 0
        yield Geometry.joined(parts)

    def _cut(self, copy: Copy, low: complex, high: complex) -> Geometry:
        """Return the part in view of a segment or a polygon that is too large for floats."""
        node, beyond = copy.node, (self._margin + 2) * (1 + 1j)
        corners: list[Any] = [copy.place(corner) for corner in node.corners]
        tint = copy.tint + copy.tint_scale * node.tint
        if len(corners) == 2:
            ends = clipped(corners, low - beyond, high + beyond)
            return Geometry.line(ends, tint, copy.width) if len(ends) == 2 else Geometry()
        triangles = triangulated([complex(corner) for corner in node.corners])
        parts = [
            clipped([corners[k] for k in triangle], low - beyond, high + beyond)
            for triangle in triangles
        ]
        return Geometry.joined([Geometry.polygon(part, tint) for part in parts if len(part) > 2])
