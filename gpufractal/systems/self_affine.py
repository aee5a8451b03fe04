"""Systems whose picture is made of affine copies of itself."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from gpufractal.schema.section import setting
from gpufractal.schema.values import Choice
from gpufractal.systems.base import Points
from gpufractal.systems.cloud import PointSystem, Rule
from gpufractal.systems.graph import Graph

SLOWEST_CONTRACTION = -1e-4


@dataclass(frozen=True, kw_only=True)
class GraphSystem(PointSystem):
    sampling: Literal["stratified", "random"] = setting(
        Choice(("stratified", "random")),
        "stratified",
        "`stratified` gives each piece in view its exact share of the points, which is less noisy "
        "and zooms without limit; `random` is the plain chaos game.",
    )

    @abstractmethod
    def build_graph(self) -> Graph: ...

    @property
    def graph(self) -> Graph:
        return _graph_of(self)

    @property
    def dimensions(self) -> int:
        return self.graph.dimensions

    def outline(self) -> Points:
        return self.graph.outline()

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        return self.graph.orbit(count, start, seed)

    def cloud(self) -> Rule | Graph:
        stratified = self.sampling == "stratified" and self.graph.branches
        return self.graph if stratified else self.graph.rule()


@lru_cache(maxsize=16)
def _graph_of(system: GraphSystem) -> Graph:
    """Equal systems share one graph, and with it the hulls and samples that it keeps."""
    return system.build_graph()
