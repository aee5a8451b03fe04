"""Pieces of a self-affine picture: each is a copy of a whole set, and splits into smaller ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.systems.points.affine.graph import Graph

_SAFETY = 1.05  # hulls are approached from within
_MOST_SPLITS = 3000
_LIGHTEST = 1e-250  # a piece must not vanish while heavier ones may still leave the view


@dataclass(frozen=True, eq=False)
class Pieces:
    maps: Array  # pieces x d x (d + 1), of floats or of exact numbers
    nodes: Array
    weights: Array
    # Where a piece's weight begins when all are laid in a row in the order of their addresses.
    places: Array
    edges: Array  # the outermost of those that lead to a piece; -1 for a whole set

    @classmethod
    def whole(cls, maps: Array, weights: Array) -> Pieces:
        """One piece for each set."""
        places, edges = np.cumsum(weights) - weights, np.full(len(maps), -1)
        return cls(maps, np.arange(len(maps)), weights, places, edges)

    @classmethod
    def joined(cls, parts: Sequence[Pieces]) -> Pieces:
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, chosen: Array) -> Pieces:
        indices = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        parts = (self.maps, self.nodes, self.weights, self.places, self.edges)
        return Pieces(*(part.take(indices, axis=0) for part in parts))

    def renumbered(self) -> Pieces:
        """Scale the weights to sum to 1, and close the gaps that dropped pieces left in the row."""
        weights = np.maximum(self.weights / (self.weights.sum() or 1), _LIGHTEST)
        order = np.argsort(self.places, kind="stable")
        places = np.empty(len(self))
        places[order] = np.cumsum(weights[order]) - weights[order]
        return replace(self, weights=weights, places=places)

    def thinned(self, most: int, random: np.random.Generator) -> tuple[Pieces, float]:
        """Keep about `most`, the light ones by chance and made heavier to match.

        Also return the share of the weight that was left to chance.
        """
        ordered = np.sort(self.weights)[::-1]
        floors = np.cumsum(ordered[::-1])[::-1][:most] / (most - np.arange(most))
        floor = floors[np.argmax(ordered[:most] <= floors)]
        chances = np.minimum(self.weights / floor, 1)
        kept = np.diff(np.floor(np.cumsum(chances) + random.random()), prepend=0) > 0
        unsure = self.weights[chances < 1].sum() / self.weights.sum()
        return replace(self, weights=np.maximum(self.weights, floor))[kept], float(unsure)


class Splitter:
    def __init__(self, graph: Graph, maps: Array) -> None:
        self._graph, size = graph, graph.dimensions
        last_row = np.zeros((len(maps), 1, size + 1), maps.dtype)
        last_row[..., -1] = 1
        square = np.concatenate([maps, last_row], axis=1)
        # All of a node's maps side by side, so that one product makes every child.
        self._stacked = [np.hstack(list(square[edges])) for edges in graph.edges_into]
        self._starts = [np.cumsum(graph.shares[e]) - graph.shares[e] for e in graph.edges_into]
        children = np.array([len(edges) for edges in graph.edges_into])
        self.most_children = int(children.max())
        self.divisible = graph.reaches @ (children > 1)  # the other sets are single points

    def __call__(self, pieces: Pieces) -> Pieces:
        if len(self._stacked) == 1:
            return self._children(pieces, 0)
        nodes = sorted(set(pieces.nodes.tolist()))
        return Pieces.joined([self._children(pieces[pieces.nodes == n], n) for n in nodes])

    def _children(self, pieces: Pieces, node: int) -> Pieces:
        graph, edges, size = self._graph, self._graph.edges_into[node], self._graph.dimensions
        products = pieces.maps.reshape(-1, size + 1) @ self._stacked[node]
        maps = products.reshape(len(pieces), size, len(edges), size + 1).swapaxes(1, 2)
        weights, outermost = pieces.weights[:, None], pieces.edges[:, None]
        return Pieces(
            maps.reshape(-1, size, size + 1),
            np.tile(graph.of[edges], len(pieces)),
            (weights * graph.shares[edges]).ravel(),
            (pieces.places[:, None] + weights * self._starts[node]).ravel(),
            np.where(outermost < 0, edges, outermost).ravel(),
        )


class Boxes:
    """A box around each set of the plane, which a piece's map turns into a parallelogram."""

    def __init__(self, hulls: Sequence[Array]) -> None:
        low, high = (np.array([end(p, axis=0) for p in hulls]) for end in (np.min, np.max))
        halves = (high - low) / 2
        self._middles = (low + high) / 2
        self._halves = _SAFETY * halves + (_SAFETY - 1) * halves.max(axis=1, keepdims=True) / 10
        # Even a set of one point has to be split, because a float only roughly says where it is.
        self._halves += 1e-9 * max(np.abs(low).max(), np.abs(high).max())
        # The bits that a float loses on a set which lies far from the origin for its size.
        offsets = np.abs(self._middles).max(axis=1) / np.maximum(self._halves.max(axis=1), 1e-300)
        self.offset_bits = int(np.log2(1 + offsets.max()))

    def spans(self, maps: Array, nodes: Array) -> tuple[Array, Array]:
        """Return the middles (2 x pieces), and the two half sides (2 x 2 x pieces)."""
        rows = maps.transpose(1, 2, 0)
        middles, halves = (part.take(nodes, axis=0).T for part in (self._middles, self._halves))
        return rows[:, 0] * middles[0] + rows[:, 1] * middles[1] + rows[:, 2], rows[:, :2] * halves

    def measure(self, maps: Array, nodes: Array, reach: Array) -> tuple[Array, Array]:
        """Return which pieces may meet the rectangle within `reach` of 0, and their half sizes."""
        middles, sides = self.spans(maps, nodes)
        halves = np.abs(sides[:, 0]) + np.abs(sides[:, 1])
        sizes = np.maximum(*halves)
        limits = reach[:, None] + 1e-14 * sizes  # rounding must not lose a piece
        near = np.abs(middles) <= halves + limits
        meets = near[0] & near[1]
        # A long slanting piece can miss the view although its upright box does not.
        area = np.abs(sides[0, 0] * sides[1, 1] - sides[0, 1] * sides[1, 0])
        for x, y in (sides[:, 0], sides[:, 1]):
            gap = np.abs(x * middles[1] - y * middles[0])
            meets &= gap <= area + np.abs(x) * limits[1] + np.abs(y) * limits[0]
        return meets, sizes


def divided(
    pieces: Pieces, split: Splitter, count: int, keep: Callable[[Pieces], Pieces] | None = None
) -> Pieces:
    """Split the heaviest pieces until there are about `count`, dropping any that `keep` does."""
    splits = iter(range(_MOST_SPLITS))  # shared by all passes; a map may take nearly every point
    for _ in range(64):
        weights = pieces.weights[split.divisible[pieces.nodes]]
        if not len(weights) or len(pieces) > count / 1.5:
            break
        # Pieces multiply about in proportion as the heaviest weight falls.
        mean = weights.sum() / len(weights)
        heaviest = min(float(weights.max()), 16 * mean) / min(count / len(pieces), 32)
        done, waiting, room = [], pieces, 2 * count
        for _ in splits:
            heavy = (waiting.weights > heaviest) & split.divisible[waiting.nodes]
            room -= int(heavy.sum()) * (split.most_children - 1)
            if not heavy.any() or (room < 0 and len(pieces) > count / 64):
                break
            done.append(waiting[~heavy])
            waiting = split(waiting[heavy])
        pieces = Pieces.joined([*done, waiting])
        pieces = keep(pieces) if keep else pieces
        if room < 0 and len(pieces) > count / 8:
            break
    return pieces
