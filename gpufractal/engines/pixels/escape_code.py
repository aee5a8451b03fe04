"""Writing an iteration, and what its fields carry along, into the escape-time kernel."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce

from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.formula.calculus import add, differential, div, mul, power, sub
from gpufractal.formula.glsl import Slot
from gpufractal.formula.routines import Layout, Routines, Slots
from gpufractal.formula.tree import ONE, ZERO, Call, Name, Node, call, number, walk
from gpufractal.scene.settings import Color
from gpufractal.systems.pixels.escape_time import STRIDE, Iteration, X, Y

PIXEL_SIZE = Name("@pixel")
TRAP_X, TRAP_Y, TRAP_RADIUS = Name("@trap_x"), Name("@trap_y"), Name("@trap_radius")
_MEASURES = 4
_LEAST_EXPONENT = -86  # devices flush floats below exp(-87.3) to 0


class State:
    """The kernel's variables, each with its first and its next value."""

    def __init__(self, routines: Routines, double: bool) -> None:
        self.routines, self.double = routines, double
        self.slots = Slots("s[{}]")
        self.starts: list[tuple[Slot, Node]] = []
        self.steps: list[tuple[Slot, Node]] = []

    def carry(self, name: Name, start: Node, step: Node, is_complex: bool = False) -> Name:
        slot = self.routines.names[name.name] = self.slots.take(is_complex)
        self.starts.append((slot, start))
        self.steps.append((slot, step if self.double else _without_underflow(step)))
        return name

    def carry_orbit(self, iteration: Iteration) -> int:
        """Add the iteration's own variables, and return how many reals they take."""
        parts = zip(iteration.variables, iteration.start, iteration.step, strict=True)
        for name, start, step in parts:
            self.carry(Name(name), start, step, iteration.is_complex(name))
        return self.slots.count


def _without_underflow(tree: Node) -> Node:
    """Keep exp above 0, which in z exp(z) is a fixed point that an orbit would never leave."""
    done: dict[Node, Node] = {}
    for node in walk(tree):
        done[node] = node
        if isinstance(node, Call):
            parts = tuple(done[part] for part in node.arguments)
            if node.function == "exp":
                real, least = call("re", parts[0]), number(_LEAST_EXPONENT)
                raised = add(sub(parts[0], real), least)
                parts = (call("if", call("lt", real, least), raised, parts[0]),)
            done[node] = Call(node.function, parts)
    return done[tree]


@lru_cache(maxsize=64)
def escape_kernel(
    iteration: Iteration,
    layout: Layout,
    outputs: tuple[str, ...],
    trap: str,
    stripes: int,
    double: bool,
    shortcuts: bool,
) -> Kernel:
    routines = Routines(layout, iteration.domain, double=double)
    routines.names |= {X.name: ("x",), Y.name: ("y",)}
    state = State(routines, double)
    orbit = state.carry_orbit(iteration)

    measures: list[Node] = [ZERO] * _MEASURES
    x, y = _in_plane(iteration, iteration.step)
    if "slope_x" in outputs:
        measures[:2] = _gradient(iteration, state)
    if "trap" in outputs:
        least = Name("@trap")
        measures[2] = state.carry(least, number(1e37), call("min", least, trap_gap(trap, x, y)))
    if "stripes" in outputs:
        total = Name("@stripes")
        measures[3] = state.carry(total, ZERO, add(total, sine_of_multiple(stripes, x, y)))

    if iteration.convergence:
        measures += [STRIDE, number(iteration.convergence**2)]

    size = state.slots.count
    routines.add(f"start(real x, real y, out real s[{size}])", state.starts)
    cost = routines.add(f"advance(real x, real y, inout real s[{size}])", state.steps) + 3
    routines.add(
        f"measure(real x, real y, real s[{size}], out real m[{len(measures)}])",
        [((f"m[{index}]",), tree) for index, tree in enumerate(measures)],
    )
    known = iteration.surely_bounded if shortcuts else None
    routines.add("known_bounded(real x, real y, out real known)", [(("known",), known or ZERO)])
    block = 16 if cost <= 16 else 8 if cost <= 40 else 4 if cost <= 100 else 2 if cost <= 200 else 1
    if iteration.one_way and cost <= 12:  # with no test in a step, a block's own work weighs more
        block = 32
    defines = {
        "ORBIT": orbit,
        "VISIBLE": iteration.visible * (2 if iteration.domain == "complex" else 1),
        "STATE": size,
        "MEASURES": len(measures),
        "BLOCK": block if shortcuts else 1,
        "SHORTCUTS": shortcuts,
        "ONE_WAY": shortcuts and iteration.one_way,
    }
    return Kernel(
        "pixels/escape.frag", routines.text(), defines, outputs, size + orbit, cost, double
    )


