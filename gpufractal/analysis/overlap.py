"""Whether the pieces of a self-affine set overlap, by the neighbor maps of Bandt and Graf.

A neighbor map shows one piece as seen from another. Pairs of pieces are split until their hulls
part, or until the map is one that was met before. The identity means that two pieces coincide.
"""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph, Indices
from gpufractal.systems.points.affine.matrices import Array

Overlap = Literal["none", "possible", "certain"]
_Pairs = tuple[Indices, Indices, Array]  # a set, another, and the map that places the other
_MOST_PAIRS, _MOST_LEVELS = 20_000, 200
_TOUCHING = 1e-6  # of the size of the whole
_SLACK_IN_SPACE = 0.05


def overlap_of(graph: Graph) -> Overlap:
    values = affine.stretches(graph.maps)
    crowded = sum(len(edges) ** 2 for edges in graph.edges_into) > 2 * _MOST_PAIRS
    if graph.hulls is None or crowded or values.min() < 1e-9 or values.max() > 1 + 1e-9:
        return "possible"
    hulls, inverses = _Hulls(graph, graph.hulls), _inverted(graph.maps)
    one, other = np.hstack(
        [edges[np.array(np.triu_indices(len(edges), 1))] for edges in graph.edges_into]
    )
    pairs = graph.of[one], graph.of[other], affine.compose(inverses[one], graph.maps[other])
    seen: set[bytes] = set()
    budget, units = _MOST_PAIRS, np.array([*[1.0] * graph.dimensions, hulls.size])
    for _ in range(_MOST_LEVELS):
        near, far, maps = pairs
        rounded = (maps / units).round(5) + 0.0
        if ((near == far) & (rounded == np.eye(*maps.shape[1:])).all(axis=(1, 2))).any():
            return "certain"
        fresh = []
        for index in np.flatnonzero(hulls.meet(pairs)).tolist():
            key = b"%d %d %b" % (near[index], far[index], rounded[index].tobytes())
            if key not in seen:
                seen.add(key)
                fresh.append(index)
        if not fresh:
            return "none"
        budget -= len(fresh) * max(map(len, graph.edges_into))
        if budget < 0:
            break
        pairs = _split(graph, inverses, (near[fresh], far[fresh], maps[fresh]))
    return "possible"


def _inverted(maps: Array) -> Array:
    linear = np.linalg.inv(maps[..., :-1])
    return np.concatenate([linear, -linear @ maps[..., -1:]], axis=-1)


def _split(graph: Graph, inverses: Array, pairs: _Pairs) -> _Pairs:
    """Replace the larger piece of each pair by its parts."""
    near, far, maps = pairs
    far_is_larger = np.abs(np.linalg.det(maps[..., :-1])) > 1 + 1e-6
    pair, edge = np.nonzero(np.where(far_is_larger, far, near)[:, None] == graph.into)
    of_far = far_is_larger[pair]
    parts = np.where(
        of_far[:, None, None],
        affine.compose(maps[pair], graph.maps[edge]),
        affine.compose(inverses[edge], maps[pair]),
    )
    inner = graph.of[edge]
    return np.where(of_far, near[pair], inner), np.where(of_far, inner, far[pair]), parts


class _Hulls:
    def __init__(self, graph: Graph, hulls: list[Array]) -> None:
        self.size = max(float(np.ptp(hull, axis=0).max()) for hull in hulls) or 1.0
        self._points, self._normals = hulls, [_normals(hull) for hull in hulls]
        self._slack = _SLACK_IN_SPACE * self.size
        if graph.dimensions == 2:
            # The hulls are found from within. By how far their copies stick out, the collage
            # theorem bounds how far the sets can.
            excess = 0.0
            for matrix, into, of in zip(graph.maps, graph.into, graph.of, strict=True):
                normals, copy = self._normals[into].T, affine.apply(matrix, hulls[of])
                beyond = (copy @ normals).max(axis=0) - (hulls[into] @ normals).max(axis=0)
                excess = max(excess, float(beyond.max()))
            ratios = affine.stretches(graph.maps)[:, 0]
            shrinking = ratios[ratios < 1 - 1e-9]  # an edge may also copy a node at full size
            self._slack = excess * (1 + len(ratios) - len(shrinking)) / (1 - shrinking.max())

    def meet(self, pairs: _Pairs) -> NDArray[np.bool_]:
        """Tell for each pair whether the hulls may share inner points."""
        near, far, maps = pairs
        meeting = np.ones(len(maps), bool)
        for one, other in set(zip(near.tolist(), far.tolist(), strict=True)):
            chosen = np.flatnonzero((near == one) & (far == other))
            for batch in np.array_split(chosen, len(chosen) // 256 + 1):
                meeting[batch] = ~self._apart(one, other, maps[batch])
                batch = batch[meeting[batch]]
                meeting[batch] = ~self._apart(other, one, _inverted(maps[batch]))
        return meeting

    def _apart(self, one: int, other: int, maps: Array) -> NDArray[np.bool_]:
        normals = self._normals[one]
        own, pulled = self._points[one] @ normals.T, normals @ maps
        nearest = (pulled[..., :-1] @ self._points[other].T).min(axis=2) + pulled[..., -1]
        slack = self._slack * (1 + np.linalg.norm(pulled[..., :-1], axis=2))
        # Sets on one line touch across it however much they overlap along it.
        touching = _TOUCHING * self.size
        least = np.where(np.ptp(own, axis=0) > touching, -touching, touching)
        return np.asarray((nearest - slack - own.max(axis=0) > least).any(axis=1))


def _normals(hull: Array) -> Array:
    """Return unit vectors across the hull's sides, and along its principal axes."""
    centered = hull - hull.mean(axis=0)
    axes = np.linalg.svd(centered)[2]
    if hull.shape[1] == 2:
        ring = centered[np.argsort(np.arctan2(centered[:, 1], centered[:, 0]))]
        others = (np.roll(ring, -1, axis=0) - ring) @ [[0, -1], [1, 0]]
    else:
        others = np.indices((3, 3, 3)).reshape(3, -1).T - 1.0
    normals = np.vstack([axes, -axes, others[others.any(axis=1)]])
    return np.asarray(normals / np.linalg.norm(normals, axis=1, keepdims=True))
