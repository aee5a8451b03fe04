"""Bifurcation diagrams."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.parse import is_name
from gpufractal.formula.tree import Domain, names_in
from gpufractal.schema.section import AUTO, REQUIRED, setting, settled
from gpufractal.schema.values import Choice, Text
from gpufractal.systems.base import Points, corners
from gpufractal.systems.dynamics import bounded
from gpufractal.systems.formulas import COORDINATES
from gpufractal.systems.points.cloud import cached_by_value
from gpufractal.systems.points.orbits.iterated import Iterated
from gpufractal.systems.points.orbits.rounding import dip_of
from gpufractal.systems.points.orbits.starts import start_for_any_parameter
from gpufractal.systems.points.orbits.walkers import Seeds, Sweep, Walkers

_SEARCHED = 8.0  # the automatic view looks this far on either side of 0


@dataclass(frozen=True, kw_only=True)
class Bifurcation(Iterated):
    """Where a map's orbit ends up (upward), for each value of one parameter (across)."""

    kind: ClassVar[str] = "bifurcation"
    # A cycle is hundreds of times as dense as the chaos beside it, and would flatten its tones.
    color_defaults: ClassVar[Mapping[str, object]] = {
        "palette": "hearth",
        "strands": True,
        "headroom": 1.0,
    }
    least_dimensions: ClassVar[int] = 1

    parameter: str = setting(Text(), REQUIRED, "The name of the parameter that runs across.")
    plotted: str = setting(Choice(COORDINATES), "x", "The coordinate that is plotted upward.")

    @property
    def domain(self) -> Domain:
        return "real"

    @property
    def variables(self) -> tuple[str, ...]:
        return COORDINATES[: 1 if isinstance(self.formula, str) else len(self.formula)]

    @property
    def extra(self) -> str:
        return self.parameter

    def check(self) -> None:
        if not is_name(self.parameter) or self.parameter in self.variables:
            raise self.fault("parameter", "must be a name in the formula other than x, y and z")
        super().check()
        if self.parameter not in names_in(*self.trees()):
            raise self.fault("parameter", f"the formula does not use {self.parameter}")
        if self.plotted not in self.variables:
            raise self.fault("plotted", f"the formula has no {self.plotted}")

    @property
    def in_space(self) -> bool:
        return False

    def axis_names(self) -> tuple[str, ...]:
        return self.parameter, self.plotted

    def viewpoint(self) -> dict[str, object]:
        return {"fit": "stretch"}

    def automatic(self) -> dict[str, object]:
        if self.starts != AUTO:
            return {"skip": 2000}
        start = [0.4] if self.dimensions == 1 else list(start_for_any_parameter(self.dynamics()))
        return {"skip": 2000, "starts": [start]}

    def colorings(self) -> tuple[str, ...]:
        return "density", "speed", "start"

    def speeds(self, points: Points) -> Points:
        return np.array([0.0, float(np.ptp(points[:, 1]))])

    def extras(self, shape: int | tuple[int, ...], random: np.random.Generator) -> Points:
        if self.parameter not in self.params:
            raise self.fault("params", f"an orbit needs a value of {self.parameter}")
        return np.full(shape, float(self.params[self.parameter]))

    @cached_by_value
    def outline(self) -> Points:
        """Frame the longest stretch of bounded orbits that do not come to rest, and its lead-in."""
        values = np.linspace(-_SEARCHED, _SEARCHED, 1601)
        dynamics, points = self.dynamics(), np.tile(self.start_points()[0], (len(values), 1))
        history = [points := dynamics.advance(points, values) for _ in range(700)]
        alive, tail = (
            bounded(points),
            np.array(history[-200:])[..., COORDINATES.index(self.plotted)],
        )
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

    def cloud(self, by: str) -> Sweep:
        starts, skip = self.start_points(), settled(self.skip)
        walkers = Walkers(self.dynamics(), Seeds.of(starts, np.zeros(len(starts))), by, skip, skip)
        return Sweep(walkers, COORDINATES.index(self.plotted), self._dip_between)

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
