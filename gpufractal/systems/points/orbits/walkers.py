"""Walkers that follow a formula: see `shaders/points/rules/orbit.glsl`."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpufractal.formula.arithmetic import FLOAT, DirectArithmetic
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import FLOAT_FLOOR, LOOP_LIMIT, Dynamics, Follow, PointSource
from gpufractal.systems.flows.return_map import ReturnMap
from gpufractal.systems.points.cloud import Rule

POOL_ROW = 128


@dataclass(frozen=True, eq=False)
class Seeds:
    """Where walkers set out from."""

    table: NDArray[np.float32]  # rows of places with their tints; below, each 4 of the `rest`
    count: int
    size: float = 1.0  # of the largest coordinate

    @classmethod
    def of(cls, dynamics: Dynamics, points: Points, tints: Points, lifted: bool = False) -> Seeds:
        """`lifted` keeps the coordinates that are too small for a float from becoming 0."""
        count, shown, rest = len(points), dynamics.pictured, dynamics.rest
        if lifted:
            points = np.sign(points) * np.abs(points).clip(FLOAT_FLOOR)
        table = np.zeros((count + -count % POOL_ROW, 4 + len(rest) + -len(rest) % 4), np.float32)
        table[:count, : len(shown)], table[:count, 3] = points[:, shown], tints
        table[:count, 4 : 4 + len(rest)] = points[:, rest]
        layers = table.reshape(len(table), -1, 4).swapaxes(0, 1).reshape(-1, POOL_ROW, 4)
        return cls(layers, count, float(np.abs(points[:, shown]).max(initial=0)))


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
        size, sweeps = len(self.dynamics.pictured), plotted is not None
        defines = {"BRANCHES": self.branches, "SWEEP": sweeps, "PLOTTED": plotted or 0}
        defines |= {"BY_SPEED": self.by == "speed", "BY_BRANCH": self.by == "map", "SETTLED": 0}
        defines["STIRRED"] = self.dynamics.stirred
        defines["ANGLES"] = bool(self.dynamics.angles)
        rest = -(-len(self.dynamics.rest) * arithmetic.words // 4)
        # A step that is a loop, even of one round, must not be written out many times.
        looped = isinstance(self.dynamics, ReturnMap)
        if fine:
            defines |= {**arithmetic.defines, "KEEPS_WORDS": 1, "SIZE": size}
            defines["BY_HEIGHT"] = self.by == "height"
        return Rule(
            "points/rules/orbit.glsl",
            dimensions=3 if size == 3 and not sweeps else 0 if fine else 2,
            kept=2 + rest if rest else 1 + (fine or sweeps),
            most_moves=LOOP_LIMIT // self.dynamics.most_substeps if looped else 0,
            warm_up=self.fine_warm_up if fine else self.warm_up,
            creeps=self.creeps,
            cost=cost,
            formula=code,
            defines=defines,
            uniforms={
                **self.dynamics.uniforms_in(arithmetic),
                "periods": self.dynamics.pictured_periods,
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
    # Gives the outline, where the host would be too slow to follow the orbits for it.
    framed: Callable[[Follow], Generator[float, None, Points]] | None = None
