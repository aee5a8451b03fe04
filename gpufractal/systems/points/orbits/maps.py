"""Attractors and long orbits of maps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal

import numpy as np

from gpufractal.schema.section import AUTO, setting, settled
from gpufractal.schema.values import Choice
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, Trail
from gpufractal.systems.points.orbits.iterated import Iterated, Pooled


@dataclass(frozen=True, kw_only=True)
class Map(Iterated):
    """A map of the plane or of space, whose orbits are plotted as unjoined points."""

    kind: ClassVar[str] = "map"
    color_defaults: ClassVar[Mapping[str, object]] = {"palette": "hearth", "strands": True}
    orbit_points: ClassVar[int] = 300_000

    sampling: Literal["auto", "swarm", "orbit"] = setting(
        Choice(("swarm", "orbit")),
        AUTO,
        "`swarm` covers the attractor with many orbits at once, and `orbit` follows one from each "
        "start; automatically `orbit` for a flow, and for a map that preserves area.",
        inputs=("system.formula", "system.params"),
    )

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
        moves = self.dynamics().advance(points) - points
        return np.asarray(np.linalg.norm(moves, axis=1) / self.time_step)

    def trail(self) -> Trail:
        starts = self.start_points()
        return Trail(self.dynamics().from_starts(starts), starts, settled(self.skip))

    def cloud(self, by: str) -> Trail | Pooled:
        if self.sampling == "orbit":
            return self.trail()
        return Pooled(self, 0, lambda pool: self.swarm(pool, by))


@lru_cache(maxsize=16)
def _keeps_volume(dynamics: Dynamics) -> bool:
    trials = np.random.default_rng(0).normal(size=(32, dynamics.size))
    with np.errstate(all="ignore"):
        volumes = np.abs(np.linalg.det(dynamics.jacobians(trials)))
    return bool((np.abs(volumes - 1) <= 1e-5).all())
