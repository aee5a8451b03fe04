"""Attractors and long orbits of maps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal

import numpy as np

from gpufractal.formula.tokens import FormulaError, tokenize
from gpufractal.formula.tree import Domain
from gpufractal.schema.section import AUTO, setting, settled
from gpufractal.schema.values import Choice
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, Trail
from gpufractal.systems.points.orbits.iterated import Iterated, Pooled
from gpufractal.systems.state import NAMES, StateSpace


@dataclass(frozen=True, kw_only=True)
class Map(StateSpace, Iterated):
    """A map, whose orbits are plotted as unjoined points."""

    kind: ClassVar[str] = "map"
    color_defaults: ClassVar[Mapping[str, object]] = {"palette": "hearth", "strands": True}
    orbit_points: ClassVar[int] = 300_000

    sampling: Literal["auto", "swarm", "orbit"] = setting(
        Choice(("swarm", "orbit")),
        AUTO,
        "`swarm` covers the attractor with many orbits at once, and `orbit` follows one from each "
        "start; automatically `orbit` for a flow, and for a map that preserves area.",
        inputs=("system.formula", "system.params", "system.strobe", "system.section"),
    )
    axes: tuple[str, ...] = setting(
        NAMES, (), "The two or three coordinates that are drawn, if they are not the first ones."
    )

    @property
    def domain(self) -> Domain:
        """One formula is in a complex z, unless it is in x or its coordinate has a name."""
        if not isinstance(self.formula, str) or self.variables or self.angles:
            return "real"
        words = _words_in(self.formula) - self.params.keys()
        return "real" if "x" in words and "z" not in words else "complex"

    @property
    def coordinates(self) -> tuple[str, ...]:
        return ("z",) if self.domain == "complex" else super().coordinates

    @property
    def shown(self) -> tuple[int, ...]:
        return tuple(self.index_of("axes", name) for name in self.axes) or super().shown

    def check(self) -> None:
        self.check_coordinates()
        if self.axes and not (len(set(self.shown)) == len(self.axes) and len(self.axes) in (2, 3)):
            raise self.fault("axes", "must name two or three different coordinates")
        super().check()

    def orbit_at(self, point: tuple[float, float], count: int) -> Points:
        start = self.start_points()[0, : self.dimensions]
        start[list(self.shown)] = point
        return self.orbit(count, self.completed(start), 0)[:, self.shown]

    def completed(self, start: Points) -> tuple[float, ...]:
        """Return the start that a point of the picture names, given the first one's other parts."""
        return tuple(start.tolist())

    def check_pointing(self) -> None:
        if self.in_space or self.dimensions < 2:
            super().check_pointing()

    def automatic(self) -> dict[str, object]:
        sampling = self._natural_sampling() if self.sampling == AUTO else self.sampling
        values = {"sampling": sampling, "skip": 0 if sampling == "orbit" else self._settling_steps}
        return {**values, "starts": [list(self.bounded_start())]} if self.starts == AUTO else values

    @property
    def _settling_steps(self) -> int:
        return 1000

    def _natural_sampling(self) -> str:
        return "orbit" if _keeps_volume(self.dynamics()) else "swarm"

    @property
    def single_orbit(self) -> bool:
        return self.sampling == "orbit"

    def colorings(self) -> tuple[str, ...]:
        several = len(settled(self.starts)) > 1
        usual = "start" if several else "age" if self.sampling == "orbit" else "density"
        options = ("density", "speed", "height", "start", *["age"] * (self.sampling == "orbit"))
        return tuple(dict.fromkeys([usual, *options]))

    def default_points(self, pixels: int) -> int:
        # The picture of a single orbit changes with its length, so that must not follow the size.
        if self.sampling == "orbit":
            return self.orbit_points * len(settled(self.starts))
        return super().default_points(pixels)

    def speeds(self, points: Points) -> Points:
        dynamics = self.dynamics()
        if self.shown != tuple(range(dynamics.size)):  # the points are not whole states
            points = self.pool().points
        moves = dynamics.gaps(dynamics.advance(points), points)[:, self.shown]
        return np.asarray(np.linalg.norm(moves, axis=1) / self.time_step)

    def trail(self) -> Trail:
        starts = self.start_points()
        return Trail(self.dynamics().from_starts(starts), starts, settled(self.skip))

    def cloud(self, by: str) -> Trail | Pooled:
        if self.dimensions < 2:
            remedy = 'give one for y too, or draw a map of x alone with kind "bifurcation"'
            raise self.fault("formula", f"has one coordinate; {remedy}")
        if self.sampling == "orbit":
            return self.trail()
        return Pooled(self, 0, lambda pool: self.swarm(pool, by))


@lru_cache(maxsize=64)
def _words_in(text: str) -> frozenset[str]:
    try:
        return frozenset(token.text.casefold() for token in tokenize(text) if token.kind == "name")
    except FormulaError:  # which parsing reports
        return frozenset()


@lru_cache(maxsize=16)
def _keeps_volume(dynamics: Dynamics) -> bool:
    trials = np.random.default_rng(0).normal(size=(32, dynamics.size))
    with np.errstate(all="ignore"):
        volumes = np.abs(np.linalg.det(dynamics.jacobians(trials)))
    return bool((np.abs(volumes - 1) <= 1e-5).all())
