"""Writing an iteration, and what its fields carry along, into the escape-time kernel."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any

from gpufractal.engines.pixels.coloring_code import BAILOUT, SPAN, ColoringCode, Rates, reads
from gpufractal.engines.pixels.derivatives import (
    before,
    differentiable,
    rates_along,
    step_derivatives,
)
from gpufractal.engines.pixels.kernel import PLACE_LOWS, Kernel
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.calculus import add, differentials, div, mul, sub
from gpufractal.formula.glsl import Slot
from gpufractal.formula.loops import Loop
from gpufractal.formula.routines import Layout, Routines, Slots, packed
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Call,
    Domain,
    Name,
    Node,
    call,
    number,
    rebuilt,
)
from gpufractal.scene.colorings import STEP_DERIVATIVES
from gpufractal.scene.view import Frame
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import (
    ACROSS,
    COARSENESS,
    HEIGHT,
    LIMIT,
    UP,
    WIDTH,
    Iteration,
    X,
    Y,
)

PIXEL_SIZE = Name("@pixel")
_GAUGE, _CLOSING, _SLOPE = Name("@gauge"), Name("@closing"), Name("@slope")
_ENDED = number(10**36)  # a squared radius beyond any bailout's, which a float still holds
_INFINITY = number(10**400)
_LEAST_EXPONENT = -86  # devices flush floats below exp(-87.3) to 0


def escape_uniforms(
    system: EscapeTime, numbers: Mapping[str, complex], frame: Frame, arithmetic: DirectArithmetic
) -> dict[str, Any]:
    return {
        "numbers": packed(numbers, arithmetic),
        "bailout_squared": system.radius**2,
        "pixel_shape": frame.shape,
    }


def kernel_numbers(system: EscapeTime, frame: Frame, size: tuple[int, int]) -> dict[str, complex]:
    """Return the named numbers of a kernel. `frame` may be coarser than the picture's `size`."""
    return system.params.numbers() | {
        PIXEL_SIZE.name: float(frame.pixel),
        SPAN.name: float(frame.pixel) * frame.size[0],
        BAILOUT.name: system.radius,
        WIDTH.name: float(size[0]),
        HEIGHT.name: float(size[1]),
        COARSENESS.name: size[0] / frame.size[0],
    }


def kernel_routines(layout: Layout, domain: Domain, arithmetic: DirectArithmetic) -> Routines:
    """Return routines that know the names of `shaders/pixels/kernel.glsl`."""
    routines = Routines(layout, domain, arithmetic)
    routines.lows |= PLACE_LOWS
    routines.names |= {X.name: ("x",), Y.name: ("y",), LIMIT.name: ("real(limit)",)}
    routines.names |= {ACROSS.name: ("real(sample_across)",), UP.name: ("real(sample_up)",)}
    return routines


class State:
    """The kernel's variables, each with its first and its next value. The orbit's come first.

    In multi-float their low parts follow them, in the same order. Nothing else has one.
    """

    def __init__(self, iteration: Iteration, layout: Layout, arithmetic: DirectArithmetic) -> None:
        self.routines = kernel_routines(layout, iteration.domain, arithmetic)
        self.slots, self._double = Slots("s[{}]"), arithmetic.double
        self._rows: list[tuple[Slot, Node, Node]] = []
        parts = zip(iteration.variables, iteration.start, iteration.step, strict=True)
        for name, start, step in parts:
            self.carry(Name(name), start, step, iteration.is_complex(name))
        self.routines.give_lows([slot for slot, _, _ in self._rows], self.slots)
        self.orbit = self.slots.count  # of reals

    def carry(self, name: Name, start: Node, step: Node, is_complex: bool = False) -> Name:
        slot = self.routines.names[name.name] = self.slots.take(is_complex)
        self.routines.names[before(name.name).name] = tuple("old" + part[1:] for part in slot)
        self._rows.append((slot, start, step))
        return name

    def write(self, step_name: str) -> int:
        """Add the function `start` and the one for a step, and return that one's cost."""
        slots, starts, steps = zip(*self._rows, strict=True)
        steps = steps if self._double else rebuilt(steps, _without_underflow)
        arguments = f"(real x, real y, {{}} real s[{self.slots.count}])"
        self.routines.add("start" + arguments.format("out"), list(zip(slots, starts, strict=True)))
        assignments = list(zip(slots, steps, strict=True))
        return self.routines.add(step_name + arguments.format("inout"), assignments, in_loop=True)