def _in_plane(iteration: Iteration, point: tuple[Node, ...]) -> tuple[Node, Node]:
    if iteration.domain == "complex":
        return call("re", point[0]), call("im", point[0])
    return point[0], point[1]


def _gradient(iteration: Iteration, state: State) -> list[Node]:
    """Carry the orbit's derivatives by the pixel; return the gradient of log(radius).

    They start at the size of a pixel, which keeps them inside the range of a float.
    """
    domain, visible = iteration.domain, iteration.visible
    variables = [Name(name) for name in iteration.variables[:visible]]
    parts = zip(iteration.variables, iteration.start, iteration.step, strict=True)
    varying = {name: trees for name, *trees in parts if name not in iteration.counters}

    def tangents(axis: Name) -> list[Name]:
        rates = [Name(f"{axis.name} {name}") for name in varying]
        seed: dict[str, Node] = {axis.name: PIXEL_SIZE}
        moving = seed | dict(zip(varying, rates, strict=True))
        for rate, (start, step) in zip(rates, varying.values(), strict=True):
            first, following = differential(start, seed, domain), differential(step, moving, domain)
            state.carry(rate, first, following, domain == "complex")
        return rates[:visible]

    if iteration.holomorphic:
        logarithmic = div(tangents(X)[0], variables[0])
        return [call("re", logarithmic), call("neg", call("im", logarithmic))]
    # Scaled down first: after a step of high degree, the square of the radius overflows.
    size = _total(call("abs", call(part, v)) for v in variables for part in ("re", "im"))
    scaled = [div(variable, size) for variable in variables]
    radius = mul(size, _total(call("norm", variable) for variable in scaled))
    return [
        div(_total((call("re", mul(call("conj", v), r)) for v, r in pairs)), radius)
        for pairs in (zip(scaled, tangents(axis), strict=True) for axis in (X, Y))
    ]


def _total(terms: Iterable[Node]) -> Node:
    return reduce(add, terms)


def trap_numbers(color: Color) -> dict[str, float]:
    names = (TRAP_X.name, TRAP_Y.name, TRAP_RADIUS.name)
    return dict(zip(names, (*color.trap_center, color.trap_radius), strict=True))


def trap_gap(shape: str, x: Node, y: Node) -> Node:
    """Return the squared distance to the trap."""
    across, up = call("norm", sub(x, TRAP_X)), call("norm", sub(y, TRAP_Y))
    if shape == "cross":
        return call("min", across, up)
    if shape == "circle":
        return call("norm", sub(call("re", call("sqrt", add(across, up))), TRAP_RADIUS))
    return add(across, up)


def sine_of_multiple(count: int, x: Node, y: Node) -> Node:
    """Return sin(count * angle) by turning a unit vector, which is cheaper than trigonometry."""
    radius = call("re", call("sqrt", add(add(mul(x, x), mul(y, y)), number(1e-30))))
    cosine, sine = div(x, radius), div(y, radius)
    turned: tuple[Node, Node] = (ONE, ZERO)
    for bit in f"{count:b}":
        a, b = turned
        turned = (sub(power(a, number(2)), power(b, number(2))), mul(add(a, a), b))
        if bit == "1":
            a, b = turned
            turned = (sub(mul(a, cosine), mul(b, sine)), add(mul(a, sine), mul(b, cosine)))
    return turned[1]
