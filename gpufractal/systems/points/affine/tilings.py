"""The tiling and the boundary of a tile T that is given by maps.

Take a piece g(T) that lies in the interior of T. Then T lies within inv(g)(T), that within the next
such copy, and so on; together they fill the plane. Each is cut into pieces no larger than T.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError
from gpufractal.systems.arithmetic import Arithmetic, inverse
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.digraph import MAX_NODES
from gpufractal.systems.points.affine.graph import Graph, Indices
from gpufractal.systems.points.affine.map_forms import MAX_MAPS
from gpufractal.systems.points.affine.matrices import Array
from gpufractal.systems.points.affine.neighbor_maps import (
    Neighbors,
    areas,
    disc_of,
    neighbors_of,
    squared,
    too_large,
)
from gpufractal.systems.points.affine.stages import hull_corners

MOST_COPIES = 10_000
TINTS = 7
_TINY_AREA = 1e-10  # a random piece this small is almost never on the boundary
_GUESSES, _CELLS, _UNEVEN = 3, 6, 0.2
_FEW = 200  # neighbors; a solid tile has far fewer
_LEAST_SHARE = 1e-4
_UNSHOWN = 1e-9  # the weight of contacts that serve only as parts of others


@dataclass(frozen=True, eq=False)
class Tiling:
    tile: Graph
    word: tuple[int, ...]  # the maps of g, outermost first

    def copies(self, steps: int, numbers: Arithmetic) -> NDArray[Any]:
        """Return the maps of the copies that may meet the disc `steps` times as wide as T's."""
        own, (middle, radius) = squared(self.tile.build(numbers)), disc_of(self.tile)
        larger = np.eye(3, dtype=int).astype(own.dtype)
        found, count, before = [larger[None]], 1, 0
        while count > before:  # a copy that adds nothing to the disc had covered it already
            before = count
            for digit in reversed(self.word):
                larger = larger @ inverse(own[digit])
                pieces = larger @ np.delete(own, digit, axis=0)
                while len(pieces):
                    rough = pieces[:, :2].astype(float)
                    gaps = np.linalg.norm(affine.apply(rough, middle) - middle, axis=1)
                    pieces = pieces[gaps <= radius * (steps + affine.stretches(rough)[:, 0])]
                    large = too_large(pieces)
                    found.append(pieces[~large])
                    count += len(found[-1])
                    if count + large.sum() > MOST_COPIES:
                        raise InputError(f"it would take over {MOST_COPIES:,} copies; lower it")
                    pieces = (pieces[large, None] @ own).reshape(-1, 3, 3)
        return np.concatenate(found)

    @cached_property
    def around(self) -> Array:
        """T, and all the copies that touch it among others."""
        return self.copies(1, Arithmetic())

    @property
    def touching(self) -> Array:
        neighbors = self._neighbors
        return np.asarray(neighbors.maps[neighbors.among(self.around)])

    @property
    def _neighbors(self) -> Neighbors:
        if (neighbors := neighbors_of(self.tile)) is None:
            raise InputError(
                "the copies touch in too many ways to list; if the pieces' sides do line up, "
                'give the maps exactly, as "sqrt(3)/2"'
            )
        return neighbors

    @property
    def is_even(self) -> bool:
        """Whether the copies' points spread evenly round T, with no hole and no heap."""
        (middle, radius), copies = disc_of(self.tile), self.around[:, :2]
        points = affine.apply(copies[:, None], self.tile.sample[0]) - middle
        weights, side = areas(copies).repeat(points.shape[1]), (-0.7 * radius, 0.7 * radius)
        sums = np.histogramdd(points.reshape(-1, 2), _CELLS, [side, side], weights=weights)[0]
        # The points are random, and a thin tile leaves fewer of them in a cell.
        return bool(
            np.abs(sums - sums.mean()).max() < _UNEVEN * sums.mean() + 3 * sums.mean() ** 0.5
        )

    def tints(self, copies: Array, by: str) -> Array:
        middle, radius = disc_of(self.tile)
        if by == "orientation":
            return _by_orientation(copies[:, :2, :2], self.tile, radius)
        places, sizes = affine.apply(copies[:, :2], middle) @ [1, 1j], areas(copies) ** 0.5
        # Each takes the tint whose nearest holder so far is the farthest.
        nearest, tints = np.full((TINTS, len(copies)), np.inf), np.zeros(len(copies), int)
        for copy in np.abs(places - places[0]).round(6).argsort(kind="stable").tolist():
            tints[copy] = tint = nearest[:, copy].argmax()
            gaps = np.abs(places - places[copy]) / (sizes + sizes[copy])
            nearest[tint] = np.minimum(nearest[tint], gaps.round(6))
        return tints / TINTS

    @cached_property
    def sides(self) -> tuple[Neighbors, Indices]:
        """Contacts that are no mere points, each once and anticlockwise; and which T has here."""
        if self.is_polygon and self.cell is not None:
            return self._edges(self.cell), np.arange(len(self.cell))
        neighbors = self._neighbors.only(self._neighbors.are_sides)
        own = neighbors.among(self.around)
        neighbors = neighbors.only(neighbors.reaches[own].any(axis=0) | _marked(neighbors, own))
        classes, middle = neighbors.classes(), self.tile.sample[0].mean(axis=0)
        firsts = np.unique(classes, return_index=True)[1]
        x, y = (affine.apply(neighbors.maps[firsts, :2], middle) - middle).T
        order = np.arctan2(y, x).argsort()
        numbers = order.argsort()[classes]
        edges = np.unique([numbers[neighbors.into], numbers[neighbors.of], neighbors.digit], axis=1)
        if len(firsts) > MAX_NODES or len(edges[0]) > MAX_MAPS:
            raise InputError(f"the limit is {MAX_NODES} kinds of contact, in {MAX_MAPS:,} pieces")
        merged = Neighbors(self.tile, neighbors.maps[firsts[order]], *edges)
        return merged, np.unique(numbers[neighbors.among(self.around)])

    @cached_property
    def boundary(self) -> Graph:
        sides, shown = self.sides
        weights, sizes = sides.weights(sides.dimension), np.ones(len(sides.maps))
        for _ in range(200):
            sizes += np.bincount(sides.into, weights * sizes[sides.of])
            sizes = np.maximum(sizes / sizes.max(), _LEAST_SHARE)
        flows = weights * sizes[sides.of]
        masses = sizes * np.where(_marked(sides, shown), 1, _UNSHOWN)
        return Graph(
            lambda numbers: self.tile.build(numbers)[sides.digit],
            sides.into,
            sides.of,
            flows / np.bincount(sides.into, flows)[sides.into],
            masses / masses.sum(),
            self.tile.tints[sides.digit],
        )

    @cached_property
    def cell(self) -> Array | None:
        """A polygon whose stages tile the plane too: T itself, or that through its vertices."""
        rings = [np.array(hull_corners(self.tile.outlines[0], places=15))]
        if (neighbors := neighbors_of(self.tile)) is not None and len(neighbors.maps) < _FEW:
            own = neighbors.among(self.around)
            corners = _meetings(neighbors, own[neighbors.are_sides[own]])
            ring = corners[np.angle((corners - rings[0].mean(axis=0)) @ [1, 1j]).argsort()]
            rings.append(ring[np.abs(ring - np.roll(ring, 1, axis=0)).sum(axis=1) > 1e-7])
        return next(filter(self._is_cell, reversed(rings)), None)

    def _is_cell(self, ring: Array) -> bool:
        middle, radius = disc_of(self.tile)
        finer = (self.around[:, None] @ squared(self.tile.maps)).reshape(-1, 3, 3)
        if len(ring) < 3 or len(finer) * len(ring) > MOST_COPIES:
            return False
        probes = middle + np.random.default_rng(0).uniform(-0.6, 0.6, (200, 1, 1, 2)) * radius
        for copies in (self.around, finer):
            rays = (affine.apply(copies[:, None, :2], ring) - probes) @ [1, 1j]
            windings = np.angle(rays / np.roll(rays, 1, axis=2)).sum(axis=2) / (2 * np.pi)
            if (np.abs(windings).round().sum(axis=1) != 1).any():
                return False
        return True

    @cached_property
    def is_polygon(self) -> bool:
        """Whether T is convex, and its neighbors are too many to mark its boundary."""
        return neighbors_of(self.tile) is None and self.cell is not None

    def _edges(self, ring: Array) -> Neighbors:
        """Cut each edge of a convex T into the edges of pieces that lie along it."""
        starts = ring @ [1, 1j]
        chords = np.roll(starts, -1) - starts
        images = affine.apply(self.tile.maps[:, None], ring) @ [1, 1j]
        on = np.abs(((images - starts[:, None, None]) / chords[:, None, None]).imag) < 1e-4
        into, digit, of = (on & np.roll(on, -1, axis=2)).nonzero()
        return Neighbors(self.tile, np.tile(np.eye(3), (len(ring), 1, 1)), into, of, digit)


