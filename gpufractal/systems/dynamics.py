"""One step of a system that is given by formulas, for the host and for shaders."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from gpufractal.formula.arithmetic import DOUBLE, FLOAT, DirectArithmetic
from gpufractal.formula.calculus import add, differential, mul, sub
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.following import OrbitLoop, branching
from gpufractal.formula.routines import Layout, Routines, Slots, layout_of, packed
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Domain,
    Name,
    Node,
    call,
    number,
    substitute,
)
from gpufractal.systems.base import Points

# Rounds of all loops in one run of a shader, with room to spare: Mesa 22 silently stops at 65,535.
LOOP_LIMIT = 60_000
GONE = 1e12  # an orbit this far out has escaped
FLOAT_FLOOR, _DOUBLE_FLOOR = 1e-36, 1e-300
_STIRRED_BIT = {"float": 17, "multifloat": 37, "double": 41}


class Angle(NamedTuple):
    """A coordinate that goes round a circle, on which `low` and `high` are one place."""

    coordinate: int
    low: float
    high: float


def floor_of(arithmetic: DirectArithmetic) -> float:
    """Return a size that is just short of underflow."""
    return _DOUBLE_FLOOR if arithmetic.double else FLOAT_FLOOR


def with_wrapping(point: Sequence[Node], angles: Sequence[Angle]) -> tuple[Node, ...]:
    trees = list(point)
    for k, low, high in angles:
        turns = call("floor", mul(number(1 / (high - low)), sub(trees[k], number(low))))
        trees[k] = sub(trees[k], mul(number(high - low), turns))
    return tuple(trees)


@dataclass(frozen=True)
class Dynamics:
    """`step` may also use the name `extra`: a branch's number, or a parameter that varies."""

    domain: Domain
    variables: tuple[str, ...]
    step: tuple[Node, ...]
    values: tuple[tuple[str, complex], ...]
    extra: str = "@extra"
    # Guards against rounding, which `rounding.guarded` sets.
    stirred: bool = False  # a factor just below 1 refills the last bits before each step
    floored: tuple[int, ...] = ()  # coordinates that stop short of underflow
    angles: tuple[Angle, ...] = ()  # `step` keeps them between their ends
    shown: tuple[int, ...] = ()  # the coordinates in a picture, if they are not the first three
    clocked: bool = False  # whether the last variable is the time
    most_substeps: int = 1  # rounds of a shader's loop in one step
    usual_substeps: int = 1

    @property
    def size(self) -> int:
        """The real coordinates of a point."""
        return 2 if self.domain == "complex" else len(self.variables)

    @property
    def dimensions(self) -> int:
        """The same without the time."""
        return self.size - self.clocked

    @property
    def pictured(self) -> tuple[int, ...]:
        return self.shown or tuple(range(min(self.dimensions, 3)))

    @property
    def rest(self) -> tuple[int, ...]:
        """The coordinates that a shader carries beside those that are pictured."""
        return tuple(k for k in range(self.size) if k not in self.pictured)

    @property
    def is_small(self) -> bool:
        """Whether the pictured place is the whole state, in order, and a step has no loop."""
        return self.pictured == tuple(range(self.size))

    @property
    def periods(self) -> Points:
        """Of each coordinate; 0 for one that is no angle."""
        periods = np.zeros(self.size)
        for k, low, high in self.angles:
            periods[k] = high - low
        return periods

    @property
    def pictured_periods(self) -> tuple[float, ...]:
        return (*self.periods[list(self.pictured)].tolist(), 0.0, 0.0)[:3]

    def gaps(self, points: Points, others: Points) -> Points:
        """Subtract states, the short way round for angles. Their times do not count."""
        gaps = np.subtract(points, others, dtype=np.float64)
        for k, low, high in self.angles:
            gaps[..., k] -= (high - low) * np.rint(gaps[..., k] / (high - low))
        gaps[..., self.dimensions :] = 0
        return gaps

    def states_at(self, points: Points) -> Points:
        """Add the time 0 to points, if the state has a time."""
        return np.concatenate([points, np.zeros((*points.shape[:-1], int(self.clocked)))], axis=-1)

    def _function(self, trees: tuple[Node, ...]) -> Callable[[Points, Any], Points]:
        names, numbers = [name for name, _ in self.values], [value for _, value in self.values]
        evaluate = evaluator(trees, [*names, self.extra, *self.variables], self.domain)

        def function(points: Points, extra: Any) -> Points:
            kind = np.complex128 if self.domain == "complex" else np.float64
            state = np.ascontiguousarray(points).view(kind)
            result = np.empty((*state.shape[:-1], len(trees)), kind)
            for index, part in enumerate(evaluate(*numbers, extra, *state.T)):
                result[..., index] = part
            return result.view(np.float64)

        return function

    @cached_property
    def _advance(self) -> Callable[[Points, Any], Points]:
        return self._function(self.guarded_step(DOUBLE))

    def guarded_step(self, arithmetic: DirectArithmetic) -> tuple[Node, ...]:
        return _with_guards(self.variables, self.step, self.stirred, self.floored, arithmetic)

    def carrying_extra(self) -> Self:
        """Make the extra name one more coordinate, which never changes."""
        variables, count = (*self.variables, self.extra), len(self.variables)
        step = (*self.step[:count], Name(self.extra), *self.step[count:])
        return replace(self, variables=variables, step=step, extra="@none", shown=self.pictured)

    def from_starts(self, starts: Points) -> Dynamics:
        """Binary fractions such as 1/4 were never rounded, so their own orbits are true."""
        exact = self.stirred and not (starts * 2**20 % 1).any()
        return replace(self, stirred=False) if exact else self

    def advance(self, points: Points, extra: Any = 0.0) -> Points:
        """Move one point, or each row of many."""
        return self._advance(points, extra)

    @cached_property
    def _slopes(self) -> Callable[[Points, Any], Points]:
        return self._function(_slopes(self.domain, self.variables, self.step))

    def jacobians(self, points: Points, extra: Any = 0.0) -> Points:
        """Return for each point the matrix whose row k is the step's derivative by coordinate k."""
        return self._slopes(points, extra).reshape(len(points), self.size, self.size)

    @cached_property
    def loop(self) -> OrbitLoop:
        kept = len(self.variables)
        return OrbitLoop(self.domain, self.variables, self.guarded_step(DOUBLE), kept)

    def follow(self, start: Points, extras: Points) -> Points:
        """Return the start and its images, one point in all for each of `extras`.

        Those are all alike, or else the numbers of branches. Many starts give a table each.
        """
        state = np.ascontiguousarray(start).view(complex if self.domain == "complex" else float)
        first, values = [*state.T] if start.ndim > 1 else state.tolist(), dict(self.values)
        count, branches = len(extras), self.extra.isidentifier() and len(extras) > 0
        if branches and (extras != extras[0]).any():
            loop, table = branching(self.loop, self.extra, int(extras.max()) + 1)
            drives = map(table.__getitem__, extras.astype(np.intp).tolist())
            return loop.follow(values, first, count, drives)
        return self.loop.follow(values | {self.extra: extras[0] if count else 0}, first, count)

    def code(self, arithmetic: DirectArithmetic = FLOAT) -> tuple[str, int]:
        """Return the `advance` of `shaders/points/stepping.glsl`, and its cost."""
        layout, step = layout_of(dict(self.values)), (("advance", self.guarded_step(arithmetic)),)
        state = self.domain, self.variables, self.pictured, ()
        return code_of(*state, step, self.extra, layout, arithmetic)

    def tangent_code(self, arithmetic: DirectArithmetic) -> tuple[str, int]:
        """Likewise for a real map that `is_small`, with an arrow that moves along."""
        variables, step = _with_arrow(self.variables, self.step, self.guarded_step(arithmetic))
        layout, state = layout_of(dict(self.values)), (variables, tuple(range(6)), ())
        return code_of("real", *state, (("advance", step),), self.extra, layout, arithmetic)

    def uniforms_in(self, arithmetic: DirectArithmetic) -> dict[str, Any]:
        """Return what `code` takes."""
        return {"numbers": self.numbers_in(arithmetic), "most_substeps": self.most_substeps}

    @property
    def numbers(self) -> list[float]:
        return self.numbers_in(FLOAT)

    def numbers_in(self, arithmetic: DirectArithmetic) -> list[float]:
        return packed(dict(self.values), arithmetic)