def _without_underflow(node: Node) -> Node:
    """Keep exp above 0, which in z exp(z) is a fixed point that an orbit would never leave."""
    if not isinstance(node, Call) or node.function != "exp":
        return node
    (power,), least = node.arguments, number(_LEAST_EXPONENT)
    raised = add(sub(power, real := call("re", power)), least)
    return call("exp", call("if", call("lt", real, least), raised, power))


@lru_cache(maxsize=64)
def escape_kernel(
    iteration: Iteration,
    layout: Layout,
    outputs: tuple[str, ...],
    colorings: tuple[Loop, ...],
    arithmetic: DirectArithmetic,
    shortcuts: bool,
) -> Kernel:
    """The last outputs are the values of `colorings`. If one is "inside", it is their first."""
    return escape_code(iteration, layout, outputs, colorings, arithmetic, shortcuts)[0]


def escape_code(
    iteration: Iteration,
    layout: Layout,
    outputs: tuple[str, ...],
    colorings: tuple[Loop, ...],
    arithmetic: DirectArithmetic,
    shortcuts: bool,
) -> tuple[Kernel, ColoringCode]:
    """Also return the colorings' code, to whose routines a deep kernel adds its own."""
    state, inside = State(iteration, layout, arithmetic), "inside" in outputs
    routines, sloped = state.routines, "slope_x" in outputs
    ended = ZERO if iteration.ending is None else call("eq", _GAUGE, _ENDED)
    known = {"c": iteration.c, "pixel": iteration.pixel, "dz": div(_SLOPE, PIXEL_SIZE)}
    known |= {"ended": ended, "has_one_map": number(int(iteration.has_one_map))}
    known |= step_derivatives(iteration) if reads(colorings) & {*STEP_DERIVATIVES} else {}
    code, repeating = ColoringCode(routines, known), state.orbit
    heights = [loop for loop in colorings if len(loop.results) > 1]
    axes = [_rates(iteration, axis) for axis in (X, Y)] if heights else []
    for index, loop in enumerate(colorings):
        seen = differentiable(loop, iteration, f"@height {index} ") if loop in heights else loop
        code.add(seen, state.slots, axes)
        repeating = state.slots.count if inside and not index else repeating
    gauge = state.slots.count if iteration.ending else 0
    if iteration.ending:
        state.carry(_GAUGE, *_gauges(iteration))
    measures: list[Node] = [ZERO, ZERO]
    first = state.slots.count
    if sloped or heights or "dz" in reads(colorings):
        tangents = [_tangents(iteration, state, X)]
        routines.names[_SLOPE.name] = (f"s[{first}]", f"s[{first + 1}]")
        if (sloped or heights) and not iteration.holomorphic:
            tangents.append(_tangents(iteration, state, Y))
        if inside and ("dz" in reads(colorings[:1]) or colorings[0] in heights):
            repeating = state.slots.count
        if sloped:
            slopes = _gradient(iteration, tangents)
            measures = [call("if", ended, ZERO, slope) if gauge else slope for slope in slopes]
    rates = range(first, state.slots.count)
    if iteration.closing and ("fraction" in outputs or "fraction" in reads(colorings)):
        measures += [state.carry(_CLOSING, ONE, iteration.closing[0]), iteration.closing[1]]

    # A test of the place, or of a small difference, needs all the bits even if its result has few.
    decisive = (part for name in (_GAUGE, _CLOSING) for part in routines.names.get(name.name, ()))
    routines.lows |= dict.fromkeys((*decisive, "known"), "")
    cost = state.write("take_step") + code.write() + 3
    routines.add(
        "measure(real x, real y, real s[STATE], out real m[MEASURES])",
        [((f"m[{index}]",), tree) for index, tree in enumerate(measures)],
    )
    bounded = iteration.surely_bounded if shortcuts and not inside else None
    routines.add("known_bounded(real x, real y, out real known)", [(("known",), bounded or ZERO)])
    block = 16 if cost <= 26 else 8 if cost <= 40 else 4 if cost <= 100 else 2 if cost <= 200 else 1
    # With no test in a step, a block's own work weighs more. Deeper views have longer orbits.
    if iteration.one_way and cost <= (26 if arithmetic.double else 12):
        block = 32
    defines = {
        "ORBIT": state.orbit,
        "REPEATING": repeating,
        "VISIBLE": iteration.visible * (2 if iteration.domain == "complex" else 1),
        "STATE": state.slots.count,
        "GAUGE": gauge,
        "FIRST_RATE": rates.start,
        "RATES": len(rates),
        "MEASURES": len(measures),
        "COLORINGS": sum(len(loop.results) for loop in colorings),
        "INSIDE": inside,
        "BLOCK": block if shortcuts else 1,
        "LONG_STEP": block == 1,
        "SHORTCUTS": shortcuts,
        "ONE_WAY": shortcuts and iteration.one_way,
    }
    kept = state.slots.count + repeating
    return Kernel(
        "pixels/escape.frag", routines.text(), defines, outputs, kept, cost, arithmetic
    ), code