def _marked(neighbors: Neighbors, chosen: Indices) -> NDArray[np.bool_]:
    return np.isin(np.arange(len(neighbors.maps)), chosen)


def _meetings(sides: Neighbors, shown: Indices) -> Array:
    """Return one common point of each two contacts that have any: an address that both follow."""
    maps = sides.tile.maps
    steps = np.zeros((len(maps), len(sides.maps), len(sides.maps)), np.float32)
    steps[sides.digit, sides.into, sides.of] = 1
    meet = np.ones(steps.shape[1:], bool)
    while ((still := (steps @ meet @ steps.swapaxes(1, 2)).any(axis=0)) != meet).any():
        meet = np.asarray(still)
    points = []
    for one, other in combinations(shown.tolist(), 2):
        piece = np.eye(2, 3)
        while meet[one, other] and np.abs(piece[:, :2]).max() > 1e-15:
            onward = steps[:, one, :, None] * steps[:, other, None, :] * meet
            digit, one, other = np.unravel_index(onward.argmax(), onward.shape)
            piece = affine.compose(piece, maps[digit])
        points += [piece[:, 2]] * int(meet[one, other])
    return np.array(points).reshape(-1, 2)


def _by_orientation(linear: Array, tile: Graph, radius: float) -> Array:
    """Tint copies alike where they look alike: the tile's own symmetries count as no turn."""
    _, firsts, which = np.unique(
        linear.round(4) + 0.0, axis=0, return_index=True, return_inverse=True
    )
    hull, turns = tile.outlines[0], np.arange(48) * np.pi / 24 + 0.1
    shares, maps = tile.shares, tile.maps
    mean = np.tensordot(shares, maps, 1)
    centroid = np.linalg.solve(np.eye(2) - mean[:, :2], mean[:, 2])
    outlines = (hull - centroid) @ linear[firsts].swapaxes(1, 2) @ [np.cos(turns), np.sin(turns)]
    reaches, kinds = outlines.max(axis=1), np.full(len(firsts), -1)
    for first in firsts.argsort():
        if kinds[first] < 0:
            alike = np.abs(reaches - reaches[first]).max(axis=1) < 0.005 * radius
            kinds[alike & (kinds < 0)] = kinds.max() + 1
    return np.asarray((kinds[which.ravel()] + 0.5) / (kinds.max() + 1))