@lru_cache(maxsize=64)
def _with_guards(
    variables: tuple[str, ...],
    step: tuple[Node, ...],
    stirred: bool,
    floored: tuple[int, ...],
    arithmetic: DirectArithmetic,
) -> tuple[Node, ...]:
    stir = number(1 - 1.37 * 2.0 ** -_STIRRED_BIT[arithmetic.name])
    floor = number(floor_of(arithmetic))
    shrunk = {name: mul(stir, Name(name)) for name in variables if stirred}
    trees = [substitute(tree, shrunk) for tree in step]
    for k in floored:
        trees[k] = add(trees[k], mul(floor, call("sign", Name(variables[k]))))
    return tuple(trees)


@lru_cache(maxsize=16)
def _with_arrow(
    variables: tuple[str, ...], step: tuple[Node, ...], guarded: tuple[Node, ...]
) -> tuple[tuple[str, ...], tuple[Node, ...]]:
    unused = (ZERO,) * (3 - len(variables))
    names = (*variables, *(f"@{k}" for k in range(len(variables), 6)))
    arrow = {name: Name(part) for name, part in zip(variables, names[3:], strict=False)}
    return names, (*guarded, *unused, *(differential(t, arrow, "real") for t in step), *unused)


@lru_cache(maxsize=64)
def _slopes(domain: Domain, variables: tuple[str, ...], step: tuple[Node, ...]) -> tuple[Node, ...]:
    if domain == "complex":
        seeds = [{variables[0]: unit} for unit in (ONE, IMAGINARY_UNIT)]
    else:
        seeds = [{name: ONE} for name in variables]
    return tuple(differential(tree, seed, domain) for seed in seeds for tree in step)


