"""Cobwebs, time series and graphs of the Lyapunov exponent.

Each line is the orbit of a map that is made from the system's own, so the device follows it like
any other.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from gpufractal.formula.arithmetic import DOUBLE, DirectArithmetic
from gpufractal.formula.calculus import add, differential, div, mul, sub
from gpufractal.formula.tree import ONE, ZERO, Name, Node, call, number, substitute
from gpufractal.systems.base import Points, corners
from gpufractal.systems.dynamics import Angle, Dynamics, PointSource, Trail, bounded, floor_of
from gpufractal.systems.flows.return_map import ReturnMap
from gpufractal.systems.tints import Tints, point_names

MOST_FOR_EXPONENTS = 4  # coordinates; more would not fit into a shader's targets
_ACROSS, _UP, _TURN, _COUNT = (Name(f"@{name}") for name in ("across", "up", "turn", "count"))
_STRIDE, _JUMP, _SKIP, _WEIGHT = (Name(f"@{name}") for name in ("stride", "jump", "skip", "weight"))
_NAN, _HALF = call("log", number(-1)), number(0.5)
_TINY = Name("@tiny")  # keeps a slope of 0 from ending the sum
_FRAMED_STEPS, _FRAMED_COLUMNS, _FRAMING_STEPS = 20_000, 201, 400
_ROOM = 0.05
_FLIGHT = 10  # times its start's size: where the frame leaves an orbit that escapes


class FunctionGraph(NamedTuple):
    """The graph of a formula in one variable, across the whole view."""

    name: str
    tree: Node
    variable: str = _ACROSS.name
    values: tuple[tuple[str, complex], ...] = ()
    faint: bool = False

    def dynamics(self, stride: float, jump: float) -> Dynamics:
        """Return what walks along it. It leaves a gap at a break that is higher than `jump`."""
        values = (*self.values, (_STRIDE.name, stride), (_JUMP.name, jump))
        return Dynamics("real", (_ACROSS.name, _UP.name), _along(self.tree, self.variable), values)


@lru_cache(maxsize=16)
def _along(tree: Node, variable: str) -> tuple[Node, Node]:
    places = _ACROSS, add(_ACROSS, mul(_HALF, _STRIDE)), add(_ACROSS, _STRIDE)
    first, middle, last = (substitute(tree, {variable: place}) for place in places)
    rise, bulge = (
        call("abs", sub(last, first)),
        call("abs", sub(add(middle, middle), add(first, last))),
    )
    # Halfway across a break, a graph is level with one side of it.
    breaks = call("and", call("gt", rise, _JUMP), call("gt", bulge, mul(number(0.6), rise)))
    return places[2], call("if", breaks, _NAN, last)


@dataclass(frozen=True, eq=False)
class ExponentSweep:
    """The largest Lyapunov exponent of each start's orbit, along a parameter."""

    steps: Dynamics  # whose `extra` is that parameter
    starts: Points
    skip: int
    time_step: float
    dip_between: Callable[[float, float], float]  # see `rounding.dip_of`

    def dynamics(self, steps: int, skip: int, arithmetic: DirectArithmetic = DOUBLE) -> Dynamics:
        """After `skip` + `steps`, the first two coordinates are the parameter and the exponent."""
        own, guarded = self.steps, self.steps.guarded_step(arithmetic)
        variables, step = _with_exponent(own.variables, own.dimensions, own.step, guarded)
        values = (*own.values, (_SKIP.name, skip), (_WEIGHT.name, 1 / (steps * self.time_step)))
        values += ((_TINY.name, floor_of(arithmetic)),)
        return Dynamics(
            "real", (own.extra, *variables), (Name(own.extra), *step), values, shown=(0, 1)
        )

    def states(self, parameters: Points, start: Points) -> Points:
        size = self.steps.dimensions
        arrow = 0.8 ** np.arange(size if size > 1 else 0)
        state = [0, 0, *arrow / (arrow.sum() or 1), *start]
        return np.column_stack([parameters, np.tile(state, (len(parameters), 1))])

    def outline(self, left: float, right: float) -> Points:
        """Leave out the dips at superstable cycles, which have no bottom."""
        steps = round(_FRAMING_STEPS / max(min(self.time_step * 10, 1), 0.1))
        dynamics = self.dynamics(steps, steps // 2)
        states = self.states(np.linspace(left, right, _FRAMED_COLUMNS), self.starts[0])
        for _ in range(steps + steps // 2):
            states = dynamics.advance(states)
        found = states[bounded(states), 1]
        low, high = np.quantile(found, (0.05, 1)) if len(found) else (-1, 1)
        return _framed(left, right, min(1.3 * low, -0.1 * high), max(high, -0.1 * low))


@lru_cache(maxsize=16)
def _with_exponent(
    variables: tuple[str, ...], size: int, step: tuple[Node, ...], guarded: tuple[Node, ...]
) -> tuple[tuple[str, ...], tuple[Node, ...]]:
    """Add a sum, a counter and, for several coordinates, an arrow that keeps the length 1."""
    names = [f"@arrow{k}" for k in range(size)] * (size > 1)
    parts: list[Node] = [Name(name) for name in names] or [ONE]
    arrow = dict(zip(variables, parts, strict=False))
    moved = [add(differential(tree, arrow, "real"), _TINY) for tree in step[:size]]
    # No square is taken, which would underflow where one step shrinks the arrow by very much.
    sizes: list[Node] = [call("abs", part) for part in moved]
    length = reduce(add, sizes)
    growth = mul(_WEIGHT, call("log", length))
    total = add(_UP, call("if", call("lt", _COUNT, _SKIP), ZERO, growth))
    turned = [div(part, length) for part in moved[: len(names)]]
    return (_UP.name, _COUNT.name, *names, *variables), (total, add(_COUNT, ONE), *turned, *guarded)


@dataclass(frozen=True, eq=False)
class Plot(PointSource):
    """Lines of even brightness: the `curves`, and then one for each start."""

    lines: Trail | ExponentSweep
    curves: Sequence[FunctionGraph]
    outline: Callable[[int], Points]  # for so many steps
    segments_in_step: int = 1

    def tints(self, starts: Sequence[Sequence[float]]) -> Tints:
        names = [curve.name for curve in self.curves] + [
            f"from {name}" for name in point_names(starts)
        ]
        return Tints("", [(name, (k + 0.5) / len(names)) for k, name in enumerate(names)])


def cobweb(trail: Trail) -> Plot:
    """Go up to the graph, and then across to the diagonal."""
    own, x = trail.dynamics, Name(trail.dynamics.variables[0])
    upward = call("if", _TURN, _UP, own.loop.step[0])
    step = call("if", _TURN, _UP, x), upward, sub(ONE, _TURN)
    dynamics = Dynamics("real", (x.name, _UP.name, _TURN.name), step, own.values, shown=(0, 1))
    starts = np.column_stack([trail.starts, trail.starts, np.zeros(len(trail.starts))])

    def outline(steps: int) -> Points:
        seen = np.concatenate([orbit[:, 0] for orbit in _orbits(trail, steps)])
        images = own.advance(np.linspace(seen.min(), seen.max(), 257)[:, None])[:, 0]
        ends = [end for _, *pair in own.angles for end in pair]
        near = np.abs(images - seen.mean()) <= 2 * np.ptp(seen)  # a pole is left out
        seen = np.concatenate([seen, images[near], ends])
        return _framed(seen.min(), seen.max(), seen.min(), seen.max())

    curves = (
        FunctionGraph(f"f({x.name})", own.step[0], x.name, own.values),
        FunctionGraph(x.name, _ACROSS, faint=True),
    )
    return Plot(Trail(dynamics, starts, 2 * trail.skip), curves, outline, segments_in_step=2)


def series(trail: Trail, plotted: int) -> Plot:
    """Put the step's number, or the time, before the coordinates."""
    own, later = trail.dynamics, add(_ACROSS, _STRIDE)
    if isinstance(own, ReturnMap):
        timed: Dynamics = replace(own, step=(_ACROSS, *own.step), arrival=(later, *own.arrival))
    else:
        timed = replace(own, step=(later, *own.loop.step), stirred=False, floored=())
    dynamics = replace(
        timed,
        variables=(_ACROSS.name, *own.variables),
        values=(*own.values, (_STRIDE.name, trail.time_step)),
        angles=tuple(Angle(k + 1, *ends) for k, *ends in own.angles if trail.joined),
        shown=(0, plotted + 1),
    )

    def outline(steps: int) -> Points:
        seen = np.concatenate([orbit[:, plotted] for orbit in _orbits(trail, steps)])
        first, last = trail.skip, trail.skip + steps / len(trail.starts)
        return _framed(first * trail.time_step, last * trail.time_step, seen.min(), seen.max())

    starts = np.column_stack([np.zeros(len(trail.starts)), trail.starts])
    return Plot(Trail(dynamics, starts, trail.skip), (), outline)


def exponents(lines: ExponentSweep, across: Callable[[], Points]) -> Plot:
    """`across` gives points whose first coordinates span the parameter."""

    def outline(_: int) -> Points:
        return lines.outline(across()[:, 0].min(), across()[:, 0].max())

    return Plot(lines, [FunctionGraph("λ = 0", ZERO, faint=True)], outline)


def _framed(left: float, right: float, bottom: float, top: float) -> Points:
    """Leave room for the labels of axes."""
    return corners(left - _ROOM * (right - left), right, bottom - _ROOM * (top - bottom), top)


def _orbits(trail: Trail, steps: int) -> list[Points]:
    """Return a sample of each orbit, without the flight of one that escapes."""
    most = max(_FRAMED_STEPS // trail.dynamics.usual_substeps, 200)
    skip = min(trail.skip, most)
    count, orbits = skip + min(steps, most) // len(trail.starts) + 2, []
    for start in trail.starts:
        orbit = trail.dynamics.follow(start, np.zeros(count))
        if not bounded(orbit).all():
            near = (np.abs(orbit) < _FLIGHT * (1 + np.abs(start).max())).all(axis=1)
            orbit = orbit[: max(near.argmin(), 1)]
        orbits.append(orbit[skip:] if len(orbit) > skip else orbit)
    return orbits