def _gauges(iteration: Iteration) -> tuple[Node, Node]:
    """Return the first and the next value of what is held against the squared bailout."""
    assert iteration.ending
    start, step = (trees[: iteration.visible] for trees in (iteration.start, iteration.step))
    if iteration.has_radius:
        first, following = (_total(call("norm", tree) for tree in each) for each in (start, step))
        return first, call("if", iteration.ending, _ENDED, following)
    overflowed = call("not", call("lt", _size(step), _INFINITY))
    return ZERO, call("if", call("or", iteration.ending, overflowed), _ENDED, ZERO)


def _tangents(iteration: Iteration, state: State, axis: Name) -> list[Name]:
    """Carry the orbit's derivatives along one axis of the plane, and return the point's.

    They start at the size of a pixel, which keeps them inside the range of a float.
    """
    parts = zip(iteration.variables, iteration.start, iteration.step, strict=True)
    names, starts, steps = zip(
        *(row for row in parts if row[0] not in iteration.counters), strict=True
    )
    rates = [Name(f"{axis.name} {name}") for name in names]
    seed: dict[str, Node] = {axis.name: PIXEL_SIZE}
    moving = seed | dict(zip(names, rates, strict=True))
    first = differentials(starts, seed, iteration.domain)
    following = differentials(steps, moving, iteration.domain)
    for name, rate, start, step in zip(names, rates, first, following, strict=True):
        state.carry(rate, start, step, iteration.is_complex(name))
    return rates[: iteration.visible]


def _rates(iteration: Iteration, axis: Name) -> Rates:
    """Tell how fast all that a coloring reads moves, in the names that `_tangents` carries."""
    carried, turn = (X, IMAGINARY_UNIT) if iteration.holomorphic and axis == Y else (axis, ONE)
    tangents = {
        name: (mul(turn, before(rate := f"{carried.name} {name}")), mul(turn, Name(rate)))
        for name in iteration.variables
        if name not in iteration.counters
    }
    return rates_along(iteration, {axis.name: PIXEL_SIZE}, tangents)


def _gradient(iteration: Iteration, tangents: Sequence[Sequence[Name]]) -> list[Node]:
    """Return the gradient of log(radius), given the point's derivatives along the plane's axes."""
    variables = [Name(name) for name in iteration.variables[: iteration.visible]]
    if iteration.holomorphic:
        logarithmic = div(tangents[0][0], variables[0])
        return [call("re", logarithmic), call("neg", call("im", logarithmic))]
    # Scaled down first: after a step of high degree, the square of the radius overflows.
    size = _size(variables)
    scaled = [div(variable, size) for variable in variables]
    radius = mul(size, _total(call("norm", variable) for variable in scaled))
    return [
        div(
            _total(call("re", mul(call("conj", v), r)) for v, r in zip(scaled, rates, strict=True)),
            radius,
        )
        for rates in tangents
    ]


def _size(point: Sequence[Node]) -> Node:
    return _total(call("abs", call(part, tree)) for tree in point for part in ("re", "im"))


def _total(terms: Iterable[Node]) -> Node:
    return reduce(add, terms)
