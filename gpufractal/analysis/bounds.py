"""Tight boxes around sets that are made of copies of one another."""

from collections.abc import Sequence

import numpy as np

from gpufractal.systems.points.affine.graph import Indices
from gpufractal.systems.points.affine.matrices import Array
from gpufractal.systems.shapes.drawing import Node, outline_of

_SLACK = 0.03  # how far a set may reach beyond its known outer points, over its size
_PRECISION = 1e-8
_MOST_PIECES, _MOST_LEVELS = 4096, 3000
_PATIENCE = 100  # levels without a gain; maps that only turn would never end the search


class Bounds:
    """Map k puts set `of[k]` into set `into[k]`; `hulls` are some outer points of each set."""

    def __init__(self, maps: Array, into: Indices, of: Indices, hulls: Sequence[Array]) -> None:
        order, most = np.argsort(into, kind="stable"), max(map(len, hulls))
        self._maps, self._of = maps[order], of[order]
        self._counts = np.bincount(into, minlength=len(hulls))
        self._firsts = np.cumsum(self._counts) - self._counts
        self._hulls = np.array([np.resize(hull, (most, hull.shape[1])) for hull in hulls])
        self._sizes = np.ptp(self._hulls, axis=1).max(axis=1)
        self._beam = max(8, _MOST_PIECES // int(self._counts.max(initial=1) or 1))

    def box(self, node: int) -> Array:
        """Return the least and the greatest value of each coordinate in turn."""
        axes = np.eye(self._hulls.shape[2])
        return np.array([sign * self._reach(node, sign * a) for a in axes for sign in (-1, 1)])

    def _reach(self, node: int, direction: Array) -> float:
        """Split only the pieces that could still hold the farthest point."""
        nodes, directions, offsets, best = np.array([node]), direction[None], np.zeros(1), -np.inf
        last_gain = 0
        for level in range(_MOST_LEVELS):
            known = offsets + np.einsum("npi,ni->np", self._hulls[nodes], directions).max(axis=1)
            if known.max() > best + _PRECISION * self._sizes[node]:
                last_gain = level
            best = max(best, float(known.max()))
            hoped = known + _SLACK * self._sizes[nodes] * np.linalg.norm(directions, axis=1)
            order = np.argsort(-hoped)
            order = order[hoped[order] > best + _PRECISION * self._sizes[node]]
            if len(order) > 1:  # of pieces that differ only by a shift, the foremost will do
                shapes = np.column_stack([nodes[order], directions[order].astype(np.float32)])
                order = order[np.sort(np.unique(shapes, axis=0, return_index=True)[1])]
            order = order[: self._beam]
            counts = self._counts[nodes[order]]
            parents = np.repeat(order, counts)
            if not len(parents) or level > last_gain + _PATIENCE:
                break
            within = np.arange(len(parents)) - np.repeat(np.cumsum(counts) - counts, counts)
            edges = self._firsts[nodes[parents]] + within
            pulled = np.einsum("ni,nij->nj", directions[parents], self._maps[edges])
            nodes, directions = self._of[edges], pulled[:, :-1]
            offsets = offsets[parents] + pulled[:, -1]
        return best


def drawing_box(drawing: Node) -> Array:
    nodes, indices, maps, ends = [drawing], {id(drawing): 0}, [], []
    for index, node in enumerate(nodes):  # the list grows as new nodes are met
        for child, t, p, q, *_ in node.rounded:
            if indices.setdefault(id(child), len(nodes)) == len(nodes):
                nodes.append(child)
            ends.append((index, indices[id(child)]))
            maps.append(
                [[(p + q).real, (q - p).imag, t.real], [(p + q).imag, (p - q).real, t.imag]]
            )
    into, of = np.array(ends, np.intp).reshape(-1, 2).T
    hulls = [outline_of(node) for node in nodes]
    return Bounds(np.array(maps).reshape(-1, 2, 3), into, of, hulls).box(0)
