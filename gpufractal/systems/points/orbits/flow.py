"""Trajectories, attractors and sections of differential equations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from gpufractal.formula.tree import Node
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, Trail
from gpufractal.systems.flows.settings import Flowing
from gpufractal.systems.flows.steps import DT
from gpufractal.systems.points.cloud import cached_by_value
from gpufractal.systems.points.orbits.maps import Map

_GOLDEN = (5**0.5 - 1) / 2
_SETTLING_RETURNS, _RETURNS_IN_ORBIT = 100, 2000


@dataclass(frozen=True, kw_only=True)
class Flow(Flowing, Map):
    """A velocity field, whose trajectories are drawn as lines, as a density or in section."""

    kind: ClassVar[str] = "flow"
    color_defaults: ClassVar[Mapping[str, object]] = {"palette": "glacier", "strands": True}
    orbit_points: ClassVar[int] = 30_000

    def check(self) -> None:
        if self.domain == "complex" and (self.has_returns or self.conserved):
            key = "strobe" if self.strobe else "section" if self.section else "conserved"
            raise self.fault(key, "needs real coordinates; write the formula in x and y")
        if self.dimensions < 2 and self.plot != "series":
            raise self.fault("formula", 'has one coordinate; set system.plot to "series"')
        super().check()
        self.check_flow()

    def formula_trees(self) -> Sequence[Node]:
        if self.domain == "complex":
            return super().formula_trees()
        return [self.read_in_time("formula", text) for text in self.texts]

    def trees(self) -> Sequence[Node]:
        return [*self.formula_trees(), *self.flow_trees().values()]

    @property
    def time_step(self) -> float:
        return 1.0 if self.has_returns else self.dt

    @property
    def creeps(self) -> bool:
        return not self.has_returns

    @property
    def _settling_steps(self) -> int:
        if self.has_returns:
            return 0 if self.conserved else _SETTLING_RETURNS
        return int(min(max(50 / self.dt, 1000), 10_000))

    @property
    def draws_lines(self) -> bool:
        return self.single_orbit and not self.has_returns

    def _natural_sampling(self) -> str:
        return "swarm" if self.has_returns else "orbit"

    def default_points(self, pixels: int) -> int:
        usual = super().default_points(pixels)
        if self.is_plot or not self.has_returns:
            return usual
        if self.single_orbit:
            return usual // self.orbit_points * _RETURNS_IN_ORBIT
        return max(2 * pixels, 50_000)

    def colorings(self) -> tuple[str, ...]:
        options = super().colorings()
        if self.has_returns:
            return tuple(name for name in options if name != "speed")
        # A trajectory keeps passing its own past, where ages would blur into one color.
        return tuple(dict.fromkeys(["speed", *options])) if options[0] == "age" else options

    @cached_by_value
    def small_steps(self) -> Dynamics:
        return self.integrated(self.as_written())

    @cached_by_value
    def dynamics(self) -> Dynamics:
        return self.return_map(self.as_written()) if self.has_returns else self.small_steps()

    def staggered(self, points: Points) -> Points:
        """Move each on by part of a step. Orbits that all kept the same beat would draw beads."""
        if self.has_returns:
            return points
        whole = self.dynamics()
        partial = replace(whole, values=whole.values[:-1], extra=DT.name)
        return partial.advance(points, self.dt * (np.arange(len(points)) * _GOLDEN % 1))

    def trail(self) -> Trail:
        if self.has_returns:
            return super().trail()
        return replace(super().trail(), joined=True, curved=self.method == "rk4", time_step=self.dt)
