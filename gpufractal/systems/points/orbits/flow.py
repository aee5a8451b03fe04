"""Trajectories and attractors of differential equations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, Literal

import numpy as np

from gpufractal.formula.calculus import add, div, mul
from gpufractal.formula.tree import Name, Node, number, substitute
from gpufractal.schema.section import setting
from gpufractal.schema.values import Choice, Real
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, Trail
from gpufractal.systems.points.orbits.maps import Map

_DT = Name("@dt")
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, kw_only=True)
class Flow(Map):
    """A velocity field, whose trajectories are drawn as lines or as a density."""

    kind: ClassVar[str] = "flow"
    color_defaults: ClassVar[Mapping[str, object]] = {"palette": "glacier", "strands": True}
    orbit_points: ClassVar[int] = 30_000
    is_map: ClassVar[bool] = False

    method: Literal["rk4", "euler"] = setting(
        Choice(("rk4", "euler")), "rk4", "Classical Runge-Kutta steps, or Euler's."
    )
    dt: float = setting(Real(1e-9, 1e3), 0.01, "The time that one step takes.")

    @property
    def time_step(self) -> float:
        return self.dt

    @property
    def _settling_steps(self) -> int:
        return int(min(max(50 / self.dt, 1000), 10_000))

    @property
    def draws_lines(self) -> bool:
        return self.single_orbit

    def _natural_sampling(self) -> str:
        return "orbit"

    def colorings(self) -> tuple[str, ...]:
        # A trajectory keeps passing its own past, where ages would blur into one color.
        options = super().colorings()
        return tuple(dict.fromkeys(["speed", *options])) if options[0] == "age" else options

    def dynamics(self) -> Dynamics:
        field = super().dynamics()
        step = _step(field.variables, field.step, self.method)
        return replace(field, step=step, values=(*field.values, (_DT.name, self.dt)))

    def staggered(self, points: Points) -> Points:
        """Move each on by part of a step. Orbits that all kept the same beat would draw beads."""
        whole = self.dynamics()
        partial = replace(whole, values=whole.values[:-1], extra=_DT.name)
        return partial.advance(points, self.dt * (np.arange(len(points)) * _GOLDEN % 1))

    def trail(self) -> Trail:
        return replace(super().trail(), joined=True, curved=self.method == "rk4", time_step=self.dt)


@lru_cache(maxsize=16)
def _step(variables: tuple[str, ...], field: tuple[Node, ...], method: str) -> tuple[Node, ...]:
    def moved(velocity: Sequence[Node], time: Node) -> list[Node]:
        pairs = zip(variables, velocity, strict=True)
        return [add(Name(name), mul(time, rate)) for name, rate in pairs]

    def velocity_at(point: Sequence[Node]) -> list[Node]:
        place = dict(zip(variables, point, strict=True))
        return [substitute(tree, place) for tree in field]

    if method == "euler":
        return tuple(moved(field, _DT))
    second = velocity_at(moved(field, div(_DT, number(2))))
    third = velocity_at(moved(second, div(_DT, number(2))))
    stages = zip(field, second, third, velocity_at(moved(third, _DT)), strict=True)
    total = [add(add(a, d), mul(number(2), add(b, c))) for a, b, c, d in stages]
    return tuple(moved(total, div(_DT, number(6))))
