"""Systems whose picture is made of affine copies of itself."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from gpufractal.schema.constants import Constant
from gpufractal.schema.section import AUTO, Auto, setting
from gpufractal.schema.values import Choice
from gpufractal.systems import affine
from gpufractal.systems.base import Points
from gpufractal.systems.cloud import PointSystem, Rule
from gpufractal.systems.graph import Graph, Indices

_SLOWEST_CONTRACTION = -1e-4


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

    @property
    def _stratified(self) -> bool:
        return self.sampling == "stratified" and self.graph.branches

    def colorings(self) -> tuple[str, ...]:
        return (*super().colorings(), "map", *["address"] * self._stratified)

    def default_points(self, pixels: int) -> int:
        return super().default_points(pixels) // (3 if self._stratified else 1)

    def cloud(self, by: str) -> Rule | Graph:
        return self.graph if self._stratified else self.graph.rule(by)

    def check_probabilities(self, given: tuple[Constant, ...] | Auto, count: int, of: str) -> None:
        if given == AUTO:
            return
        weights = [float(weight) for weight in given]
        if len(weights) != count:
            cause = f"there are {len(weights)} for {count} {of}"
            raise self.fault("probabilities", f'{cause}; give one each, or "auto"')
        if min(weights) < 0:
            index = weights.index(min(weights))
            raise self.fault("probabilities", f"item {index} is negative; use 0 or more")
        if sum(weights) == 0:
            raise self.fault("probabilities", "all are 0; at least one must be chosen")

    def check_contraction(self, key: str, item: str, used: Indices) -> None:
        if self.graph.rate > _SLOWEST_CONTRACTION:
            stretch = affine.stretches(self.graph.maps)[:, 0]
            cause = f"{item} {used[stretch.argmax()]} scales lengths by up to {stretch.max():.3g}"
            raise self.fault(
                key,
                f"the system is expanding or does not contract ({cause}), so it has no "
                "attractor; make a, b, c and d smaller",
            )


@lru_cache(maxsize=16)
def _graph_of(system: GraphSystem) -> Graph:
    """Equal systems share one graph, and with it the hulls and samples that it keeps."""
    return system.build_graph()
