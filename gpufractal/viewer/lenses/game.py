"""The chaos game, one jump at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpufractal.errors import InputError
from gpufractal.systems.base import Points, System
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.affine.self_affine import GraphSystem
from gpufractal.systems.points.chaos_game import ChaosGame

Jumps = Iterator[tuple[Points, int]]  # where each lands, and the map or vertex that it chose
UNKNOWN = -1  # the choice of a jump that aims at no vertex
MOST_POINTS = 20_000
_MOST_REFUSALS = 5000


def check(system: System) -> None:
    if not isinstance(system, GraphSystem | ChaosGame):
        raise InputError("The chaos game is played by ifs, tile, digraph and chaos-game systems")


def graph_jumps(graph: Graph, start: Points) -> Jumps:
    """Walk from a place in the picture, where the sets may lie side by side."""
    random = np.random.default_rng(0)
    gaps = np.linalg.norm(graph.sample + graph.shifts[:, None] - start, axis=2)
    node = int(gaps.min(axis=1).argmin())
    point = start - graph.shifts[node]
    sums = [np.cumsum(graph.flows[edges]) for edges in graph.edges_from]
    while len(edges := graph.edges_from[node]):
        edge = int(edges[sums[node].searchsorted(random.random() * sums[node][-1])])
        point, node = affine.apply(graph.maps[edge], point), int(graph.into[edge])
        yield point + graph.shifts[node], edge


def _vertex_jumps(game: ChaosGame, vertices: Points, point: Points) -> Jumps:
    attempt, refusals = game.player(point[None], 0), 0
    while refusals < _MOST_REFUSALS:
        landings, moved = attempt()
        refusals = 0 if moved[0] else refusals + 1
        if moved[0]:
            # The player keeps its choice to itself, but a plain jump points at it.
            ways = vertices - point
            along = ways @ (landings[0] - point) / (np.linalg.norm(ways, axis=1) + 1e-300)
            aimed = along.max() >= np.linalg.norm(landings[0] - point) * (1 - 1e-9)
            point = landings[0]
            yield point, int(along.argmax()) if aimed else UNKNOWN


class Game:
    """`points` have landed. The next jump has gone the share `phase` of its way to `target`."""

    def __init__(self, system: System) -> None:
        check(system)
        self.system, self.phase, self.count = system, 0.0, 1
        self._points = np.zeros((MOST_POINTS, system.dimensions))
        self._choices = np.zeros(MOST_POINTS, np.intp)
        self._points[0] = start = system.outline()[-1]
        self.vertices = np.zeros((0, system.dimensions))
        if isinstance(system, ChaosGame):
            given = system.vertices
            self.vertices = system.first_points(given if isinstance(given, int) else len(given))
            self._jumps = _vertex_jumps(system, self.vertices, start)
        elif isinstance(system, GraphSystem):
            self._jumps = graph_jumps(system.graph, start)
        self.target = next(self._jumps, None)

    @property
    def points(self) -> Points:
        return self._points[: self.count]

    @property
    def choices(self) -> np.typing.NDArray[np.intp]:
        return self._choices[: self.count]

    def advance(self, jumps: float) -> None:
        self.phase += jumps
        while self.phase >= 1 and self.target is not None:
            self._points[self.count], self._choices[self.count] = self.target
            self.count, self.phase = self.count + 1, self.phase - 1
            self.target = next(self._jumps, None) if self.count < MOST_POINTS else None
