"""Trajectories, attractors and sections of differential equations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.tree import Name, Node
from gpufractal.schema.section import AUTO
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, Trail, bounded
from gpufractal.systems.flows.settings import Flowing
from gpufractal.systems.flows.steps import DT
from gpufractal.systems.points.cloud import cached_by_value
from gpufractal.systems.points.orbits.maps import Map

_GOLDEN = (5**0.5 - 1) / 2
_TRIALS, _TRIAL_STEPS, _SPREAD_STARTS = 256, 500, 32
_STRAYING = 2e-3  # of a step's length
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
        return max(8 * pixels, 50_000)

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

    def _on_surface(self, points: Points) -> Points:
        """Solve for one coordinate, so that `conserved` is 0; NaN where it cannot be."""
        if not self.conserved:
            return points
        values, names = self.params.numbers(), self.coordinates
        trees = self.lifted([*map(Name, names)], [names[k] for k in self.shown])
        solved = evaluator(trees, [*values, *names], "real")(
            *values.values(), *points.T[: len(names)]
        )
        return np.column_stack([*solved, *points.T[len(names) :]])

    def start_points(self) -> Points:
        if not bounded(starts := self._on_surface(super().start_points())).any():
            raise self.fault(
                "starts", "none can be moved to where system.conserved is 0; give others"
            )
        return starts

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        if self.conserved and start is not None:
            given = np.array(start, np.float64)
            with np.errstate(all="ignore"):
                moved = self._on_surface(given.T.reshape(-1, len(given))).T.reshape(given.shape)
            start = tuple(np.where(np.isclose(moved, given, 1e-12, 1e-12), given, moved))
        return super().orbit(count, start, seed)

    def why_lost(self) -> list[str]:
        ended = "orbits that stop crossing system.section upward end too"
        return self.haste() or [ended] * bool(self.section)

    def completed(self, start: Points) -> tuple[float, ...]:
        return super().completed(self._on_surface(start[None])[0])

    def cautions(self) -> list[str]:
        known = self.conserved and self.starts != AUTO
        lost = np.flatnonzero(~bounded(self.start_points())) if known else ()
        cause = "cannot be moved to where system.conserved is 0, and are left out"
        items = ", ".join(map(str, lost))
        own = [f"system.starts: items {items} {cause}"] * bool(items)
        return super().cautions() + own + [self.too_coarse("the trajectory")] * self._strays()

    def _strays(self) -> bool:
        """Compare single steps with two of half the size, since chaos parts any longer runs.

        Euler's are not judged, as some pictures live on their errors.
        """
        return self.method == "rk4" and not self.has_returns and self._step_error() > _STRAYING

    @cached_by_value
    def _step_error(self) -> float:
        """Return the error of the worse steps, as a share of their length."""
        partial, starts = self._steps_of_any_size(), self.start_points()
        with np.errstate(all="ignore"):
            start = starts[bounded(starts).argmax()]
            points = self.small_steps().follow(start, np.zeros(_TRIAL_STEPS))
            points = points[bounded(points)]
            coarse = partial.advance(points, self.dt)
            fine = partial.advance(partial.advance(points, self.dt / 2), self.dt / 2)
            errors, lengths, sizes = (
                np.linalg.norm(each[:, : self.dimensions], axis=1)
                for each in (coarse - fine, fine - points, points)
            )
            shares = errors / (lengths + 1e-9 * sizes)  # at rest, all of a step is rounding
        shares = shares[np.isfinite(shares)]
        return float(np.quantile(shares, 0.75)) if shares.size else 0.0

    def automatic(self) -> dict[str, object]:
        values = super().automatic()
        if self.conserved and self.has_returns and self.starts == AUTO:
            values["starts"] = self._spread_starts()
        return values

    @cached_by_value
    def _spread_starts(self) -> list[list[float]]:
        """Nothing attracts on such a surface, so it takes many starts to show it."""
        random, step, plane = np.random.default_rng(0), self.small_steps(), list(self.shown[:2])
        places = random.uniform(-1, 1, (_TRIALS, 2)) * np.geomspace(0.05, 50, _TRIALS)[:, None]
        for _ in range(2):  # the second time, evenly over what the first has found
            trials = np.zeros((_TRIALS, step.size))
            trials[:, plane] = places
            trials = ends = self._on_surface(trials)
            for _ in range(_TRIAL_STEPS):
                ends = step.advance(ends)
            with np.errstate(invalid="ignore"):
                sizes = [np.abs(each[:, : self.dimensions]).max(axis=1) for each in (trials, ends)]
                trials = trials[sizes[1] < 4 * sizes[0]]
            if not len(trials):
                raise self.fault(
                    "conserved", "no bounded orbit was found where it is 0; give system.starts"
                )
            found = trials[:, plane]
            places = random.uniform(found.min(axis=0), found.max(axis=0), (_TRIALS, 2))
        starts = trials[:_SPREAD_STARTS, : self.dimensions].round(4)
        return sorted(starts.tolist(), key=lambda start: start[plane[0]])

    def staggered(self, points: Points) -> Points:
        """Move each on by part of a step. Orbits that all kept the same beat would draw beads."""
        if self.has_returns:
            return points
        return self._steps_of_any_size().advance(
            points, self.dt * (np.arange(len(points)) * _GOLDEN % 1)
        )

    def _steps_of_any_size(self) -> Dynamics:
        whole = self.small_steps()
        return replace(whole, values=whole.values[:-1], extra=DT.name)

    def trail(self) -> Trail:
        if self.has_returns:
            return super().trail()
        return replace(super().trail(), joined=True, curved=self.method == "rk4", time_step=self.dt)