@lru_cache(maxsize=8)
def tiling_of(tile: Graph) -> Tiling:
    """Refuse, with the reason, maps that give no tile."""
    if tile.dimensions != 2:
        raise InputError("is worked out only in the plane")
    shares = areas(tile.maps)
    if abs(shares.sum() - 1) > 2e-3 or not 1e-6 < shares.min() <= shares.max() < 0.99:
        cause = f"the pieces have {shares.sum():.4g} times the area of the whole"
        raise InputError(f"{cause}; in a tile they have just as much, and each has some of it")
    if (neighbors := neighbors_of(tile)) is not None:
        if len(neighbors.among(np.eye(3)[None])):
            raise InputError("two of the smaller pieces coincide, so the maps give no tile")
        if neighbors.inner_word:
            return Tiling(tile, neighbors.inner_word)
    luck = np.random.default_rng(0)
    for _ in range(_GUESSES):
        word: list[int] = []
        while shares[word].prod() > _TINY_AREA:
            word.append(int(luck.choice(len(shares), p=shares / shares.sum())))
        with suppress(InputError):  # copies that heap up are soon too many
            if len((tiling := Tiling(tile, tuple(word))).around) < _FEW and tiling.is_even:
                return tiling
    raise InputError("the pieces overlap or leave gaps, so the maps give no tile")
