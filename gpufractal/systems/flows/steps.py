"""The steps of a flow, as trees. The host and every shader take these same ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

from gpufractal.formula.calculus import (
    MINUS_ONE,
    TWO,
    add,
    differential,
    differentials,
    div,
    mul,
    neg,
    sub,
)
from gpufractal.formula.tree import (
    ONE,
    ZERO,
    Call,
    Name,
    Node,
    call,
    number,
    rebuilt,
    substitute_all,
)
from gpufractal.systems.dynamics import Angle, with_wrapping

TIME, DT = Name("@time"), Name("@dt")
# Of a return that is under way: how far it has got, which is -1 at its end, and its time.
PHASE, ELAPSED = Name("@phase"), Name("@elapsed")
Trees = tuple[Node, ...]
_NEWTON_STEPS = 2  # and one more on arrival; each squares the error in time, from that of one step
_ON_SECTION = number(-0.01)  # of a step; an orbit that sets out this near has crossed already
_AT_REST, _STUCK = 1e-12, number(-2)  # the length of a step, and the PHASE that follows
_NAN = call("sqrt", MINUS_ONE)


@dataclass(frozen=True)
class Equations:
    """Velocities in the variables and TIME. Where they are `clocked`, the state ends with that."""

    variables: tuple[str, ...]
    velocity: Trees
    method: str
    angles: tuple[Angle, ...] = ()
    clocked: bool = False
    conserved: Node | None = None  # stays 0

    @property
    def state(self) -> tuple[str, ...]:
        return (*self.variables, *[TIME.name] * self.clocked)

    @property
    def point(self) -> Trees:
        return tuple(map(Name, self.variables))

    def at(self, trees: Sequence[Node], point: Sequence[Node], time: Node) -> Trees:
        place = dict(zip(self.variables, point, strict=True))
        return substitute_all(trees, place | {TIME.name: time})

    def stepped(self, time: Node, span: Node) -> Trees:
        """Return the point after one step of the method, from `time` to `time + span`."""

        def moved(rates: Sequence[Node], lapse: Node) -> Trees:
            return tuple(add(x, mul(lapse, v)) for x, v in zip(self.point, rates, strict=True))

        def rates_after(rates: Sequence[Node], lapse: Node) -> Trees:
            return self.at(self.velocity, moved(rates, lapse), add(time, lapse))

        first, half = self.at(self.velocity, self.point, time), div(span, TWO)
        if self.method == "euler":
            return moved(first, span)
        second = rates_after(first, half)
        third = rates_after(second, half)
        stages = zip(first, second, third, rates_after(third, span), strict=True)
        total = [add(add(a, d), mul(TWO, add(b, c))) for a, b, c, d in stages]
        return moved(total, div(span, number(6)))

    def settled(self, point: Sequence[Node], time: Node) -> Trees:
        """Return the state: the point back on its surface, with its angles in range."""
        if self.conserved is not None:
            slopes = [differential(self.conserved, {name: ONE}, "real") for name in self.variables]
            excess, *normal = self.at([self.conserved, *slopes], point, time)
            share = div(excess, reduce(add, [*(mul(n, n) for n in normal), number(1e-30)]))
            point = [sub(x, mul(share, n)) for x, n in zip(point, normal, strict=True)]
        return (*with_wrapping(point, self.angles), *[time] * self.clocked)

    @property
    def now(self) -> Node:
        return add(TIME if self.clocked else ZERO, ELAPSED)


@lru_cache(maxsize=16)
def plain_step(equations: Equations) -> Trees:
    return equations.settled(equations.stepped(TIME, DT), add(TIME, DT))


@lru_cache(maxsize=16)
def strobe_substep(equations: Equations, span: Node, count: Node) -> Trees:
    """Return the next state, PHASE and ELAPSED, for `count` equal steps to a strobe.

    Time is a product and no sum, so that roundings do not add up.
    """
    done, taken = call("lt", PHASE, ZERO), add(PHASE, ONE)
    point = equations.stepped(equations.now, call("if", done, ZERO, span))
    phase = call("if", call("or", done, call("ge", taken, count)), MINUS_ONE, taken)
    return (*point, *[TIME] * equations.clocked, phase, call("if", done, ELAPSED, mul(taken, span)))


@lru_cache(maxsize=16)
def section_substep(equations: Equations, section: Node) -> Trees:
    """Likewise on the way to an upward zero of `section`.

    PHASE is 0 in the first step and 1 in the others, until one has crossed. Newton's method then
    chooses the lengths of a few more, so a crossing is as accurate as any step of the method.
    """
    point, now = equations.point, equations.now
    height, back = _way_to(equations, section)
    done, closing = call("lt", PHASE, ZERO), call("ge", PHASE, TWO)
    span = call("if", done, ZERO, call("if", closing, back, DT))
    moved = equations.stepped(now, span)
    (reached,) = equations.at([section], moved, add(now, span))
    below = call("if", call("gt", PHASE, ZERO), ZERO, mul(_ON_SECTION, sub(reached, height)))
    crossed = call("and", call("lt", height, below), call("ge", reached, ZERO))
    phase = call("if", closing, add(PHASE, ONE), call("if", crossed, TWO, ONE))
    over = call("gt", PHASE, number(_NEWTON_STEPS))
    # An orbit that has come to rest or turned NaN will not cross, and need not be waited for.
    strides: list[Node] = [call("abs", sub(*pair)) for pair in zip(moved, point, strict=True)]
    stride = reduce(add, strides)
    moves = call("gt", add(stride, number(int(equations.clocked))), number(_AT_REST))
    phase = call("if", call("or", closing, moves), phase, _STUCK)
    # An angle that has just crossed may lie beyond its end, and must stay there to be found.
    seeking = call("not", call("or", closing, crossed))
    pairs = zip(with_wrapping(moved, equations.angles), moved, strict=True)
    moved = tuple(x if wrapped is x else call("if", seeking, wrapped, x) for wrapped, x in pairs)
    phase = call("if", done, PHASE, call("if", over, MINUS_ONE, phase))
    return (*moved, *[TIME] * equations.clocked, phase, add(ELAPSED, span))


def _way_to(equations: Equations, section: Node) -> tuple[Node, Node]:
    """Return the section's formula here, and Newton's guess of the time to its zero."""
    rates = dict(zip(equations.variables, equations.velocity, strict=True)) | {TIME.name: ONE}
    trees = [section, differential(section, rates, "real")]
    height, climb = equations.at(trees, equations.point, equations.now)
    time = neg(div(height, _either("gt", climb, number(1e-30))))
    return height, _either("lt", _either("gt", time, neg(DT)), DT)


def _either(comparison: str, value: Node, bound: Node) -> Node:
    """Like max or min, without their care for NaN."""
    return call("if", call(comparison, value, bound), value, bound)


@lru_cache(maxsize=16)
def arrival(equations: Equations, section: Node | None, loses: bool) -> Trees:
    """Return the state after the last substep. With `loses`, it is NaN if that came too soon.

    A last small move along the velocity also lays any tangent vector into the section.
    """
    point, now, done = equations.point, equations.now, call("eq", PHASE, MINUS_ONE)
    if section is not None:
        back = call("if", done, _way_to(equations, section)[1], ZERO)
        rates = equations.at(equations.velocity, point, now)
        point = tuple(add(x, mul(back, rate)) for x, rate in zip(point, rates, strict=True))
        now = add(now, back)
    state = equations.settled(point, now)
    return tuple(call("if", done, x, _NAN) for x in state) if loses else state


def rates_at_fixed_times(substep: Trees, tangents: Mapping[str, Node]) -> Trees:
    """Differentiate a substep as if its length were given, which `arrival` makes up for."""
    match substep[-1]:
        case Call("add", (_, span)):
            length = Name("@length")
            held = rebuilt(substep, lambda node: length if node == span else node)
            return substitute_all(differentials(held, tangents, "real"), {length.name: span})
    return differentials(substep, tangents, "real")
