"""The facts of an IFS, a digraph or a tile."""

import math
from collections import Counter

import numpy as np

from gpufractal.analysis.bounds import Bounds
from gpufractal.analysis.boxes import Fit
from gpufractal.analysis.descent import deep_counts
from gpufractal.analysis.dimensions import are_similarities, falconer, levels
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.overlap import overlap_of
from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.digraph import Digraph
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.affine.ifs import IFS
from gpufractal.systems.points.affine.tile import Tile
from gpufractal.systems.shapes.drawing import MAX_DEPTH

_USUAL_DEPTH, _MOST_SIZES = 10, 20_000
_OVERLAP_NOTES = {
    "possible": "overlap could not be ruled out, so the dimension may be only an upper bound",
    "certain": "pieces overlap, so the dimension is only an upper bound",
}


def limit_set_counts(system: IFS | Digraph, scene: Scene) -> tuple[Fit, float] | None:
    """Count boxes by opening the pieces, where that measures the set that the picture shows."""
    # Any part of one set has the dimension of the whole, but a view may choose among several.
    chosen = scene.view.span != AUTO and len(system.graph.masses) > 1
    return None if chosen or system.is_drawn or system.in_space else deep_counts(system.graph)


def self_affine_facts(
    system: IFS | Digraph, scene: Scene, facts: Facts, tiles: bool = False
) -> None:
    graph = system.graph
    _add_dimension(graph, facts, tiles)
    _add_maps(system, facts)
    _add_places(graph, facts)
    _add_pieces(graph, system.depth if isinstance(system.depth, int) else 0, facts)
    if system.threshold:
        _add_adaptive_stage(graph, system.threshold, facts)


def tile_facts(system: Tile, scene: Scene, facts: Facts) -> None:
    self_affine_facts(system, scene, facts, tiles=bool(system.matrix))
    if not system.matrix:
        _add_sides(system, facts)
        return
    try:
        contacts = system.contacts()
    except InputError as error:
        facts.note(str(error))
        return
    facts.add("neighbours", contacts.neighbors, "lattice steps to the copies that touch the tile")
    facts.add("boundary_matrix", contacts.counts, "copies of one contact (column) in another (row)")
    moduli = np.abs(np.linalg.eigvals(system.matrix))
    if contacts.growth > moduli.prod() - 1e-6:
        facts.note("the tile overlaps its copies on this lattice, so they do not mark its boundary")
        return
    facts.add(
        "boundary_dimension",
        2 * math.log(contacts.growth) / math.log(moduli.prod()),
        "log(spectral radius of the boundary matrix) / log(sqrt |det A|)",
    )
    if not np.isclose(*moduli):
        facts.note(
            "the eigenvalues of the matrix differ in size, so boundary_dimension holds for a "
            "distance that the matrix stretches evenly, and not for the usual one"
        )


def _add_sides(system: Tile, facts: Facts) -> None:
    try:
        tiling = system.tiling_by_maps()
        sides, _ = tiling.sides
    except InputError as error:
        facts.note(f"the boundary was not worked out: {error}")
        return
    if tiling.is_polygon:
        facts.add("boundary_dimension", 1.0, "the tile is a polygon")
        return
    method = "the copies that touch the tile in its tiling: the linear part by rows, then the shift"
    facts.add("neighbor_maps", affine.rows_of(tiling.touching[:, :2].round(9) + 0.0), method)
    method = "the s at which the contacts' matrix of summed r^s has spectral radius 1"
    facts.add("boundary_dimension", round(sides.dimension, 9), method)
    if not are_similarities(tiling.tile.maps):
        facts.note(
            "the maps are no similarities, so boundary_dimension holds for a distance that they "
            "shrink evenly, which may not be the usual one"
        )


def _add_dimension(graph: Graph, facts: Facts, tiles: bool) -> None:
    several = len(graph.masses) > 1
    if are_similarities(graph.maps):
        value = next((level.root() for level in levels(graph) if level.contracts), None)
        method = "similarity dimension: the s at which the r^s sum to 1"
        if several:
            method = (
                "digraph dimension: the s at which the matrix of summed r^s has spectral radius 1"
            )
        if value is not None:
            facts.add("dimension", value, method)
    else:
        value, error, sequence = falconer(graph)
        if tiles and not several:
            facts.add("dimension", 2.0, "a full residue system gives a set with inner points")
        if value is not None:
            facts.add("falconer", value, "limit of the s_k, from the growth of the last sums")
            facts.add("falconer_error", error, "from the drift of that limit, or from its bounds")
            method = "s_k: the singular value function sums to 1 over compositions of k maps"
            facts.add("falconer_sequence", sequence, method)
            facts.note("falconer bounds the dimension from above; special shifts can give less")
    if value is None:
        facts.note("not every map contracts, so no formula gives the dimension")
        return
    points = np.vstack(graph.outlines)
    room = np.linalg.matrix_rank(points - points[0], 1e-9 * float(np.ptp(points, axis=0).max()))
    if value > room + 1e-4:
        overlap, method = "certain", f"the dimension exceeds {room}, that of the set's own space"
    elif tiles and not several:
        overlap, method = "none", "the digits are a residue system"
    else:
        overlap, method = overlap_of(graph), "pairs of pieces are split until they part or repeat"
    facts.add("overlap", overlap, method)
    if overlap in _OVERLAP_NOTES:
        facts.note(_OVERLAP_NOTES[overlap])


