"""Directed-graph systems: several sets, each made of copies of the others."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, plain, setting
from gpufractal.schema.values import Custom, Flag, ListOf, Text, Whole, as_sequence
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph, Indices
from gpufractal.systems.points.affine.map_forms import MAX_MAPS, Family, MapForm, Single, matrix_of
from gpufractal.systems.points.affine.matrices import Array
from gpufractal.systems.points.affine.self_affine import GraphSystem
from gpufractal.systems.points.cloud import cached_by_value

MAX_NODES = 64


@dataclass(frozen=True)
class Edge:
    into: int | str
    of: int | str
    map: Single

    def plain(self) -> object:
        rest = plain(self.map)
        return [self.into, self.of, *(rest if isinstance(rest, list) else [rest])]


def _read_edge(value: object) -> Edge:
    if isinstance(value, Edge):
        return value
    items = as_sequence(value)
    if items is None or len(items) < 3:
        raise InputError("expected [u, v, a, b, c, d, e, f], which puts a copy of set v into set u")
    form = MapForm().parse(items[2] if len(items) == 3 else items[2:])
    if isinstance(form, Family):
        raise InputError("an edge takes one map, not a family")
    into, of = (
        end if isinstance(end, str) else Whole(0, MAX_NODES - 1).parse(end) for end in items[:2]
    )
    return Edge(into, of, form)


@dataclass(frozen=True, kw_only=True)
class Digraph(GraphSystem):
    """Sets, the nodes of a graph, whose edges each put an affine copy of one into another."""

    kind: ClassVar[str] = "digraph"

    edges: tuple[Edge, ...] = setting(
        ListOf(Custom(_read_edge, "an edge"), 1, MAX_MAPS),
        REQUIRED,
        "[u, v, a, b, c, d, e, f] puts a copy of set v into set u; a table may stand for the map.",
    )
    nodes: tuple[str, ...] = setting(
        ListOf(Text(), 0, MAX_NODES),
        (),
        "Names of the sets, which edges may use in place of indices.",
    )
    probabilities: tuple[Constant, ...] | Auto = setting(
        ListOf(Scalar(), 1, MAX_MAPS, r"\s*,\s*"),
        AUTO,
        "The weight of each edge among those with the same v; automatically, even coverage.",
        inputs=("system.edges", "system.nodes"),
    )
    overlay: bool = setting(Flag(), False, "Draws the sets in one place, and not side by side.")

    def check(self) -> None:
        super().check()
        into, _ = self._ends()
        if len({len(matrix_of(edge.map, Arithmetic())) for edge in self.edges}) > 1:
            raise self.fault("edges", "some maps are of the plane and some of space")
        self.check_probabilities(self.probabilities, len(self.edges), "edges")
        for node in sorted(set(range(self._count)) - set(into[self._used].tolist())):
            name = f"{node} ({quoted(self.nodes[node])})" if self.nodes else node
            remedy = f"add an edge that begins [{node}, ...] and has a probability above 0"
            raise self.fault("edges", f"node {name} has no edge into it, so it is empty; {remedy}")
        self.check_contraction("edges", "edge", self._used)
        if self.sampling == "random" and not self._connected:
            raise self.fault("sampling", "a random walk cannot reach every node from every other")

    @property
    def _count(self) -> int:
        return len(self.nodes) or 1 + int(np.max(self._ends()))

    @property
    def _used(self) -> Indices:
        if self.probabilities == AUTO:
            return np.arange(len(self.edges))
        return np.flatnonzero(Arithmetic().array(self.probabilities) > 0)

    def _ends(self) -> tuple[Indices, Indices]:
        def index(place: int, end: int | str) -> int:
            if isinstance(end, str) and end in self.nodes:
                return self.nodes.index(end)
            if isinstance(end, int) and (end < len(self.nodes) or not self.nodes):
                return end
            hint = suggestion(str(end), self.nodes) or "; add it to system.nodes"
            raise self.fault("edges", f"item {place}: there is no node {quoted(end)}{hint}")

        ends = np.array([[index(k, e.into), index(k, e.of)] for k, e in enumerate(self.edges)])
        return ends[:, 0], ends[:, 1]

    def _by_nodes(self, values: Array) -> Array:
        """Sum a value of each used edge into a matrix, at [into, of]."""
        matrix, (into, of) = np.zeros((self._count,) * 2), self._ends()
        np.add.at(matrix, (into[self._used], of[self._used]), values)
        return matrix

    @property
    def _connected(self) -> bool:
        steps = (self._by_nodes(np.ones(len(self._used))) > 0) + np.eye(self._count) > 0
        return bool(np.linalg.matrix_power(steps, self._count).all())

    def _matrices(self, numbers: Arithmetic) -> NDArray[Any]:
        return np.array([matrix_of(self.edges[k].map, numbers) for k in self._used])

    @cached_by_value
    def _weights(self) -> Array:
        """Return each used edge's weight; if connected, its chance at the node that it copies."""
        into, of = (ends[self._used] for ends in self._ends())
        if self.probabilities != AUTO:
            weights = Arithmetic().array(self.probabilities)[self._used]
        else:
            maps = self._matrices(Arithmetic())
            ratios = np.maximum(affine.stretches(maps).prod(axis=1), 1e-4) ** (1 / maps.shape[1])
            low, high = 0.0, 16.0
            for _ in range(48):  # the dimension, at which the matrix neither grows nor shrinks
                middle = (low + high) / 2
                grows = np.abs(np.linalg.eigvals(self._by_nodes(ratios**middle))).max() > 1
                low, high = (middle, high) if grows else (low, middle)
            weights = ratios**low
            if self._connected:
                weights = weights * _perron(self._by_nodes(weights).T)[into]
        return np.asarray(weights / np.bincount(of, weights)[of] if self._connected else weights)

    @property
    def map_count(self) -> int:
        return len(self.edges)

    def build_graph(self) -> Graph:
        into, of = (ends[self._used] for ends in self._ends())
        weights = self._weights()
        masses = np.full(self._count, 1 / self._count)
        if self._connected:
            masses = _perron(self._by_nodes(weights))
        flows = weights * masses[of]
        shares, tints = flows / np.bincount(into, flows)[into], (self._used + 0.5) / len(self.edges)
        return Graph(self._matrices, into, of, shares, masses, tints, not self.overlay)

    def automatic(self) -> dict[str, object]:
        if self.probabilities != AUTO:
            return {}
        return {"probabilities": [float(f"{weight:.9g}") for weight in self._weights()]}

    def colorings(self) -> tuple[str, ...]:
        return super().colorings() if self.is_drawn else ("node", *super().colorings())


def _perron(matrix: Array) -> Array:
    """Return the positive right eigenvector, scaled to sum to 1."""
    values, vectors = np.linalg.eig(matrix)
    vector = np.maximum(np.abs(vectors[:, values.real.argmax()]), 1e-300)
    return np.asarray(vector / vector.sum())
