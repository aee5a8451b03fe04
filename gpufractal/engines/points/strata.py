"""Stratified sampling of a self-affine picture: see `shaders/points/rules/strata.glsl`.

The picture is cut into thousands of pieces. Each gets its exact share of the points, and those
are spread evenly over it in turn, so the noise is far below that of independent points.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.addresses import (
    boxes_of,
    cut,
    even_points,
    middles_of,
    whole_pieces,
)
from gpufractal.engines.points.bands import reaching
from gpufractal.engines.points.descent import pieces_in_view
from gpufractal.engines.points.pieces import Pieces
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.schedule import ROW, Schedule, rounds_of, steps_in_round
from gpufractal.engines.points.sums import Band
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.affine.strides import in_strides
from gpufractal.systems.points.cloud import Rule

_MOST_PIECES = 2**16
_MOST_IN_PIECE = 2**20  # in one epoch, which bounds the table of points
_WINDOWS, _POOL_ROW = 2**14, 2**10
_SEARCH_SHARE = 0.05
_POINTS_IN_PIECE, _FEWEST_PIECES = 2**10, 2**12
# A GPU draws a frame's points in less time than the host takes to cut that many pieces.
_POINTS_IN_COARSE_PIECE, _FEWEST_COARSE_PIECES = 2**14, 2**10

Plan = tuple[Rule, Schedule]
_PLANS = DeviceCache[Hashable, Plan](4)


def stratified(
    task: Task, graph: Graph, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    gpu, scene, image = task.for_gpu, task.scene, task.scene.image
    coarse = gpu and not graph.solid  # a long run of even points would weave a texture into an area
    count = max(points // _POINTS_IN_PIECE, _FEWEST_PIECES)
    if coarse:
        count = max(points // _POINTS_IN_COARSE_PIECE, _FEWEST_COARSE_PIECES)
    count = min(count, _MOST_PIECES)
    # Pieces that the device projects follow from no view, so their plan serves the next frame too.
    projected = graph.dimensions == 3 or (gpu and _is_all_in_view(graph, projection))
    plans = _PLANS.on(task.device)
    key = graph, gpu, points, image.seed, image.reveal, scene.color.by, into.band.has_payload
    lasting = projected and into.band.rows == projection.frame.size[1]
    if graph.dimensions == 3 or graph.hulls is None:
        projection.check_rounding(task)
    if lasting and (plan := plans.get(key)):
        yield from portion(into.run(task, *plan, projection.uniforms), _SEARCH_SHARE, 1)
        return
    work = _pieces(task, graph, None if projected else projection, count, coarse)
    pieces = yield from portion(work, 0, _SEARCH_SHARE)
    if not len(pieces):
        return
    weights = pieces.weights / pieces.weights.sum()
    order = np.lexsort((-weights, pieces.nodes))
    pieces, weights = pieces[order], weights[order]
    random = np.random.default_rng(image.seed)
    epoch = int(_MOST_IN_PIECE / weights.max())
    layout = _Layout(task, graph, pieces, projection, into.band, projected, gpu)
    for done in range(0, points, epoch):
        size = min(epoch, points - done)
        # Rounding the running total gives each piece its share to within one point.
        ends = np.minimum(np.cumsum(weights) * size + random.random(), size).astype(np.int64)
        ends[-1] = size
        counts = shown = np.diff(ends, prepend=0)
        if (reveal := image.reveal) < 1:
            # Each piece rounds in its own fixed way, so that a point that has appeared stays.
            shown = (counts * reveal + np.random.default_rng(0).random(len(counts))).astype(int)
        begin, end = _SEARCH_SHARE + (1 - _SEARCH_SHARE) * np.array([done, done + size]) / points
        if plan := (yield from portion(layout.plan(counts, shown, random), begin, begin)):
            if lasting and size == points:
                plans.put(key, plan)
            yield from portion(into.run(task, *plan, projection.uniforms), begin, end)


def _tints(pieces: Pieces, graph: Graph, by: str) -> Array:
    if by == "address":
        ordered = pieces.renumbered()
        return np.asarray(ordered.places + ordered.weights / 2)
    return graph.edge_tints(by)[pieces.edges]


def _pieces(
    task: Task, graph: Graph, projection: Projection | None, count: int, leaps: bool
) -> Work[Pieces]:
    """Return maps to pixels from the top left, or without a projection to the points themselves."""
    if projection is None:
        return whole_pieces(graph, count, leaps)
    if graph.hulls is None:
        pieces = whole_pieces(graph, count, leaps)
        return replace(pieces, maps=affine.compose(projection.plane_map, pieces.maps))
    boxes, reach = boxes_of(graph), np.array(projection.frame.size) / 2
    pieces = yield from pieces_in_view(task, graph, boxes, projection.frame)
    meets, sizes = boxes.measure(pieces.maps, pieces.nodes, reach)
    middles, _ = boxes.spans(pieces.maps, pieces.nodes)
    inside = (np.abs(middles) + sizes <= reach[:, None]).all()

    def visible(some: Pieces) -> Pieces:
        return some[boxes.measure(some.maps, some.nodes, reach)[0]]

    pieces = cut(in_strides(graph), pieces[meets], count, leaps, None if inside else visible)
    return replace(pieces, maps=pieces.maps + np.column_stack([np.zeros((2, 2)), reach]))


def _is_all_in_view(graph: Graph, projection: Projection) -> bool:
    """Tell whether all the sets are in view, and floats place them well within a pixel."""
    matrix = projection.plane_map
    fits_floats = (
        1e-15 < float(projection.frame.pixel) < 1e15 and np.abs(matrix[:, 2]).max() < 2**15
    )
    if not fits_floats or graph.hulls is None or in_strides(graph) is not graph:
        return False
    places = graph.outline() @ matrix[:, :2].T + matrix[:, 2]
    return bool(((places >= 0) & (places <= projection.frame.size)).all())


@dataclass(frozen=True, eq=False)
class _Layout:
    task: Task
    graph: Graph
    pieces: Pieces
    projection: Projection
    band: Band
    projected: bool  # by the device; otherwise the pieces lead to pixels
    wide: bool  # whether a piece has several walkers

    def plan(self, counts: Array, shown: Array, random: np.random.Generator) -> Work[Plan | None]:
        """Lay out `counts` points in each piece, and draw the first `shown` of them."""
        task, graph, pieces, band = self.task, self.graph, self.pieces, self.band
        space, windows = graph.dimensions == 3, _WINDOWS * graph.solid
        texels = 4 if space else 2 + graph.solid
        rule = Rule(
            "points/rules/strata.glsl",
            dimensions=graph.dimensions * self.projected,
            kept=0,
            shared=0 if graph.solid or self.wide else 32 * graph.dimensions,
            defines={"TEXELS": texels, "WINDOWS": windows, "POOL_ROW": _POOL_ROW},
        )
        steps, walkers = steps_in_round(rule, band.has_payload), task.tuning.walkers
        tints = _tints(pieces, graph, task.scene.color.by)
        packed = _packed(pieces, tints, shown, middles_of(graph))
        blocks, groups, row, unpruned_row = [], [], 0, 0
        pool: list[Array] = []
        for node in range(len(graph.masses)):
            members = np.flatnonzero((pieces.nodes == node) & (counts > 0))
            if not len(members):
                continue
            needed, parts = int(counts[members].max()) + 32 + windows, []
            for run in even_points(graph, node, random.random(), needed):
                parts.append(run)
                yield 0.0
            base = sum(map(len, pool))
            pool.append(np.concatenate(parts))
            for start in range(0, len(members), walkers):
                group = members[start : start + walkers]
                key, unpruned_row = unpruned_row, unpruned_row - (-len(group) // ROW)
                kept = np.flatnonzero(
                    reaching(packed[group], pool[-1], self.projection, band, self.projected)
                )
                if not len(group := group[kept]):
                    continue
                blocks.append(np.zeros((len(group) + -len(group) % ROW, texels, 4), "f4"))
                blocks[-1][: len(group), : packed.shape[1]] = packed[group]
                if windows:  # a piece reads the same window in every band
                    blocks[-1][: len(group), 2, 0], blocks[-1][: len(group), 2, 1] = key, kept
                # For each walker, the most points that it or any later one needs.
                groups.append((row, np.maximum.accumulate(shown[group][::-1]), base))
                row += len(blocks[-1]) // ROW

        if not blocks:
            return None
        spare = -sum(map(len, pool)) % _POOL_ROW
        points = np.concatenate([*pool, np.zeros((spare, graph.dimensions), np.float32)])
        tables = {"pieces": np.concatenate(blocks).reshape(row, -1, 4)}
        tables["pool"] = points.reshape(-1, _POOL_ROW, graph.dimensions)
        rounds = _rounds(groups, steps, walkers * self.wide)
        schedule = Schedule(
            int(rounds["walkers"].max(initial=1)),
            len(rounds),
            lambda first, end: rounds[first:end],
            lambda round: points[round["cues"][1] + round["cues"][2] :][:32],
        )
        return replace(rule, tables=tables), schedule


def _rounds(groups: list[tuple[int, Array, int]], steps: int, lanes: int) -> Array:
    """Keep the groups in step, so that an unfinished picture is evenly exposed.

    To fill so many `lanes`, several walkers take successive points into the same piece.
    """
    parts, shares = [], []
    for first_row, needs, base in groups:
        most = int(needs[-1])
        abreast = max(min(lanes // (len(needs) + -len(needs) % ROW), most // (4 * steps)), 1)
        firsts = np.arange(0, most, steps * abreast)
        rows = -(-(len(needs) - needs.searchsorted(firsts, "right")) // ROW)
        parts.append(rounds_of(rows * ROW * abreast, rows * ROW * abreast * steps))
        cues = parts[-1]["cues"]
        cues[:, 0], cues[:, 1], cues[:, 2], cues[:, 3] = first_row, firsts, base, rows
        shares.append(firsts / max(most, 1))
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
