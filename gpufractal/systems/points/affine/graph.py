"""Sets that are made of affine copies of one another. An IFS is a graph with one node."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError
from gpufractal.formula.calculus import add, mul
from gpufractal.formula.following import OrbitLoop
from gpufractal.formula.tree import Name
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.base import Jumps
from gpufractal.systems.dynamics import PointSource
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.matrices import Array
from gpufractal.systems.points.alias import alias_table
from gpufractal.systems.points.cloud import Rule

Indices = NDArray[np.intp]
_INLINE_MAPS = 8  # beyond this, a table is faster than a chain of selections
_SAMPLE = 4096
_LEAST_BRANCHING = 0.01
_SOLID_AREA = 0.999


@dataclass(frozen=True, eq=False)
class Graph(PointSource):
    """Edge k puts a copy of set `of[k]` into set `into[k]`, as the share `shares[k]` of it."""

    build: Callable[[Arithmetic], NDArray[Any]]  # the maps, edges x d x (d + 1)
    into: Indices
    of: Indices
    shares: Array  # positive; they sum to 1 for each set
    masses: Array  # each set's share of the points
    tints: Array  # of each edge, from 0 to 1
    side_by_side: bool = False

    @classmethod
    def of_maps(cls, build: Callable[[Arithmetic], NDArray[Any]], weights: Array) -> Graph:
        used = np.flatnonzero(weights > 0)
        node, tints = np.zeros(len(used), np.intp), (used + 0.5) / len(weights)
        return cls(
            lambda numbers: build(numbers)[used], node, node, weights[used], np.ones(1), tints
        )

    @cached_property
    def maps(self) -> Array:
        return self.build(Arithmetic())

    @property
    def dimensions(self) -> int:
        return int(self.maps.shape[1])

    @cached_property
    def edges_into(self) -> list[Indices]:
        return [np.flatnonzero(self.into == node) for node in range(len(self.masses))]

    @cached_property
    def flows(self) -> Array:
        """How often each edge is taken."""
        return np.asarray(self.masses[self.into] * self.shares)

    @property
    def branches(self) -> bool:
        """Whether splitting into pieces soon divides the points among many."""
        return bool(-self.flows @ np.log(self.shares) > _LEAST_BRANCHING)

    @cached_property
    def solid(self) -> bool:
        """Whether the copies have area enough to cover a region of the plane."""
        areas = np.zeros((len(self.masses),) * 2)
        np.add.at(areas, (self.into, self.of), np.abs(np.linalg.det(self.maps[..., :-1])))
        return self.dimensions == 2 and bool(np.abs(np.linalg.eigvals(areas)).max() > _SOLID_AREA)

    @cached_property
    def rate(self) -> float:
        """The mean logarithm of the factor by which a step stretches distances."""
        # A group of nodes that copy one another must contract, whatever the other groups do.
        group = (self.reaches & self.reaches.T).argmax(axis=1)
        inner = np.where(group[self.into] == group[self.of], group[self.into], -1)
        # The order of maps that differ only in their shifts does not matter.
        freely = len(group) == 1 or bool((self.maps[..., :-1] == self.maps[0, :, :-1]).all())
        return max(
            affine.growth_rate(self.maps[e], self.flows[e] / self.flows[e].sum(), freely)
            for e in (inner == name for name in set(inner.tolist()) - {-1})
        )

    @cached_property
    def reaches(self) -> NDArray[np.bool_]:
        """Whether the set of a row holds copies of that of a column, at any depth."""
        steps = np.eye(len(self.masses), dtype=bool)
        steps[self.into, self.of] = True
        return np.linalg.matrix_power(steps, len(steps))

    @property
    def warm_up(self) -> int:
        return int(np.log(1e-8) / self.rate) + 7 + len(self.masses)

    @cached_property
    def sample(self) -> Array:
        """Random points of each set: nodes x points x d."""
        random = np.random.default_rng(0)
        size = max(256, _SAMPLE // len(self.masses))
        # Each entry is a map that ends on a point of some set; composing two doubles its depth.
        choices = [random.choice(e, size, p=self.shares[e]) for e in self.edges_into]
        maps, nodes = self.maps[np.array(choices)], self.of[np.array(choices)]
        for _ in range(self.warm_up.bit_length() + 2):
            partners = random.permuted(np.tile(np.arange(size), (len(nodes), 1)), axis=1)
            maps, nodes = affine.compose(maps, maps[nodes, partners]), nodes[nodes, partners]
        return np.ascontiguousarray(maps[..., -1])

    @cached_property
    def hulls(self) -> list[Array] | None:
        """The outermost points of each set, or None if the sets have no end."""
        return affine.extreme_points(self.maps, self.into, self.of, list(self.sample[:, :64]))

    @cached_property
    def outlines(self) -> list[Array]:
        """Points of each set that a picture should contain."""
        if self.hulls is not None:
            return self.hulls
        gaps = np.linalg.norm(self.sample - np.median(self.sample, axis=1, keepdims=True), axis=2)
        near = gaps <= 2 * np.quantile(gaps, 0.95, axis=1, keepdims=True)
        return [points[kept] for points, kept in zip(self.sample, near, strict=True)]

    @cached_property
    def shifts(self) -> Array:
        """Where each set is drawn. Shifts are short binary fractions, so they add exactly."""
        shifts = np.zeros((len(self.masses), self.dimensions))
        if self.side_by_side:
            low, high = (
                np.array([end(p[:, 0]) for p in self.outlines]) for end in (np.min, np.max)
            )
            gap = 0.1 * max(float((high - low).max()), 1e-9)
            unit = 2.0 ** np.floor(np.log2(gap) - 2)
            shifts[1:, 0] = np.cumsum(np.round((high[:-1] + gap - low[1:]) / unit) * unit)
        return shifts

    def outline(self) -> Array:
        return np.vstack([p + shift for p, shift in zip(self.outlines, self.shifts, strict=True)])

    @cached_property
    def edges_from(self) -> list[Indices]:
        return [np.flatnonzero(self.of == node) for node in range(len(self.masses))]

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Array:
        if not all(len(edges) for edges in self.edges_from):
            raise InputError("a random walk would end at a node of which no edge makes a copy")
        random = np.random.default_rng(seed)
        choices = [random.choice(edges, count, p=p).tolist() for edges, p in self._chances]
        edges = choices[0] if len(choices) == 1 else _walk(choices, self.into.tolist())
        rows = self.maps.reshape(len(self.maps), -1).tolist()
        first = self.sample[0, 0] if start is None else start
        return _affine_loop(self.dimensions).follow({}, first, count, map(rows.__getitem__, edges))

    @cached_property
    def _chances(self) -> list[tuple[Indices, Array]]:
        return [(e, self.flows[e] / self.flows[e].sum()) for e in self.edges_from]

    def jumps(self, start: Array) -> Jumps:
        """Walk from a place in the picture, where the sets may lie side by side."""
        random = np.random.default_rng(0)
        gaps = np.linalg.norm(self.sample + self.shifts[:, None] - start, axis=2)
        node = int(gaps.min(axis=1).argmin())
        point = start - self.shifts[node]
        sums = [np.cumsum(self.flows[edges]) for edges in self.edges_from]
        while len(edges := self.edges_from[node]):
            edge = int(edges[sums[node].searchsorted(random.random() * sums[node][-1])])
            point, node = affine.apply(self.maps[edge], point), int(self.into[edge])
            yield point + self.shifts[node], edge

    def edge_tints(self, by: str) -> Array:
        return (self.into + 0.5) / len(self.masses) if by == "node" else self.tints

    def rule(self, by: str) -> Rule:
        """Return the plain chaos game."""
        size, start = self.dimensions, self.sample[0, 0]
        if size == 2 and len(self.masses) == 1 and len(self.maps) <= _INLINE_MAPS:
            thresholds = np.minimum(np.cumsum(self.shares) * 2.0**31, 2**31 - 1)
            uniforms = {"start": start, "rows": self.maps, "thresholds": thresholds}
            return Rule(
                "points/rules/affine.glsl",
                warm_up=self.warm_up,
                defines={"MAPS": len(self.maps)},
                uniforms={**uniforms, "tints": self.edge_tints(by)},
            )
        order = np.concatenate(self.edges_from)
        table, nodes = np.zeros((len(order), 5, 4)), np.zeros((len(self.masses), 1, 2))
        table[:, :size, [*range(size), 3]] = self.maps[order]
        table[:, 3, :size] = self.shifts[self.into[order]]
        table[:, 4, 2], table[:, 4, 3] = self.into[order], self.edge_tints(by)[order]
        first = 0
        for node, edges in enumerate(self.edges_from):
            keeps, aliases = alias_table(self.flows[edges])
            end = first + len(edges)
            table[first:end, 4, 0], table[first:end, 4, 1] = keeps, np.add(aliases, first)
            nodes[node, 0], first = (first, len(edges)), end
        return Rule(
            "points/rules/graph.glsl",
            dimensions=size,
            warm_up=self.warm_up,
            uniforms={"start": np.pad(start, (0, 4 - size))},
            tables={"edges": table, "nodes": nodes},
        )


def _walk(choices: list[list[int]], into: list[int]) -> list[int]:
    """Return the edges of a walk that takes, at each node, the next of that node's choices."""
    takers = [iter(each).__next__ for each in choices]
    after, take = [takers[node] for node in into], takers[0]
    edges = []
    for _ in choices[0]:
        edges.append(edge := take())
        take = after[edge]
    return edges


@cache
def _affine_loop(size: int) -> OrbitLoop:
    """Its drives are the rows of a matrix [A | t]."""
    point, rows = "xyz"[:size], [[f"{k}{j}" for j in range(size + 1)] for k in range(size)]
    step = []
    for *factors, shift in rows:
        products = (mul(Name(a), Name(x)) for a, x in zip(factors, point, strict=True))
        step.append(reduce(add, [*products, Name(shift)]))
    return OrbitLoop("real", tuple(point), tuple(step), size, tuple(n for row in rows for n in row))
