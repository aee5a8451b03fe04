"""The similarity dimension, and Falconer's for maps that stretch unevenly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph, Indices
from gpufractal.systems.points.affine.matrices import Array

_MOST_PRODUCTS, _LONGEST_PRODUCT = 20_000, 12
_HIGHEST = 4096.0


@dataclass(frozen=True, eq=False)
class Level:
    """All compositions of one length."""

    logs: Array  # of their singular values, the largest first
    cells: Indices  # where each belongs in the flattened matrix of nodes
    nodes: int

    @property
    def contracts(self) -> bool:
        return bool(self.logs.max() < -1e-12)

    def pressure(self, s: float) -> float:
        """Return the logarithm of the spectral radius of the summed singular value functions."""
        size = self.logs.shape[1]
        powers = np.clip(s - np.arange(size), 0, 1) if s <= size else np.full(size, s / size)
        terms = self.logs @ powers
        sums = np.bincount(self.cells, np.exp(terms - terms.max()), self.nodes**2)
        radius = np.abs(np.linalg.eigvals(sums.reshape(self.nodes, -1))).max()
        return float(terms.max() + np.log(max(radius, 1e-300)))

    def root(self) -> float | None:
        return _root(self.pressure, 0, _HIGHEST) if self.contracts else None


def are_similarities(maps: Array) -> bool:
    values = affine.stretches(maps)
    return bool(np.allclose(values[:, -1], values[:, 0], rtol=1e-5, atol=0))


def levels(graph: Graph) -> Iterator[Level]:
    linear, nodes = graph.maps[..., :-1], len(graph.masses)
    products, into, of = linear, graph.into, graph.of
    for _ in range(_LONGEST_PRODUCT):
        values = np.linalg.svd(products, compute_uv=False)
        yield Level(np.log(np.maximum(values, 1e-300)), into * nodes + of, nodes)
        if np.bincount(graph.into, minlength=nodes)[of].sum() > _MOST_PRODUCTS:
            return
        outer, inner = np.nonzero(of[:, None] == graph.into)
        products, into, of = products[outer] @ linear[inner], into[outer], graph.of[inner]


def falconer(graph: Graph) -> tuple[float | None, float, list[float | None]]:
    """Return an estimate of the limit of the s_k, how far off that may be, and the s_k."""
    found = list(levels(graph))
    sequence = [level.root() for level in found]
    known = [s for s in sequence if s is not None]
    if not known:
        return None, 0.0, sequence
    # The limit is at least that of similarities with the same determinants.
    first, upper = found[0], min(known)
    even = np.repeat(first.logs.mean(axis=1, keepdims=True), first.logs.shape[1], axis=1)
    lower = _root(replace(first, logs=even).pressure, 0, upper)
    # The s_k err by a constant over k. The ratio of two sums cancels that constant.
    limits = [
        _crossing(late, early, upper)
        for early, late in zip(found[:-2][-3:], found[2:][-3:], strict=True)
        if early.contracts
    ]
    limit = limits[-1] if limits else upper
    error = max(upper - limit, limit - lower)
    if len(limits) > 1:  # what is left of the error fades no slower than 1/k
        error = min(error, len(found) * float(np.abs(np.diff(limits)).max()))
    return limit, round(error, 10), sequence


def _crossing(late: Level, early: Level, upper: float) -> float:
    return _root(lambda s: late.pressure(s) - early.pressure(s), 0, upper)


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    while high - low > 1e-12 * max(high, 1):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return round(high, 10)
