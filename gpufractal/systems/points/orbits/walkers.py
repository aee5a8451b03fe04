"""Walkers that follow a formula: see `shaders/points/rules/orbit.glsl`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpufractal.formula.arithmetic import FLOAT, DirectArithmetic
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import FLOAT_FLOOR, Dynamics, PointSource
from gpufractal.systems.points.cloud import Rule

POOL_ROW = 128


@dataclass(frozen=True, eq=False)
class Seeds:
    """Where walkers set out from."""

    table: NDArray[np.float32]  # rows of points with their tints
    count: int
    size: float = 1.0  # of the largest coordinate

    @classmethod
    def of(cls, points: Points, tints: Points, lifted: bool = False) -> Seeds:
        """`lifted` keeps the coordinates that are too small for a float from becoming 0."""
        count, size = points.shape
        if lifted:
            points = np.sign(points) * np.abs(points).clip(FLOAT_FLOOR)
        table = np.zeros((count + -count % POOL_ROW, 4), np.float32)
        table[:count, :size], table[:count, 3] = points, tints
        return cls(table.reshape(-1, POOL_ROW, 4), count, float(np.abs(points).max(initial=0)))


@dataclass(frozen=True, eq=False)
class Walkers(PointSource):
    """A rule whose precision is the engine's to choose."""

    dynamics: Dynamics
    seeds: Seeds
    by: str
    warm_up: int
    fine_warm_up: int  # for finer numbers, which must also outlast the seeds' own rounding
    branches: int = 0
    time_step: float = 1.0
    dip: float = 1.0  # see `rounding.dip_of`
    creeps: bool = False  # whether each step leads only a little way

    def rule(self, arithmetic: DirectArithmetic, plotted: int | None = None) -> Rule:
        """With a `plotted` coordinate, each walker keeps to one value of the parameter."""
        (code, cost), fine = self.dynamics.code(arithmetic), arithmetic != FLOAT
        size, sweeps = self.dynamics.size, plotted is not None
        defines = {"BRANCHES": self.branches, "SWEEP": sweeps, "PLOTTED": plotted or 0}
        defines |= {"BY_SPEED": self.by == "speed", "BY_BRANCH": self.by == "map", "SETTLED": 0}
        defines["STIRRED"] = self.dynamics.stirred
        if fine:
            defines |= {**arithmetic.defines, "KEEPS_WORDS": 1, "SIZE": size}
            defines["BY_HEIGHT"] = self.by == "height"
        return Rule(
            "points/rules/orbit.glsl",
            dimensions=3 if size == 3 and not sweeps else 0 if fine else 2,
            kept=1 + (fine or sweeps),
            warm_up=self.fine_warm_up if fine else self.warm_up,
            creeps=self.creeps,
            cost=cost,
            formula=code,
            defines=defines,
            uniforms={
                "numbers": self.dynamics.numbers_in(arithmetic),
                "pool_size": self.seeds.count,
                "time_step": self.time_step,
            },
            tables={"pool": self.seeds.table},
        )


@dataclass(frozen=True, eq=False)
class Sweep(PointSource):
    """Walkers that each keep to one value of a parameter, which is plotted across."""

    walkers: Walkers
    plotted: int
    dip_between: Callable[[float, float], float]  # two values of the parameter
