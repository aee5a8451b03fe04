"""Attractors and long orbits of maps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.tokens import FormulaError, tokenize
from gpufractal.formula.tree import Domain
from gpufractal.schema.section import AUTO, setting, settled
from gpufractal.schema.values import Choice, Text
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, Trail
from gpufractal.systems.movable import MovablePoint, listed_points
from gpufractal.systems.points.orbits.iterated import Iterated, Pooled
from gpufractal.systems.points.orbits.plots import Plot, cobweb, series
from gpufractal.systems.state import NAMES, StateSpace
from gpufractal.systems.tints import Tints

_PLOTTED_STEPS, _PLOTTED_FLOW_STEPS = 80, 3000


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
        inputs=(
            "system.formula",
            "system.params",
            "system.strobe",
            "system.section",
            "system.plot",
        ),
    )
    axes: tuple[str, ...] = setting(
        NAMES, (), "The two or three coordinates that are drawn, if they are not the first ones."
    )
    plot: Literal["auto", "orbits", "cobweb", "series"] = setting(
        Choice(("orbits", "cobweb", "series")),
        AUTO,
        "`cobweb` draws an orbit between a map's graph and the diagonal, and `series` a "
        "coordinate against time; automatically `cobweb` for a map of one coordinate.",
    )
    plotted: str = setting(Text(), "", "The coordinate of a series, if it is not the first.")

    @property
    def is_plot(self) -> bool:
        return self.plot in ("cobweb", "series") or self.dimensions == 1

    def movable_points(self) -> list[MovablePoint]:
        starts = self.starts if self.starts != AUTO and self.shown == (0, 1) else ()
        return super().movable_points() + listed_points("start", "system.starts", starts)

    @property
    def in_space(self) -> bool:
        return super().in_space and not self.is_plot

    @property
    def _upward(self) -> int:
        return self.index_of("plotted", self.plotted) if self.plotted else 0

    def _check_plot(self) -> None:
        if self.plot == "orbits" and self.dimensions == 1:
            raise self.fault("plot", 'one coordinate fills no plane; use "cobweb" or "series"')
        if self.plot == "cobweb" and self.dimensions > 1:
            raise self.fault("plot", 'a cobweb needs a map of one real coordinate; use "series"')
        if self.plot == "series" and self.domain == "complex":
            raise self.fault(
                "plot", "a series needs real coordinates; write the formula in x and y"
            )
        if self.plotted and self.plot != "series":
            raise self.fault("plotted", 'belongs to a series; set system.plot to "series"')
        if self.is_plot and self.sampling == "swarm":
            raise self.fault("sampling", "a plot follows one orbit from each start; remove the key")
        self.axis_names()

    def cautions(self) -> list[str]:
        idle = "system.axes has no effect on a series; system.plotted names its coordinate"
        return super().cautions() + [idle] * bool(self.is_plot and self.axes)

    def axis_names(self) -> tuple[str, ...]:
        if not self.is_plot:
            return super().axis_names()
        name = self.coordinates[self._upward]
        if self.plot == "series":
            return "t" if self.creeps else "n", name
        return f"{name}(n)", f"{name}(n + 1)"

    def viewpoint(self) -> dict[str, object]:
        return {"fit": "stretch"} if self.plot == "series" else super().viewpoint()

    def tints(self, by: str, seed: int) -> Tints:
        plot = self._plot() if self.is_plot else None
        return plot.tints(settled(self.starts)) if plot else super().tints(by, seed)

    def _plot(self) -> Plot:
        return series(self.trail(), self._upward) if self.plot == "series" else cobweb(self.trail())

    @property
    def domain(self) -> Domain:
        """One formula is in a complex z, unless it is in x or its coordinate has a name."""
        if not isinstance(self.formula, str) or self.named or self.angles:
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
        self._check_plot()

    def orbit_at(self, point: tuple[float, float], count: int) -> Points:
        start = self.start_points()[0, : self.dimensions]
        start[list(self.shown)] = point
        return self.orbit(count, self.completed(start), 0)[:, self.shown]

    def completed(self, start: Points) -> tuple[float, ...]:
        """Return the start that a point of the picture names, given the first one's other parts."""
        return tuple(start.tolist())

    def check_pointing(self) -> None:
        if self.is_plot:
            raise InputError("A plot shows its orbits already; change system.starts to see others")
        if self.in_space:
            super().check_pointing()

    def automatic(self) -> dict[str, object]:
        sampling: str = "orbit" if self.is_plot else self.sampling
        sampling = self._natural_sampling() if sampling == AUTO else sampling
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
        if self.is_plot:
            return "start", "density"
        several = len(settled(self.starts)) > 1
        usual = "start" if several else "age" if self.sampling == "orbit" else "density"
        options = ("density", "speed", "height", "start", *["age"] * (self.sampling == "orbit"))
        return tuple(dict.fromkeys([usual, *options]))

    def default_points(self, pixels: int) -> int:
        if self.is_plot:
            return (_PLOTTED_FLOW_STEPS if self.creeps else _PLOTTED_STEPS) * len(
                settled(self.starts)
            )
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

    def cloud(self, by: str) -> Trail | Pooled | Plot:
        if self.is_plot:
            return self._plot()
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
