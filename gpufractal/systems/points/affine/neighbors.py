"""The lattice copies that touch a tile, and the digraph of its boundary that they give."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.points.affine.graph import Graph, Indices

Lattice = tuple[tuple[int, ...], ...]
Wholes = NDArray[np.int64]
MAX_DIGITS, MAX_NEIGHBORS = 1024, 512
_MOST_TRIALS = 4_000_000
_LEAST_WEIGHT = 1e-4  # a contact in a single point still needs some


@dataclass(frozen=True, eq=False)
class Boundary:
    """Where the tile meets neighbor `into[k]` lies the copy by `digit[k]` of contact `of[k]`."""

    neighbors: Wholes  # anticlockwise, from the direction of (-1, -1)
    into: Indices
    of: Indices
    digit: Indices

    @cached_property
    def counts(self) -> Wholes:
        counts = np.zeros((len(self.neighbors),) * 2, np.int64)
        np.add.at(counts, (self.into, self.of), 1)
        return counts

    @property
    def growth(self) -> float:
        """The factor on the number of the boundary's pieces from one depth to the next."""
        return float(np.abs(np.linalg.eigvals(self.counts)).max())

    def graph(self, tile_maps: Callable[[Arithmetic], NDArray[Any]]) -> Graph:
        sizes = np.ones(len(self.neighbors))
        for _ in range(200):  # unlike an eigenvector, this is unique where contacts are separate
            sizes += self.counts @ sizes
            sizes = np.maximum(sizes / sizes.max(), _LEAST_WEIGHT)
        shares = sizes[self.of] / (self.counts @ sizes)[self.into]
        return Graph(
            lambda numbers: tile_maps(numbers)[self.digit],
            self.into,
            self.of,
            shares,
            sizes / sizes.sum(),
            (self.digit + 0.5) / (self.digit.max() + 1),
        )


@lru_cache(maxsize=16)
def boundary_of(matrix: Lattice, digits: Lattice) -> Boundary:
    if len(digits) > MAX_DIGITS:
        raise InputError(f"neighbors are worked out for at most {MAX_DIGITS:,} digits")
    expansion, points = np.array(matrix), np.array(digits)
    steps = points[None] - points[:, None]  # [d, d'] holds d' - d
    neighbors = _neighbors(expansion, np.unique(steps.reshape(-1, 2), axis=0))
    if len(neighbors) > MAX_NEIGHBORS:
        raise InputError(f"the tile has more than {MAX_NEIGHBORS} neighbors; give closer digits")
    keys = _keys(neighbors)
    order, edges = np.argsort(keys), []
    for node, neighbor in enumerate(neighbors):
        images = _keys(expansion @ neighbor + steps)
        digit, other = np.nonzero(np.isin(images, keys))
        of = order[np.searchsorted(keys[order], images[digit, other])]
        edges.append(np.array([np.full(len(of), node), of, digit], np.intp))
    return Boundary(neighbors, *np.hstack(edges))


def _keys(points: Wholes) -> Wholes:
    return np.asarray(points[..., 0] * 2**32 + points[..., 1])


def _neighbors(expansion: Wholes, steps: Wholes) -> Wholes:
    """Of all lattice points in reach, keep those from which expanding can go on for ever."""
    shrink, shrunk, reach = np.linalg.inv(expansion), steps.astype(np.float64), np.zeros(2)
    while np.abs(shrunk).max() > 1e-9:
        shrunk = shrunk @ shrink.T
        reach += np.abs(shrunk).max(axis=0)
    across, up = (int(side + 1e-3) for side in reach)
    if (2 * across + 1) * (2 * up + 1) * len(steps) > _MOST_TRIALS:
        raise InputError("the tile is too wide to search for its neighbors; give closer digits")
    kept: Wholes = np.indices((2 * across + 1, 2 * up + 1)).reshape(2, -1).T
    kept -= np.array([across, up])
    kept = kept[kept.any(axis=1)]
    while True:
        images = _keys((kept @ expansion.T)[:, None] + steps)
        goes_on = np.isin(images, _keys(kept)).any(axis=1)
        if goes_on.all():
            break
        kept = kept[goes_on]
    angles = (np.arctan2(kept[:, 1], kept[:, 0]) + 0.75 * np.pi + 1e-9) % (2 * np.pi)
    return np.asarray(kept[np.lexsort([np.abs(kept).sum(axis=1), angles.round(8)])])
