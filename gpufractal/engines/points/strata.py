"""Stratified sampling of a self-affine picture: see `shaders/points/rules/strata.glsl`.

The picture is cut into thousands of pieces. Each gets its exact share of the points, and those
are spread evenly over it in turn, so the noise is far below that of independent points.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.bands import reaching
from gpufractal.engines.points.descent import pieces_in_view
from gpufractal.engines.points.pieces import Boxes, Pieces, Splitter, divided
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.schedule import ROW, Schedule, rounds_of, steps_in_round
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.systems import affine
from gpufractal.systems.cloud import Rule
from gpufractal.systems.graph import Graph
from gpufractal.systems.strides import in_strides

_POINTS_IN_PIECE = 1024
_FEWEST_PIECES, _MOST_PIECES = 2**12, 2**16
_MOST_IN_PIECE = 2**20  # in one epoch, which bounds the table of points
_TABLE_PIECES = 4096
_GOLDEN = (5**0.5 - 1) / 2  # any run of its multiples is evenly spread, modulo 1
_WINDOWS, _POOL_ROW = 2**14, 2**13
_POINTS_AT_ONCE = 2**17
_SEARCH_SHARE = 0.05


def stratified(
    task: Task, graph: Graph, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    count = int(np.clip(points // _POINTS_IN_PIECE, _FEWEST_PIECES, _MOST_PIECES))
    pieces = yield from portion(_pieces(task, graph, projection, count), 0, _SEARCH_SHARE)
    if not len(pieces):
        return
    weights = pieces.weights / pieces.weights.sum()
    order = np.lexsort((-weights, pieces.nodes))
    pieces, weights = pieces[order], weights[order]
    random = np.random.default_rng(task.scene.image.seed)
    epoch = int(_MOST_IN_PIECE / weights.max())
    for done in range(0, points, epoch):
        size = min(epoch, points - done)
        # Rounding the running total gives each piece its share to within one point.
        ends = np.minimum(np.cumsum(weights) * size + random.random(), size).astype(np.int64)
        ends[-1] = size
        counts = shown = np.diff(ends, prepend=0)
        if (reveal := task.scene.image.reveal) < 1:
            # Each piece rounds in its own fixed way, so that a point that has appeared stays.
            shown = (counts * reveal + np.random.default_rng(0).random(len(counts))).astype(int)
        work = _epoch(task, graph, projection, pieces, counts, shown, random, into)
        stretch = _SEARCH_SHARE + (1 - _SEARCH_SHARE) * np.array([done, done + size]) / points
        yield from portion(work, *stretch)


def _tints(pieces: Pieces, graph: Graph, by: str) -> Array:
    if by == "address":
        ordered = pieces.renumbered()
        return np.asarray(ordered.places + ordered.weights / 2)
    return graph.edge_tints(by)[pieces.edges]


def _pieces(task: Task, graph: Graph, projection: Projection, count: int) -> Work[Pieces]:
    """Return maps to pixels from the top left; in space, to the points themselves."""
    size = graph.dimensions
    if size == 3 or graph.hulls is None:
        projection.check_rounding(task)
        maps = np.concatenate(
            [np.tile(np.eye(size), (len(graph.masses), 1, 1)), graph.shifts[..., None]], 2
        )
        maps = maps if size == 3 else affine.compose(projection.plane_map, maps)
        return divided(Pieces.whole(maps, graph.masses), Splitter(graph, graph.maps), count)
    boxes, reach = Boxes(graph.hulls), np.array(projection.frame.size) / 2
    pieces = yield from pieces_in_view(task, graph, boxes, projection.frame)
    meets, sizes = boxes.measure(pieces.maps, pieces.nodes, reach)
    middles, _ = boxes.spans(pieces.maps, pieces.nodes)
    inside = (np.abs(middles) + sizes <= reach[:, None]).all()

    def visible(some: Pieces) -> Pieces:
        return some[boxes.measure(some.maps, some.nodes, reach)[0]]

    split = Splitter(in_strides(graph), in_strides(graph).maps)
    pieces = divided(pieces[meets], split, count, None if inside else visible)
    return replace(pieces, maps=pieces.maps + np.column_stack([np.zeros((2, 2)), reach]))


def _epoch(
    task: Task,
    graph: Graph,
    projection: Projection,
    pieces: Pieces,
    counts: Array,
    shown: Array,
    random: np.random.Generator,
    into: Accumulator,
) -> Work[None]:
    """Lay out `counts` points in each piece, and draw the first `shown` of them."""
    space, windows = graph.dimensions == 3, _WINDOWS * graph.solid
    extra = 1 if windows else 0  # texels
    rule = Rule(
        "points/rules/strata.glsl",
        dimensions=3 if space else 0,
        kept=0,
        shared=0 if graph.solid else 32 * graph.dimensions,
        defines={"TEXELS": 4 if space else 2 + extra, "WINDOWS": windows, "POOL_ROW": _POOL_ROW},
    )
    steps, walkers = steps_in_round(rule, into.band.marked), task.tuning.walkers
    # A float places a small piece best when the points are given from the middle of their set.
    middles = graph.sample.mean(axis=1)
    packed = _packed(pieces, _tints(pieces, graph, task.scene.color.by), shown, middles)
    blocks, groups, row, unpruned_row = [], [], 0, 0
    pool: list[Array] = []
    for node in range(len(graph.masses)):
        members = np.flatnonzero((pieces.nodes == node) & (counts > 0))
        if not len(members):
            continue
        needed, parts = int(counts[members].max()) + 32 + windows, []
        phase = random.random()
        for first in range(0, needed, _POINTS_AT_ONCE):
            places = (phase + np.arange(first, min(needed, first + _POINTS_AT_ONCE)) * _GOLDEN) % 1
            parts.append(_points_at(graph, node, places, random) - middles[node])
            yield 0.0
        base = sum(map(len, pool))
        pool.append(np.concatenate(parts, dtype=np.float32))
        for start in range(0, len(members), walkers):
            group = members[start : start + walkers]
            key, unpruned_row = unpruned_row, unpruned_row - (-len(group) // ROW)
            kept = np.flatnonzero(reaching(packed[group], pool[-1], projection, into.band))
            if not len(group := group[kept]):
                continue
            blocks.append(np.pad(packed[group], ((0, -len(group) % ROW), (0, extra), (0, 0))))
            if windows:  # a piece reads the same window in every band
                blocks[-1][: len(group), 2, 0], blocks[-1][: len(group), 2, 1] = key, kept
            # For each walker, the most points that it or any later one needs.
            groups.append((row, np.maximum.accumulate(shown[group][::-1]), base))
            row += len(blocks[-1]) // ROW

    if not blocks:
        return
    points = np.concatenate(pool)
    tables = {"pieces": np.concatenate(blocks).reshape(row, -1, 4)}
    tables["pool"] = np.resize(points, (-(-len(points) // _POOL_ROW), _POOL_ROW, graph.dimensions))
    rounds = _rounds(groups, steps)
    schedule = Schedule(
        min(walkers, len(pieces)),
        len(rounds),
        lambda first, end: rounds[first:end],
        lambda round: points[round["cues"][1] + round["cues"][2] :][:32],
    )
    yield from into.run(task, replace(rule, tables=tables), schedule, projection.uniforms)


def _rounds(groups: list[tuple[int, Array, int]], steps: int) -> Array:
    """Keep the groups in step, so that an unfinished picture is evenly exposed."""
    parts, shares = [], []
    for first_row, needs, base in groups:
        firsts = np.arange(0, needs[-1], steps)
        active = len(needs) - needs.searchsorted(firsts, "right")
        parts.append(rounds_of(active, active * steps))
        cues = parts[-1]["cues"]
        cues[:, 0], cues[:, 1], cues[:, 2] = first_row, firsts, base
        shares.append(firsts / max(needs[-1], 1))
    return np.concatenate(parts)[np.argsort(np.concatenate(shares), kind="stable")]


def _packed(pieces: Pieces, tints: Array, counts: Array, middles: Array) -> Array:
    size = pieces.maps.shape[1]
    packed = np.zeros((len(pieces), 2 if size == 2 else 4, 4), np.float32)
    with np.errstate(over="ignore"):
        packed[:, :size, :size] = pieces.maps[..., :size]
        packed[:, :size, 3] = affine.apply(pieces.maps, middles.take(pieces.nodes, axis=0))
    facts = packed[:, :, 2] if size == 2 else packed[:, 3, :2]
    facts[:, 0], facts[:, 1] = counts, tints
    return packed


@lru_cache(maxsize=8)
def _addresses(graph: Graph) -> Pieces:
    """Cut each set into pieces that lie along a line, set k between k and k + 1."""
    sets, size = len(graph.masses), graph.dimensions
    whole = Pieces.whole(np.tile(np.eye(size, size + 1), (sets, 1, 1)), np.ones(sets))
    pieces = divided(whole, Splitter(graph, graph.maps), max(_TABLE_PIECES, 256 * sets))
    return pieces[np.argsort(pieces.places)]


def _points_at(graph: Graph, node: int, places: Array, random: np.random.Generator) -> Array:
    """Return the points of a set that lie so far, from 0 to 1, along the row of its addresses."""
    table, nodes = _addresses(graph), np.full(len(places), node)
    chain = []
    for _ in range(3):  # read each place as an address, a piece of the table at a time
        found = table[table.places.searchsorted(places + nodes, "right") - 1]
        places, nodes = (
            np.clip((places + nodes - found.places) / found.weights, 0, 1 - 1e-9),
            found.nodes,
        )
        chain.append(found.maps)
    points = graph.sample[nodes, random.integers(graph.sample.shape[1], size=len(places))]
    for maps in reversed(chain):
        points = affine.apply(maps, points)
    return np.asarray(points)
