"""The copies that can touch a tile T that is given by maps: Bandt's neighbor graph.

A neighbor is a map h with T meeting h(T), where h(T) is a piece of some larger copy, cut until it
is no larger than T. Piece i of T then has the neighbors inv(f_i) h, cut in the same way. Maps are
3 x 3 matrices here.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.points.affine.graph import Graph, Indices
from gpufractal.systems.points.affine.matrices import Array

MOST_CANDIDATES = 2000
_MOST_TRIALS, _MOST_STEPS = 20_000, 1_000_000
_ALIKE = 2e-5  # maps that differ by less, in units of the tile's size, are one
_LARGER = 1 + 1e-3  # in area; maps that were typed in few digits miss 1 by a little
_SLACK = 0.02  # of the hull, which is approached from within
_TURNS = np.arange(24) * np.pi / 12
_DIRECTIONS = np.array([np.cos(_TURNS), np.sin(_TURNS)])


class _EndlessError(Exception):
    """Ends the search for neighbors."""


def squared(maps: NDArray[Any]) -> NDArray[Any]:
    """Add the row (0, 0, 1) to maps [A | t]."""
    return np.concatenate([maps, np.tile([0, 0, 1], (len(maps), 1, 1))], axis=1)


def areas(maps: NDArray[Any]) -> Array:
    determinants = maps[:, 0, 0] * maps[:, 1, 1] - maps[:, 0, 1] * maps[:, 1, 0]
    return np.asarray(np.abs(determinants.astype(float)))


def too_large(maps: NDArray[Any]) -> NDArray[np.bool_]:
    return areas(maps) > _LARGER


def disc_of(tile: Graph) -> tuple[Array, float]:
    """Return the middle and the radius of a disc that holds the tile."""
    hull = tile.outlines[0]
    middle = (hull.min(axis=0) + hull.max(axis=0)) / 2
    return middle, float(np.linalg.norm(hull - middle, axis=1).max()) * (1 + _SLACK)


@dataclass(frozen=True, eq=False)
class Neighbors:
    """Where T meets neighbor `into[k]` lies the copy by map `digit[k]` of contact `of[k]`."""

    tile: Graph
    maps: Array
    into: Indices
    of: Indices
    digit: Indices

    def among(self, copies: Array) -> Indices:
        """Return the neighbors that occur among these copies of the tile."""
        ours, theirs = map(_keying(self.tile), (self.maps, copies))
        return np.flatnonzero([np.abs(theirs - own).max(axis=1).min() < _ALIKE for own in ours])

    @cached_property
    def inner_word(self) -> tuple[int, ...] | None:
        """The maps, outermost first, of the largest piece that no neighbor touches, if found."""
        shares = areas(self.tile.maps).tolist()
        steps = [[0] * len(self.maps) for _ in shares]  # sets of neighbors, as bits
        for into, of, digit in np.column_stack([self.into, self.of, self.digit]).tolist():
            steps[digit][into] |= 1 << of
        waiting: list[tuple[float, tuple[int, ...], int]] = [(-1.0, (), 2 ** len(self.maps) - 1)]
        seen, work = set(), 0
        while waiting and work < _MOST_STEPS:
            size, word, touching = heapq.heappop(waiting)
            if not touching:
                return word
            if touching in seen:
                continue
            seen.add(touching)
            members = [k for k in range(touching.bit_length()) if touching >> k & 1]
            work += touching.bit_length() + len(members) * len(shares)
            for digit, share in enumerate(shares):
                inner = 0
                for member in members:
                    inner |= steps[digit][member]
                heapq.heappush(waiting, (float(f"{size * share:.6g}"), (*word, digit), inner))
        return None

    @cached_property
    def links(self) -> NDArray[np.int64]:
        """Copies of one contact (column) in another (row)."""
        links = np.zeros((len(self.maps),) * 2, np.int64)
        np.add.at(links, (self.into, self.of), 1)
        return links

    @cached_property
    def reaches(self) -> NDArray[np.bool_]:
        """Whether the contact of a row holds copies of that of a column, at some depth."""
        reach = (self.links > 0).astype(np.float32)
        for _ in range(len(reach).bit_length()):
            reach = np.minimum(reach + reach @ reach, 1)
        return np.asarray(reach > 0)

    @cached_property
    def are_sides(self) -> NDArray[np.bool_]:
        """Whether each contact is more than isolated points: it leads to a cycle that branches."""
        branches = (self.links * (self.reaches & self.reaches.T)).sum(axis=1) > 1
        return np.asarray((self.reaches & branches).any(axis=1))

    def weights(self, dimension: float) -> Array:
        """For each edge: its map's ratio to this power. That is the root of its area."""
        return np.asarray(areas(self.tile.maps)[self.digit] ** (dimension / 2))

    @cached_property
    def dimension(self) -> float:
        """Of the boundary: where the matrix of those weights has the spectral radius 1."""
        low, high = 0.0, 2.0
        for _ in range(36):
            matrix, middle = np.zeros(self.links.shape), (low + high) / 2
            np.add.at(matrix, (self.into, self.of), self.weights(middle))
            grows = np.abs(np.linalg.eigvals(matrix[self.are_sides][:, self.are_sides])).max() > 1
            low, high = (middle, high) if grows else (low, middle)
        return (low + high) / 2

    def only(self, kept: NDArray[np.bool_]) -> Neighbors:
        numbers, edges = kept.cumsum() - 1, kept[self.into] & kept[self.of]
        into, of = numbers[self.into[edges]], numbers[self.of[edges]]
        return Neighbors(self.tile, self.maps[kept], into, of, self.digit[edges])

    def classes(self) -> Indices:
        """Number the contacts alike where they are cut alike, as a tile's symmetries make them."""
        classes = np.zeros(len(self.maps), np.intp)
        while True:
            cuts: list[set[tuple[int, int]]] = [set() for _ in classes]
            for into, digit, of in zip(self.into, self.digit, classes[self.of], strict=True):
                cuts[into].add((digit, of))
            names: dict[object, int] = {}
            finer = [names.setdefault(frozenset(cut), len(names)) for cut in cuts]
            if len(names) == classes.max() + 1:
                return np.array(finer)
            classes = np.array(finer)


