"""What the systems that plot the orbits of a formula share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpufractal.formula.following import leading
from gpufractal.formula.tree import Domain, Node
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting, settled
from gpufractal.schema.values import Whole
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Angle, Dynamics, PointSource, bounded, with_wrapping
from gpufractal.systems.formulas import (
    COORDINATES,
    FORMULA,
    FormulaSystem,
    with_fixed_exponents,
)
from gpufractal.systems.points.cloud import PointSystem, cached_by_value
from gpufractal.systems.points.orbits.rounding import dip_of, guarded
from gpufractal.systems.points.orbits.starts import first_free, trial_starts
from gpufractal.systems.points.orbits.walkers import Seeds, Walkers
from gpufractal.systems.state import POINTS
from gpufractal.systems.tints import Tints, point_names

POOL_MOMENTS = 256
ALL_ESCAPE = (
    "all orbits escape or turn NaN, so there seems to be no attractor; "
    "change system.params or system.starts"
)
_PILOTS = 64
_MIX = np.array([1, 1 / 3])  # of the first coordinates, so that no symmetry hides a gap
_WINDOW = 32  # moments at each end of a pool
_MOST_PILOT_SKIP = 20_000


@dataclass(frozen=True, eq=False)
class Pool:
    """Points on the attractors that the starts lead to, found by some pilots."""

    points: Points
    owners: NDArray[np.intp]  # the index of each point's start
    moments: NDArray[np.intp]
    survival: float  # the share of the pilots that stayed bounded
    starts: int

    @classmethod
    def of(cls, history: Points, owners: NDArray[np.intp], lasting: NDArray[np.bool_]) -> Pool:
        """`history` is moments x pilots x coordinates, and `lasting` those that stay bounded."""
        alive = lasting & bounded(history).all(axis=0)
        kept = np.asfortranarray(history[:, alive].reshape(-1, history.shape[2]))
        moments = np.arange(len(history)).repeat(alive.sum())
        starts = int(owners.max()) + 1
        return cls(kept, np.tile(owners[alive], len(history)), moments, float(alive.mean()), starts)

    @cached_property
    def dip(self) -> float:
        return dip_of(self.points, self.owners)

    @cached_property
    def moments_to_part(self) -> float:
        """How long weak chaos will yet take to spread pilots that still fly together; else 0."""
        first = self.owners == self.owners[0]
        moments, x = self.moments[first], self.points[:, :2][first] @ _MIX[: self.points.shape[1]]
        counts = np.bincount(moments, minlength=POOL_MOMENTS).clip(1)
        gaps = np.abs(x - (np.bincount(moments, x, POOL_MOMENTS) / counts)[moments])
        spreads = np.log(np.bincount(moments, gaps, POOL_MOMENTS) / counts + 1e-300)
        early, late = spreads[:_WINDOW].mean(), spreads[-_WINDOW:].mean()
        lacking = math.log(x.std() + 1e-300) - early
        if late - early < 1.2 or not 1.5 < lacking < 25:
            return 0
        return float(lacking * (POOL_MOMENTS - _WINDOW) / (late - early))

    @cached_property
    def cautions(self) -> list[str]:
        if self.survival < 0.1:
            return [f"nearly {ALL_ESCAPE}" if len(self.points) else ALL_ESCAPE]
        owned = (self.points[self.owners == index] for index in range(self.starts))
        return settling_cautions([*filter(len, owned)] if self.starts > 1 else [self.points])


@dataclass(frozen=True, eq=False)
class Pooled(PointSource):
    """A cloud that waits for a pool, which is the engine's to find."""

    system: Iterated
    branches: int
    given: Callable[[Pool], PointSource]  # for a pool that has points


