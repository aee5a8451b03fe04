"""Bifurcation diagrams."""

from __future__ import annotations

import math
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, Literal

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.parse import is_name
from gpufractal.formula.tree import Domain, Node, names_in
from gpufractal.schema.section import AUTO, REQUIRED, setting, settled
from gpufractal.schema.values import Choice, Text
from gpufractal.systems.base import Points, corners
from gpufractal.systems.dynamics import Dynamics, Follow, bounded, follow_on_host
from gpufractal.systems.flows.settings import MapOrFlow
from gpufractal.systems.points.cloud import cached_by_value
from gpufractal.systems.points.orbits.iterated import Iterated
from gpufractal.systems.points.orbits.plots import (
    MOST_FOR_EXPONENTS,
    ExponentSweep,
    Plot,
    exponents,
)
from gpufractal.systems.points.orbits.rounding import dip_of
from gpufractal.systems.points.orbits.starts import start_for_any_parameter
from gpufractal.systems.points.orbits.walkers import Seeds, Sweep, Walkers
from gpufractal.systems.tints import Tints
from gpufractal.waiting import drain

_AVERAGED_STEPS, _AVERAGED_FLOW_STEPS = 5000, 40_000
_SEARCHED = 8.0  # the automatic view looks this far on either side of 0


@dataclass(frozen=True, kw_only=True)
class Bifurcation(MapOrFlow, Iterated):
    """Where an orbit ends up (upward), for each value of one parameter (across)."""

    kind: ClassVar[str] = "bifurcation"
    # A cycle is hundreds of times as dense as the chaos beside it, and would flatten its tones.
    color_defaults: ClassVar[Mapping[str, object]] = {
        "palette": "hearth",
        "strands": True,
        "headroom": 1.0,
    }

    parameter: str = setting(Text(), REQUIRED, "The name of the parameter that runs across.")
    plotted: str = setting(
        Text(), "x", "The coordinate that is plotted upward; without an x, the first."
    )
    plot: Literal["orbits", "lyapunov"] = setting(
        Choice(("orbits", "lyapunov")),
        "orbits",
        "`lyapunov` draws the largest Lyapunov exponent against the parameter.",
    )

    @property
    def is_plot(self) -> bool:
        return self.plot == "lyapunov"

    @property
    def single_orbit(self) -> bool:
        return self.is_plot

    def tints(self, by: str, seed: int) -> Tints:
        return self._plot().tints(settled(self.starts)) if self.is_plot else super().tints(by, seed)

    def _plot(self) -> Plot:
        steps, dt = self.small_steps(), self.dt if self.flow else 1
        skip = settled(self.skip) * self.dynamics().usual_substeps
        # Small steps keep the time, even where it begins anew at each strobe.
        starts = steps.states_at(self.start_points()[:, : self.dimensions])
        lines = ExponentSweep(steps, starts, skip, dt, self._dip_between)
        return exponents(lines, self.outline)

    @property
    def domain(self) -> Domain:
        return "real"

    @property
    def varying(self) -> tuple[str, ...]:
        return (self.parameter,)

    @property
    def upward(self) -> int:
        """The index of the plotted coordinate."""
        name = self.plotted if self.plotted in self.coordinates else self.plotted.strip().lower()
        return self.index_of("plotted", name) if name != "x" or "x" in self.coordinates else 0

    @property
    def shown(self) -> tuple[int, ...]:
        return super().shown if self.upward < 3 else (self.upward,)

    @property
    def extra(self) -> str:
        return self.parameter

    def check(self) -> None:
        self.check_coordinates()
        if not is_name(self.parameter) or self.parameter in self.coordinates:
            others = ", ".join(self.named) or "x, y and z"
            raise self.fault("parameter", f"must be a name in the formula other than {others}")
        self.check_flow()
        super().check()
        if self.conserved:
            raise self.fault("conserved", "a diagram shows attractors, and such a flow has none")
        if self.parameter not in names_in(*self.trees()):
            raise self.fault("parameter", f"the formula does not use {self.parameter}")
        if self.is_plot and self.dimensions > MOST_FOR_EXPONENTS:
            cause = f"exponents are drawn for up to {MOST_FOR_EXPONENTS} coordinates"
            raise self.fault("plot", f"{cause}; `analyze` gives them for one value")
        self.axis_names()

    def formula_trees(self) -> Sequence[Node]:
        return [self.read_in_time("formula", text) for text in self.texts]

    def trees(self) -> Sequence[Node]:
        return [*self.formula_trees(), *self.flow_trees().values()]

    @cached_by_value
    def small_steps(self) -> Dynamics:
        return self.integrated(self.as_written()) if self.flow else super().small_steps()

    @cached_by_value
    def dynamics(self) -> Dynamics:
        return self.return_map(self.as_written()) if self.flow else self.small_steps()

    def default_points(self, pixels: int) -> int:
        if self.is_plot:
            return _AVERAGED_FLOW_STEPS if self.flow else _AVERAGED_STEPS
        return max(8 * pixels, 50_000) if self.flow else super().default_points(pixels)

    @property
    def in_space(self) -> bool:
        return False

    def axis_names(self) -> tuple[str, ...]:
        upward = self.coordinates[self.upward]
        return self.parameter, "λ" if self.is_plot else upward

    def viewpoint(self) -> dict[str, object]:
        return {"fit": "stretch"}

    def automatic(self) -> dict[str, object]:
        skip = {"skip": 200 if self.flow else 2000}
        if self.starts != AUTO:
            return {**skip}
        start = [0.4] if self.dimensions == 1 else list(start_for_any_parameter(self.small_steps()))
        return {**skip, "starts": [start]}

    def colorings(self) -> tuple[str, ...]:
        return ("start", "density") if self.is_plot else ("density", "speed", "start")

    def speeds(self, points: Points) -> Points:
        return np.array([0.0, float(np.ptp(points[:, 1]))])

    def extras(self, shape: int | tuple[int, ...], random: np.random.Generator) -> Points:
        if self.parameter not in self.params:
            raise self.fault("params", f"an orbit needs a value of {self.parameter}")
        return np.full(shape, float(self.params[self.parameter]))

    @cached_by_value
    def outline(self) -> Points:
        return drain(self._framed(follow_on_host))

    def _framed(self, follow: Follow) -> Generator[float, None, Points]:
        """Frame the longest stretch of bounded orbits that do not come to rest, and its lead-in."""
        count, skip, kept = (161, 120, 40) if self.flow else (1601, 500, 200)
        values = np.linspace(-_SEARCHED, _SEARCHED, count)
        states = np.column_stack([np.tile(self.start_points()[0], (count, 1)), values])
        tails = yield from follow(self.dynamics().carrying_extra(), states, skip, kept)
        alive, tail = bounded(tails[-1]), tails[..., self.upward]
        with np.errstate(all="ignore"):
            low, high = tail.min(axis=0), tail.max(axis=0)
            lively: Any = alive & (high - low > 1e-2 * (1e-3 + np.abs(high)))
        lively = lively if lively.any() else alive
        if not lively.any():
            return corners(0, 1, 0, 1)
        starts, ends = np.flatnonzero(np.diff(lively, prepend=False, append=False)).reshape(-1, 2).T
        best = np.argmax((ends - starts) * np.where(values[starts] >= 0, 1.5, 1))
        lead = (ends[best] - starts[best]) // 6
        shown = np.arange(max(starts[best] - lead, 0), min(ends[best] + lead, len(values)))
        shown = shown[alive[shown]]
        return corners(values[shown[0]], values[shown[-1]], low[shown].min(), high[shown].max())

    def check_pointing(self) -> None:
        raise InputError("A bifurcation diagram shows its orbits already, one in each column")

    def cloud(self, by: str) -> Sweep | Plot:
        if self.is_plot:
            return self._plot()
        starts, skip = self.start_points(), settled(self.skip)
        seeds = Seeds.of(self.dynamics(), starts, np.zeros(len(starts)))
        walkers = Walkers(self.dynamics(), seeds, by, skip, skip)
        framed = self._framed if self.flow else None
        return Sweep(walkers, self.shown.index(self.upward), self._dip_between, framed)

    def _dip_between(self, low: float, high: float) -> float:
        if not self.dynamics().floored:
            return 1.0
        # Rounded outward, so that the frames of a drag share an answer.
        unit = 2.0 ** math.floor(math.log2(max(high - low, 1e-3 * abs(high), 1e-30) / 16))
        return _dip(self, math.floor(low / unit) * unit, math.ceil(high / unit) * unit)


@lru_cache(maxsize=16)
def _dip(system: Bifurcation, low: float, high: float) -> float:
    dynamics, starts = system.dynamics(), system.start_points()
    values, points = np.linspace(low, high, 64).repeat(len(starts)), np.tile(starts, (64, 1))
    tail = np.array([points := dynamics.advance(points, values) for _ in range(320)][192:])
    tail = tail[:, bounded(tail).all(axis=0)]
    return dip_of(tail.reshape(-1, dynamics.size), np.tile(np.arange(tail.shape[1]), len(tail)))