def _keying(tile: Graph) -> Callable[[Array], Array]:
    """Return what gives a map's numbers in coordinates whose unit disc holds the tile."""
    (x, y), radius = disc_of(tile)
    outward = np.array([[radius, 0, x], [0, radius, y], [0, 0, 1]])
    inward = np.linalg.inv(outward)
    return lambda maps: (inward @ maps @ outward).reshape(-1, 9)


@lru_cache(maxsize=8)
def neighbors_of(tile: Graph) -> Neighbors | None:
    """Return None if there seems to be no end of them, as where the pieces' sides never line up."""
    own, radius = squared(tile.maps), disc_of(tile)[1]
    inverses, hull = (
        np.linalg.inv(own),
        np.pad(tile.outlines[0], ((0, 0), (0, 1)), constant_values=1),
    )
    limits = (hull[:, :2] @ _DIRECTIONS).max(axis=0) + _SLACK * radius
    key_of, known = _keying(tile), np.empty((MOST_CANDIDATES, 9))
    found: list[Array] = []

    def numbered(maps: Array) -> list[int]:
        numbers = []
        while len(maps):
            nearest = (hull @ maps[:, :2].swapaxes(1, 2) @ _DIRECTIONS).min(axis=1)
            maps = maps[(nearest <= limits).all(axis=1)]
            for each in maps[~(large := too_large(maps))]:
                key = key_of(each)
                same = np.flatnonzero(np.abs(known[: len(found)] - key).max(axis=1) < _ALIKE)
                numbers.append(int(same[0]) if len(same) else len(found))
                if not len(same):
                    if len(found) == MOST_CANDIDATES:
                        raise _EndlessError
                    known[len(found)] = key
                    found.append(each)
            maps = (maps[large, None] @ own).reshape(-1, 3, 3)
            if len(maps) > _MOST_TRIALS:
                raise _EndlessError
        return numbers

    edges = []
    try:
        for digit, inverse in enumerate(inverses):
            numbered(inverse @ np.delete(own, digit, axis=0))
        for into, neighbor in enumerate(found):  # which grows meanwhile
            if into * len(own) > _MOST_TRIALS:
                return None
            for digit, inverse in enumerate(inverses):
                edges += [(into, of, digit) for of in numbered(inverse[None] @ neighbor)]
    except _EndlessError:
        return None
    if not edges:
        return None
    neighbors = Neighbors(tile, np.array(found), *np.array(edges, np.intp).T)
    kept = np.ones(len(found), bool)
    while (
        goes_on := np.bincount(neighbors.into, kept[neighbors.of], len(kept)) > 0
    ).sum() < kept.sum():
        kept = goes_on
    return neighbors.only(kept) if kept.any() else None