@lru_cache(maxsize=64)
def code_of(
    domain: Domain,
    variables: tuple[str, ...],
    pictured: tuple[int, ...],
    locals_: tuple[str, ...],
    functions: tuple[tuple[str, tuple[Node, ...]], ...],
    extra: str,
    layout: Layout,
    arithmetic: DirectArithmetic,
) -> tuple[str, int]:
    """Lay out the array as `shaders/points/stepping.glsl` says. The cost is the first one's."""
    routines, slots = Routines(layout, domain, arithmetic), Slots("s[{}]")
    shown = variables if domain == "complex" else [variables[k] for k in pictured]
    state = {name: slots.take(domain == "complex") for name in shown}
    slots.count = max(slots.count, 3)
    routines.give_lows([(f"s[{k}]",) for k in range(3)], slots)
    rest = {name: slots.take() for name in variables if name not in state}
    routines.give_lows(rest.values(), slots)
    own = {name: slots.take() for name in locals_}
    routines.give_lows(own.values(), slots)
    routines.names |= {**state, **rest, **own, extra: ("extra",)}
    routines.lows |= {"extra": "extra_low"} if arithmetic.multifloat else {}
    arguments = (
        f"(inout real s[{slots.count}], real extra{', real extra_low' * arithmetic.multifloat})"
    )
    targets = [routines.names[name] for name in (*variables, *locals_)]
    costs = [
        routines.add(name + arguments, list(zip(targets, trees, strict=False)))
        for name, trees in functions
    ]
    defines = f"#define REST {len(rest)}\n#define LOCALS {len(own)}\n"
    return defines + routines.text(), costs[0]


# Takes states, the steps to skip and those to keep; gives steps x orbits x coordinates.
Follow = Callable[[Dynamics, Points, int, int], Generator[float, None, Points]]


def follow_on_host(
    dynamics: Dynamics, states: Points, skip: int, kept: int
) -> Generator[float, None, Points]:
    tails = np.empty((kept, *states.shape))
    for step in range(-skip, kept):
        tails[max(step, 0)] = states = dynamics.advance(states)
    yield 1
    return tails


def bounded(points: Points) -> Any:
    """Tell which points (along the last axis) have neither escaped nor turned NaN."""
    return (np.abs(points) < GONE).all(axis=-1)


class PointSource:
    """What a picture's points come from. The point engine has a way to plot each subclass."""


@dataclass(frozen=True, eq=False)
class Trail(PointSource):
    """A few long orbits, each followed step by step."""

    dynamics: Dynamics
    starts: Points
    skip: int = 0
    joined: bool = False  # whether lines connect the points
    curved: bool = False
    time_step: float = 1.0


@dataclass(frozen=True, eq=False)
class Preimages(PointSource):
    """All the images of a point under the branches of an inverse, down to one common size."""

    dynamics: Dynamics
    branches: int
    root: Points
    outline: Points  # some points of the set, to tell where it lies
