"""Systems whose picture is made of affine copies of itself."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal

import numpy as np

from gpufractal.schema.constants import Constant
from gpufractal.schema.section import AUTO, Auto, setting
from gpufractal.schema.values import Choice, Custom, ListOf, Real, Whole
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.base import Jumps, Points
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph, Indices
from gpufractal.systems.points.affine.map_forms import MapForm, Single, expanded, matrix_of
from gpufractal.systems.points.affine.stages import (
    Initiator,
    ShownSet,
    hull_corners,
    read_initiator,
    stage,
)
from gpufractal.systems.points.cloud import PointSystem, Rule, cached_by_value
from gpufractal.systems.shapes.drawing import MAX_DEPTH, Drawn, Node
from gpufractal.systems.tints import Tints

_SLOWEST_CONTRACTION = -1e-4


class _Depth(Whole):
    """A `Whole`, so that animations and sliders step through it, or else the word "limit"."""

    def parse(self, value: object) -> Any:
        is_limit = isinstance(value, str) and value.lower() == "limit"
        return "limit" if is_limit else super().parse(value)

    def describe(self) -> str:
        return f'{super().describe()}, or "limit"'


@dataclass(frozen=True, kw_only=True)
class GraphSystem(PointSystem, Drawn):
    sampling: Literal["stratified", "random"] = setting(
        Choice(("stratified", "random")),
        "stratified",
        "`stratified` gives each piece in view its exact share of the points, which is less noisy "
        "and zooms without limit; `random` is the plain chaos game.",
    )

    depth: int | Literal["limit"] = setting(
        _Depth(0, MAX_DEPTH),
        "limit",
        "Draws that stage with lines and polygons, in place of the limit set with points.",
    )
    threshold: float = setting(
        Real(0, 1), 0.0, "Draws the stage in which each piece has just shrunk below this ratio."
    )
    initiators: tuple[Initiator, ...] | Auto = setting(
        ListOf(Custom(read_initiator, "a shape"), 1, 64),
        AUTO,
        "The shape that a stage starts from, for each set: a list of one, two or more points, "
        "or a table of points and hidden sides, or of a radius. Automatically, the convex hull.",
    )
    copies: tuple[Single, ...] = setting(
        ListOf(MapForm(), 0, 1024), (), "Maps that each place a copy of the first set's stage."
    )

    @property
    def is_drawn(self) -> bool:
        return self.depth != "limit" or bool(self.threshold)

    def colorings(self) -> tuple[str, ...]:
        if not self.is_drawn:
            return (*super().colorings(), "map", *["address"] * self._stratified)
        if self.dimensions != 2:
            raise self.fault("depth", "stages are drawn only in the plane")
        usual = "node" if len(self.graph.masses) > 1 else "address" if not self.copies else "copy"
        return tuple(dict.fromkeys([usual, "address", "map", "node", "copy", "plain"]))

    def tints(self, by: str, seed: int) -> Tints:
        if by == "node":
            return Tints.centered(by, len(self.graph.masses))
        if by in ("copy", "orientation"):
            shown = self.placements(Arithmetic(), by)
            firsts = {each.tint: k for k, each in reversed([*enumerate(shown)])}
            title = "copy" if len(firsts) == len(shown) else "colored like copy"
            return Tints(title, [(f"{k}", shown[k].tint) for k in sorted(firsts.values())])
        return Tints.centered(by, self.map_count) if by == "map" else Tints(by)

    @property
    @abstractmethod
    def map_count(self) -> int:
        """The maps or edges that have a tint each, whether or not they are ever chosen."""

    def starting_shapes(self) -> list[Initiator]:
        if self.initiators == AUTO:
            return [read_initiator(hull_corners(points)) for points in self.graph.outlines]
        if len(self.initiators) != len(self.graph.masses):
            cause = f"there are {len(self.initiators)} for {len(self.graph.masses)} sets"
            raise self.fault("initiators", f"{cause}; one polygon is [[[0, 0], [1, 0], [0, 1]]]")
        return list(self.initiators)

    def placements(self, numbers: Arithmetic, by: str = "copy") -> list[ShownSet]:
        """Return the sets that a stage shows, each with the map that places it."""
        if self.copies:
            maps = [(0, matrix_of(form, numbers)) for form in expanded(self.copies)]
        else:
            maps = [(k, np.column_stack([np.eye(2), t])) for k, t in enumerate(self.graph.shifts)]
        # Steps of the golden ratio keep the tints of successive copies apart.
        return [ShownSet(*placed, k * 0.381966 % 1) for k, placed in enumerate(maps)]

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        placements = self.placements(numbers, by) if self.dimensions == 2 else []
        if not placements or any(len(placed.matrix) != 2 for placed in placements):
            raise self.fault("depth", "stages are drawn only in the plane")
        if self.threshold and self.depth != "limit":
            raise self.fault("threshold", "and system.depth each choose a stage; give one")
        depth = self.depth if isinstance(self.depth, int) else 0
        return stage(
            self.graph, self.starting_shapes(), placements, depth, self.threshold, numbers, by
        )

    @abstractmethod
    def build_graph(self) -> Graph: ...

    @property
    @cached_by_value
    def graph(self) -> Graph:
        """Equal systems share one graph, and with it the hulls and samples that it keeps."""
        return self.build_graph()

    @property
    def dimensions(self) -> int:
        return self.graph.dimensions

    def outline(self) -> Points:
        return self.graph.outline()

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        return self.graph.orbit(count, start, seed)

    @property
    def follows_many(self) -> bool:
        return True

    def orbit_at(self, point: tuple[float, float], count: int) -> Points:
        if not self.graph.side_by_side:
            return super().orbit_at(point, count)
        return np.array([point, *(p for p, _ in islice(self.graph.jumps(np.array(point)), count))])

    def game(self, start: Points) -> tuple[Points, Jumps]:
        return np.zeros((0, self.dimensions)), self.graph.jumps(start)

    @property
    def _stratified(self) -> bool:
        return self.sampling == "stratified" and self.graph.branches

    def default_points(self, pixels: int) -> int:
        return super().default_points(pixels) // (3 if self._stratified else 1)

    def cloud(self, by: str) -> Rule | Graph:
        return self.graph if self._stratified else self.graph.rule(by)

    def check(self) -> None:
        if self.copies and not self.is_drawn:
            raise self.fault("copies", "places a stage; give system.depth, or remove the copies")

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
