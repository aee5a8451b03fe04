"""Box counts of a self-affine set, at scales far finer than a picture holds.

Boxes are quartered again and again, and each keeps the pieces of the set that reach into it. Once
they are too many, a random share goes on, and stands for the rest (Knuth's estimate of a tree).
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpufractal.analysis.bounds import Bounds
from gpufractal.analysis.boxes import Fit, fit_counts
from gpufractal.analysis.dimensions import levels
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph, Indices
from gpufractal.systems.points.affine.matrices import Array

_LEVELS, _FEWEST_LEVELS = 40, 32
_PIECES, _PIECES_PER_MAP, _MOST_PIECES, _MOST_WORK = 30_000, 1000, 200_000, 10_000_000
_FEWEST_BOXES, _ROUND_COST = 100, 1000
# The first box is placed so that no set's own lattice lies on the grid.
_MARGIN, _MIDDLE = 1.3183, np.array([0.4621, 0.5473])


def deep_counts(graph: Graph) -> tuple[Fit, float] | None:
    """Return the counts, and the side of the square that their grids divide.

    None if the maps do not all shrink, or pile up so many pieces that few halvings can be made.
    """
    if graph.hulls is None or not any(level.contracts for level in levels(graph)):
        return None
    bounds = Bounds(graph.maps, graph.into, graph.of, graph.hulls)
    ends = np.array([bounds.box(node) for node in range(len(graph.masses))]).reshape(-1, 2, 2)
    if not np.ptp(ends, axis=2).max() > 1e-12 * np.abs(ends).max():
        return None
    boxes, counts, variances = _BoxGrid(graph, ends), [1.0], []
    while len(counts) <= _LEVELS:
        boxes.quarter()
        if not boxes.refine():
            break
        counts.append(float(boxes.weights.sum()))
        variances.append(float(boxes.weights @ (boxes.weights - 1)) / counts[-1] ** 2)
    if len(counts) <= _FEWEST_LEVELS:
        return None
    first = len(counts) // 4  # larger boxes see the set's outline more than its texture
    noise = float(np.sqrt(np.sum(variances[first:])) / len(variances[first:]) / np.log(2))
    across = [2**level for level in range(first, len(counts))]
    return fit_counts(across, counts[first:], noise), boxes.first_side


class _BoxGrid:
    """A piece is a map from the square around 0, which holds its set, to its box's unit square."""

    def __init__(self, graph: Graph, ends: Array) -> None:
        sides, middles = np.ptp(ends, axis=2), ends.mean(axis=2)
        halves = np.maximum(sides, 1e-20 * sides.max()) / 2
        frames = np.concatenate([halves[..., None] * np.eye(2), middles[..., None]], axis=2)
        order = np.argsort(graph.into, kind="stable")
        into, self._of = graph.into[order], graph.of[order]
        self._maps = affine.compose(graph.maps[order], frames[self._of])
        self._maps[..., 2] -= middles[into]
        self._maps /= halves[into, :, None]
        self._parts = np.bincount(into, minlength=len(ends))
        self._firsts = np.cumsum(self._parts) - self._parts
        self._budget = int(np.clip(_PIECES_PER_MAP * self._parts.max(), _PIECES, _MOST_PIECES))
        self._random, self._work = np.random.default_rng(0), 0
        self.first_side = _MARGIN * float(sides.max())
        self._pieces = frames / self.first_side
        self._pieces[..., 2] = _MIDDLE
        self._nodes, self._boxes = np.arange(len(ends)), np.arange(len(ends))
        self.weights = np.ones(len(ends))  # how many boxes each one stands for

    def quarter(self) -> None:
        doubled = 2 * self._pieces
        low, high = _extents(doubled)
        halves = np.stack([low < 1, high >= 1])
        right, top, chosen = np.nonzero(halves[:, None, :, 0] & halves[None, :, :, 1])
        self._pieces, self._nodes = doubled[chosen], self._nodes[chosen]
        self._pieces[:, 0, 2] -= right
        self._pieces[:, 1, 2] -= top
        self._boxes = 4 * self._boxes[chosen] + 2 * right + top
        self.weights = np.repeat(self.weights, 4)

    def refine(self) -> bool:
        """Split pieces until none is larger than a box. Tell whether that could be afforded."""
        small: list[tuple[Array, Indices, Indices]] = []
        worths, keys = self._shuffle()
        loads = np.zeros(len(keys))
        while len(self._pieces):
            self._work += len(self._pieces) + _ROUND_COST
            low, high = _extents(self._pieces)
            inside, sides = _both((low < 1) & (high >= 0)), high - low
            fits = _both(sides <= 1)
            small.append(self._chosen(inside & fits))
            loads += np.bincount(small[-1][2], minlength=len(loads))
            large = inside & ~fits
            coming = np.bincount(self._boxes[large], self._parts[self._nodes[large]], len(loads))
            kept = int(np.searchsorted(np.cumsum(loads + coming), self._budget, "right"))
            if kept < min(len(loads), _FEWEST_BOXES) or self._work > _MOST_WORK:
                return False
            loads = loads[:kept]
            self._split(*self._chosen(large & (self._boxes < kept)))
        self._pieces, self._nodes, self._boxes = map(np.concatenate, zip(*small, strict=True))
        self._pieces, self._nodes, self._boxes = self._chosen(self._boxes < len(loads))
        cut = keys[len(loads)] if len(loads) < len(keys) else np.inf
        self.weights = np.maximum(self.weights, 1 / (cut * worths))[: len(loads)]
        self.weights[loads == 0] = 0
        return bool(loads.any())

    def _chosen(self, which: NDArray[np.bool_]) -> tuple[Array, Indices, Indices]:
        return self._pieces[which], self._nodes[which], self._boxes[which]

    def _split(self, pieces: Array, nodes: Indices, boxes: Indices) -> None:
        parts = self._parts[nodes]
        parents = np.repeat(np.arange(len(nodes)), parts)
        edges = np.arange(len(parents)) + (self._firsts[nodes] - np.cumsum(parts) + parts)[parents]
        self._pieces = affine.compose(pieces[parents], self._maps[edges])
        self._nodes, self._boxes = self._of[edges], boxes[parents]

    def _shuffle(self) -> tuple[Array, Array]:
        """Order the boxes in use by random keys, so that the first so many are a fair sample.

        Full boxes have the most descendants, and are favored (Duffield's priority sampling).
        """
        loads = np.bincount(self._boxes, minlength=len(self.weights))
        used = np.flatnonzero(loads)
        worths = np.sqrt(loads[used])
        keys = self._random.random(len(used)) / (self.weights[used] * worths)
        order = np.argsort(keys)
        numbers = np.zeros(len(loads), np.intp)
        numbers[used[order]] = np.arange(len(used))
        self._boxes, self.weights = numbers[self._boxes], self.weights[used[order]]
        return worths[order], keys[order]


def _extents(pieces: Array) -> tuple[Array, Array]:
    reach = np.abs(pieces[..., 0]) + np.abs(pieces[..., 1])
    return pieces[..., 2] - reach, pieces[..., 2] + reach


def _both(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return flags[:, 0] & flags[:, 1]