@dataclass(frozen=True, kw_only=True)
class Iterated(FormulaSystem, PointSystem):
    formula: str | tuple[str, ...] = setting(
        FORMULA, REQUIRED, "A list with a formula for each coordinate, or one in a complex z."
    )
    starts: tuple[tuple[float, ...], ...] | Auto = setting(
        POINTS,
        AUTO,
        "Where orbits begin; automatically, at a point near the origin whose orbit is bounded.",
        inputs=("system",),
    )
    skip: int | Auto = setting(
        Whole(0, 10**7),
        AUTO,
        "Steps before an orbit's points are plotted; automatically none for a single orbit.",
        inputs=("system",),
    )

    @property
    def domain(self) -> Domain:
        return "complex" if isinstance(self.formula, str) else "real"

    @property
    def coordinates(self) -> tuple[str, ...]:
        return ("z",) if isinstance(self.formula, str) else COORDINATES[: len(self.formula)]

    @property
    def is_map(self) -> bool:
        """Whether the formula is itself the step."""
        return not getattr(self, "is_flow", False)

    @property
    def circles(self) -> tuple[Angle, ...]:
        return ()

    @property
    def shown(self) -> tuple[int, ...]:
        """The coordinates that are plotted."""
        return tuple(range(min(self.dimensions, 3)))

    @property
    def in_space(self) -> bool:
        return len(self.shown) == 3

    @property
    def extra(self) -> str:
        """The name that the formula may use beside its variables and parameters."""
        return "@extra"

    @property
    def dimensions(self) -> int:
        return 2 if self.domain == "complex" else len(self.coordinates)

    def axis_names(self) -> tuple[str, ...]:
        names = ("Re z", "Im z") if self.domain == "complex" else self.coordinates
        return tuple(names[k] for k in self.shown)

    def check(self) -> None:
        self.check_params(self.coordinates, self.domain)
        self.trees()
        for index, start in enumerate(() if self.starts == AUTO else self.starts):
            if len(start) != self.dimensions and (len(start), self.domain) != (1, "complex"):
                cause = f"item {index} has {len(start)} coordinates"
                raise self.fault("starts", f"{cause}, but the formula has {self.dimensions}")

    def formula_trees(self) -> Sequence[Node]:
        texts = [self.formula] if isinstance(self.formula, str) else self.formula
        names = [*self.coordinates, *[self.extra] * self.extra.isidentifier()]
        return [self.read("formula", text, names, self.domain) for text in texts]

    def trees(self) -> Sequence[Node]:
        return self.formula_trees()

    @cached_by_value
    def as_written(self) -> Dynamics:
        """Return the formula itself: a map before its angles are wrapped, or a velocity."""
        values = {name: v for name, v in self.params.numbers().items() if name != self.extra}
        step = tuple(with_fixed_exponents(tree, values) for tree in self.formula_trees())
        parts = self.domain, self.coordinates, step, tuple(values.items()), self.extra
        return Dynamics(*parts, angles=self.circles, shown=self.shown)

    @cached_by_value
    def small_steps(self) -> Dynamics:
        """Return the map, or one step of a flow's method."""
        written = self.as_written()
        return guarded(replace(written, step=with_wrapping(written.step, written.angles)))

    def dynamics(self) -> Dynamics:
        """Return what leads from one plotted point to the next."""
        return self.small_steps()

    def start_points(self) -> Points:
        """Return the first states."""
        starts = [(*start, 0.0)[: self.dimensions] for start in settled(self.starts)]
        return self.dynamics().states_at(np.array(starts, np.float64))

    def extras(self, shape: int | tuple[int, ...], random: np.random.Generator) -> Points:
        """Return values of the extra name for as many steps."""
        return np.zeros(shape)

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        dynamics = self.dynamics()
        first = self.start_points()[0] if start is None else dynamics.states_at(np.array(start).T)
        extras = (
            self.extras(count, np.random.default_rng(seed))
            if self.extra.isidentifier()
            else np.zeros(count)
        )
        states = dynamics.from_starts(first).follow(first, extras)
        return leading(states, self.dimensions)

    @property
    def follows_many(self) -> bool:
        return not self.dynamics().stirred  # whether that is so depends on each start

    @cached_by_value
    def bounded_start(self) -> tuple[float, ...]:
        """Return the first of some trial starts whose orbit stays bounded for a while."""
        random, dynamics = np.random.default_rng(0), self.small_steps()
        trials = dynamics.states_at(trial_starts(self.dimensions, random))
        start = first_free(dynamics, trials, self.extras((300, len(trials)), random))
        return start[: self.dimensions]

    def pilot_steps(self) -> tuple[int, int, int]:
        """Return the steps before a pool's first moment, between two moments, and in all."""
        # Points from many moments cover a closed curve, where points from one would stay in step.
        stride = min(max(int(0.25 / self.time_step), 1), 25)
        skip = min(settled(self.skip), _MOST_PILOT_SKIP)
        return skip, stride, skip + POOL_MOMENTS * stride + 64

    def why_lost(self) -> list[str]:
        """Name what else than escape may have ended all orbits."""
        return []

    def pilots(self, random: np.random.Generator) -> tuple[Points, NDArray[np.intp]]:
        """Return states beside the starts, and the index of each one's start."""
        starts = self.start_points()
        owners = np.repeat(np.arange(len(starts)), max(8, _PILOTS // len(starts)))
        nudges = random.normal(size=(len(owners), starts.shape[1]))
        # On a closed curve of a section, pilots that kept in step would draw beads.
        size = 1e-6 if self.dynamics().most_substeps == 1 else 3e-4
        return starts[owners] * (1 + size * nudges), owners

    @cached_by_value
    def pool(self) -> Pool:
        """Return the pool that the host finds."""
        random, dynamics = np.random.default_rng(0), self.dynamics()
        points, owners = self.pilots(random)
        skip, stride, steps = self.pilot_steps()
        history: list[Points] = []
        for step in range(-skip, steps - skip):
            points = dynamics.advance(points, self.extras(len(points), random))
            if step >= 0 and step % stride == 0 and len(history) < POOL_MOMENTS:
                history.append(points)
        return Pool.of(np.array(history), owners, bounded(points))

    def swarm(self, pool: Pool, by: str, branches: int = 0) -> Walkers:
        """Return walkers that set out from the pool, and go back there if they escape."""
        # Walkers set out along the pool's few orbits, and would draw those until they have parted.
        skip, parting = settled(self.skip), int(np.clip(20 / self.time_step, 100, 2000))
        warm_up = max(min(skip, parting), skip - _MOST_PILOT_SKIP)
        if skip >= parting and not branches:
            slow = min(pool.moments_to_part * self.pilot_steps()[1] / parting, 8)
            warm_up = max(warm_up, parting * round(slow))
        seeds, fine, creeps = self._seeds(pool), max(warm_up, skip), self.creeps
        return Walkers(
            self.dynamics(), seeds, by, warm_up, fine, branches, self.time_step, pool.dip, creeps
        )

    @cached_by_value
    def _seeds(self, pool: Pool) -> Seeds:
        tints = (pool.owners + 0.5) / pool.starts
        return Seeds.of(self.dynamics(), self.staggered(pool.points), tints, pool.dip < 1e-20)

    @property
    def creeps(self) -> bool:
        """Whether each step leads only a little way."""
        return False

    def staggered(self, points: Points) -> Points:
        """Return a pool's points as walkers should set out from them."""
        return points

    @property
    def time_step(self) -> float:
        return 1.0

    def tints(self, by: str, seed: int) -> Tints:
        starts = settled(self.starts)
        return Tints.centered("start", len(starts), point_names(starts))

    def outline(self) -> Points:
        return self.outline_of(self.pool())

    def outline_of(self, pool: Pool) -> Points:
        return (pool.points if len(pool.points) else self.start_points())[:, self.shown]


def settling_cautions(orbits: Sequence[Points]) -> list[str]:
    """Warn if the late points that each start leads to are all the same."""

    def is_one_point(points: Points) -> bool:
        return bool(np.ptp(points, axis=0).max() <= 1e-6 * max(1.0, np.abs(points).max()))

    if not orbits or not all(is_one_point(points) for points in orbits):
        return []
    place = ", ".join(f"{round(value, 6) + 0:g}" for value in orbits[0][-1])
    where = "the point" if is_one_point(np.vstack(orbits)) else "points, the first on"
    return [
        f"all orbits settle on {where} ({place}), so there is little to see; "
        "change system.params or system.starts"
    ]
