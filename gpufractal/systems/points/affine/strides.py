"""Graphs of the same measures in which one edge stands for several, so that zooming is quick.

A map that only turns or mirrors makes a piece as large as its parent, so splitting would never
end, and a slow spiral takes a hundred splits to halve.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.affine.matrices import Array

_MOST_RUNS, _MOST_EDGES = 256, 4096
_SLOW = 0.9
Run = tuple[int, tuple[int, ...]]  # the node that it starts from, and its edges from the outside in
Stride = tuple[int, tuple[int, ...], float]  # the same, and its share of that node


@lru_cache(maxsize=8)
def in_strides(graph: Graph) -> Graph:
    """Return a graph whose maps shrink faster, or else `graph` itself."""
    return _with_spirals_unrolled(_without_isometries(graph))


def _with_spirals_unrolled(graph: Graph) -> Graph:
    ratios = affine.stretches(graph.maps)[:, 0]
    slow = (graph.into == graph.of) & (ratios > _SLOW) & (ratios < 1 - 1e-9)
    if not slow.any():
        return graph
    strides: list[Stride] = []
    for node, edges in enumerate(graph.edges_into):
        own: list[Stride] = [(node, (edge,), graph.shares[edge]) for edge in edges.tolist()]
        if slow[edges].sum() == 1:
            place = int(slow[edges].argmax())
            (_, loop, share), before, after = own[place], own[:place], own[place + 1 :]
            for _ in range(min(int(np.log(0.5) / np.log(ratios[loop])), _MOST_RUNS // len(edges))):
                own = [*before, *((node, loop + word, share * p) for _, word, p in own), *after]
        strides += own
    return _graph_of(strides, graph)


def _without_isometries(graph: Graph) -> Graph:
    """Where they form a small group, join each run of rigid maps to the shrinking one after it."""
    rigid = np.asarray((np.abs(affine.stretches(graph.maps) - 1) < 1e-12).all(axis=1))
    found = _distinct_runs(graph, rigid) if rigid.any() else None
    if found is None:
        return graph
    runs, steps = found
    # The chance of passing through each run, summed over all the words that equal it.
    visits = np.linalg.solve(np.eye(len(runs)) - steps, [float(not word) for _, word in runs])
    edges = [
        (start, (*word, edge), visit * graph.shares[edge])
        for (start, word), visit in zip(runs, visits, strict=True)
        for edge in graph.edges_into[graph.of[word[-1]] if word else start].tolist()
        if not rigid[edge]
    ]
    return _graph_of(edges, graph)


def _graph_of(strides: list[Stride], graph: Graph) -> Graph:
    if len(strides) > _MOST_EDGES:
        return graph
    into, words, shares = zip(*strides, strict=True)

    def build(numbers: Arithmetic) -> NDArray[Any]:
        maps = graph.build(numbers)
        products = {(edge,): matrix for edge, matrix in enumerate(maps)}
        for word in words:
            for end in range(2, len(word) + 1):
                if word[:end] not in products:
                    outer = products[word[: end - 1]]
                    products[word[:end]] = affine.compose(outer, maps[word[end - 1]])
        return np.array([products[word] for word in words])

    of, tints = graph.of[[word[-1] for word in words]], graph.tints[[word[0] for word in words]]
    return Graph(build, np.array(into), of, np.array(shares), graph.masses, tints)


def _distinct_runs(graph: Graph, rigid: NDArray[np.bool_]) -> tuple[list[Run], Array] | None:
    """Return one word for each product of rigid maps, and the chances of going between them."""
    size, scale = graph.dimensions, float(np.abs(graph.maps[..., -1]).max()) or 1.0
    runs: list[Run] = [(node, ()) for node in range(len(graph.masses))]
    ends = [(node, node) for node, _ in runs]
    products = np.tile(np.eye(size, size + 1), (_MOST_RUNS, 1, 1))
    steps, tolerance = np.zeros((_MOST_RUNS, _MOST_RUNS)), 1e-13 * np.append(np.ones(size), scale)
    for index, (start, word) in enumerate(runs):  # which grows as it is read
        edges = graph.edges_into[ends[index][1]]
        for edge in edges[rigid[edges]].tolist():
            product, end = affine.compose(products[index], graph.maps[edge]), int(graph.of[edge])
            equal = (np.abs(products[: len(runs)] - product) < tolerance).all(axis=(1, 2))
            known = (k for k in np.flatnonzero(equal).tolist() if ends[k] == (start, end))
            if (target := next(known, len(runs))) == len(runs):
                if target == _MOST_RUNS:
                    return None
                runs.append((start, (*word, edge)))
                ends.append((start, end))
                products[target] = product
            steps[target, index] += graph.shares[edge]
    steps = steps[: len(runs), : len(runs)]
    return (runs, steps) if np.abs(np.linalg.eigvals(steps)).max() < 1 - 1e-9 else None
