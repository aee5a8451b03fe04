"""What stratified sampling knows of a graph whatever the view, and keeps from frame to frame."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from gpufractal.engines.points.pieces import Boxes, Pieces, Splitter, divided
from gpufractal.engines.task import Array
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph

_TABLE_PIECES = 4096
_PIECES_IN_LEAP, _FEW_CHILDREN = 24, 8
_GOLDEN = (5**0.5 - 1) / 2  # any run of its multiples is evenly spread, modulo 1
_SHORTEST_RUN, _LONGEST_RUN = 2**10, 2**15


@lru_cache(maxsize=8)
def splitter_of(graph: Graph) -> Splitter:
    return Splitter(graph, graph.maps)


@lru_cache(maxsize=8)
def _leaping_splitter_of(graph: Graph) -> Splitter:
    """Return what splits a piece several times over, but forgets which edge is outermost."""
    split = splitter_of(graph)
    if split.most_children > _FEW_CHILDREN:
        return split
    table = _addresses(graph, _PIECES_IN_LEAP * len(graph.masses))
    if (split.divisible[table.nodes] & (table.edges < 0)).any():
        return split
    into = np.minimum(table.places + table.weights / 2, len(graph.masses) - 1).astype(np.intp)
    leaps = Graph(
        lambda _: table.maps, into, table.nodes, table.weights, graph.masses, table.places
    )
    return Splitter(leaps, table.maps)


def cut(
    graph: Graph,
    pieces: Pieces,
    count: int,
    leaps: bool,
    keep: Callable[[Pieces], Pieces] | None = None,
) -> Pieces:
    """Return about `count` pieces. With `leaps` that is quicker, and they are less even."""
    if not leaps:
        return divided(pieces, splitter_of(graph), count, keep)
    if (pieces.edges < 0).any():  # the outermost edge, which tints, is one of the graph's own
        pieces = splitter_of(graph)(pieces)
    return divided(pieces, _leaping_splitter_of(graph), count, keep)


@lru_cache(maxsize=8)
def whole_pieces(graph: Graph, count: int, leaps: bool) -> Pieces:
    """Cut all the sets, where they are drawn."""
    identities = np.tile(np.eye(graph.dimensions), (len(graph.masses), 1, 1))
    maps = np.concatenate([identities, graph.shifts[..., None]], axis=2)
    return cut(graph, Pieces.whole(maps, graph.masses), count, leaps)


@lru_cache(maxsize=8)
def boxes_of(graph: Graph) -> Boxes:
    return Boxes(graph.outlines)


@lru_cache(maxsize=8)
def middles_of(graph: Graph) -> Array:
    """A float places a small piece best when the points are given from the middle of their set."""
    return np.asarray(graph.sample.mean(axis=1))


def even_points(graph: Graph, node: int, phase: float, count: int) -> Iterator[Array]:
    """Yield, in runs, the first points of a sequence that spreads evenly over a set."""
    first = 0
    while first < count:
        end = first + min(max(first, _SHORTEST_RUN), _LONGEST_RUN)
        yield _run(graph, node, phase, first, end)[: count - first]
        first = end


@lru_cache(maxsize=128)
def _run(graph: Graph, node: int, phase: float, first: int, end: int) -> Array:
    table = _addresses(graph, max(_TABLE_PIECES, 256 * len(graph.masses)))
    places, nodes = (phase + np.arange(first, end) * _GOLDEN) % 1, np.full(end - first, node)
    chain = []
    for _ in range(3):  # read each place as an address, a piece of the table at a time
        found = table[table.places.searchsorted(places + nodes, "right") - 1]
        places = np.clip((places + nodes - found.places) / found.weights, 0, 1 - 1e-9)
        nodes = found.nodes
        chain.append(found.maps)
    random = np.random.default_rng([int(phase * 2**53), first])
    points = graph.sample[nodes, random.integers(graph.sample.shape[1], size=len(places))]
    for maps in reversed(chain):
        points = affine.apply(maps, points)
    return np.asarray(points - middles_of(graph)[node], np.float32)


@lru_cache(maxsize=16)
def _addresses(graph: Graph, count: int) -> Pieces:
    """Cut each set into pieces that lie along a line, set k between k and k + 1."""
    sets, size = len(graph.masses), graph.dimensions
    whole = Pieces.whole(np.tile(np.eye(size, size + 1), (sets, 1, 1)), np.ones(sets))
    pieces = divided(whole, splitter_of(graph), count)
    return pieces[np.argsort(pieces.places)]