def _add_maps(system: IFS | Digraph, facts: Facts) -> None:
    graph = system.graph
    chances = graph.flows / np.bincount(graph.of, graph.flows)[graph.of]
    given = np.array([float(weight) for weight in settled(system.probabilities)])
    if len(given) > len(chances) == np.count_nonzero(given):
        given[given > 0] = chances
        chances = given
        facts.note("maps of probability 0 are left out of everything else")
    facts.add("probabilities", chances, "the chance of each map, among those that can come next")
    facts.add("ratios", affine.stretches(graph.maps)[:, 0], "the most that each map stretches")
    facts.add("maps", affine.rows_of(graph.maps), "the linear part by rows, then the shift")


def _add_places(graph: Graph, facts: Facts) -> None:
    nodes, size = len(graph.masses), graph.dimensions
    if graph.hulls is None:
        facts.note("the attractor has no end, so it has no bbox, and its centroid may not exist")
        return
    bounds = Bounds(graph.maps, graph.into, graph.of, graph.hulls)
    boxes = np.array([bounds.box(node) for node in range(nodes)])
    placed = boxes.reshape(nodes, size, 2) + graph.shifts[..., None]
    whole = np.column_stack([placed[..., 0].min(axis=0), placed[..., 1].max(axis=0)])
    facts.add("bbox", whole.ravel(), "of the limit set as placed, by branch and bound")
    means = np.zeros((nodes, nodes, size, size + 1))
    np.add.at(means, (graph.into, graph.of), graph.shares[:, None, None] * graph.maps)
    linear = means[..., :-1].transpose(0, 2, 1, 3).reshape(nodes * size, -1)
    shifts = means[..., -1].sum(axis=1).ravel()
    centroids = np.linalg.lstsq(np.eye(len(linear)) - linear, shifts)[0].reshape(nodes, size)
    centroid = graph.masses @ (centroids + graph.shifts)
    facts.add("centroid", centroid, "the mean of the points, which solves m = sum of p f(m)")
    if nodes > 1:
        facts.add("bboxes", boxes, "of each node, in its own coordinates")
        facts.add("centroids", centroids, "of each node, in its own coordinates")


def _add_pieces(graph: Graph, depth: int, facts: Facts) -> None:
    counts = np.zeros((len(graph.masses),) * 2, np.int64)
    np.add.at(counts, (graph.into, graph.of), 1)
    pieces = [np.ones(len(counts), object)]  # Python's integers have no limit
    for _ in range(max(depth, _USUAL_DEPTH)):
        pieces.append(counts.astype(object) @ pieces[-1])
    facts.add("pieces", pieces, "a row for each depth from 0, with a count for each node")
    if len(counts) > 1:
        values = np.linalg.eigvals(counts).astype(np.complex128)
        facts.add("eigenvalues", values[np.argsort(-np.abs(values))], "of the edge counts")
    else:
        volume = np.abs(np.linalg.det(graph.maps[..., :-1])).sum()
        facts.add("area_ratio", volume, "sum of |det|: a stage's area or volume over the last's")


def _add_adaptive_stage(graph: Graph, threshold: float, facts: Facts) -> None:
    logs = np.log(np.maximum(affine.stretches(graph.maps)[:, 0], 1e-30)).tolist()
    large, pieces = Counter((node, 0.0) for node in range(len(graph.masses))), 0
    for rounds in range(1, MAX_DEPTH + 1):
        parents, large = large, Counter()
        for (node, shrunk), count in parents.items():
            for edge in graph.edges_into[node].tolist():
                if (smaller := round(shrunk + logs[edge], 9)) < math.log(threshold) - 1e-9:
                    pieces += count
                else:
                    large[int(graph.of[edge]), smaller] += count
        if not large:
            method = "pieces are split until each has shrunk below system.threshold"
            facts.add("stage", {"pieces": pieces, "rounds": rounds}, method)
            return
        if len(large) * len(logs) > _MOST_SIZES:
            break
    facts.note("the stage of system.threshold has too many sizes of pieces to count; raise it")
