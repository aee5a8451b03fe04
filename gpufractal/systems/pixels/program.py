"""What an escape-time orbit does, whether that was written as a program or as formulas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from gpufractal.formula.calculus import div, is_holomorphic
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.loops import Assignments, Loop, loop_of, moved_by, real_variables
from gpufractal.formula.tree import (
    ONE,
    Call,
    Domain,
    Name,
    Node,
    call,
    names_in,
    number,
    substitute,
    substitute_all,
)
from gpufractal.systems.pixels.iteration import (
    ACROSS,
    NO_PICTURE,
    PICTURE,
    PIXEL,
    UP,
    Iteration,
    X,
    Y,
)

MAX_VARIABLES = 100  # that an orbit carries from step to step
FIRST = "@first "  # before a visible variable's name: its value before the program begins
_OPPOSITES = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-9, 1e15
_PLACES = frozenset(name.name for name in (X, Y, ACROSS, UP))


@dataclass(frozen=True)
class OrbitProgram:
    """`start` sets variables from the first point; `step` and `endings` read them before a step."""

    domain: Domain
    visible: tuple[str, ...]
    start: Assignments
    step: Assignments
    endings: tuple[Node, ...] = ()  # conditions, any of which makes that step the last
    phases: tuple[tuple[Node, ...], ...] = ()  # the visible steps that `step` takes in rotation
    repeat_from: int = 0

    @cached_property
    def loop(self) -> Loop:
        """Its results are the `endings`, and then the phases' trees."""
        firsts = {name: Name(FIRST + name) for name in self.visible}
        given = dict(self.start)
        start = firsts | dict(zip(given, substitute_all(given.values(), firsts), strict=True))
        step = {name: tree for name, tree in self.step if tree != Name(name)}
        step = {name: Name(name) for name in self.visible} | step
        results = (*self.endings, *(tree for phase in self.phases for tree in phase))
        return loop_of(tuple(start.items()), tuple(step.items()), results, self.visible, "@ ")

    @property
    def trees(self) -> tuple[Node, ...]:
        """All that an orbit follows from, beside its first point."""
        return (*self.loop.start, *self.loop.step, *self.conditions)

    @property
    def written(self) -> tuple[Node, ...]:
        """Those, and what the program works out but never needs."""
        begun = (tree for name, tree in self.start if PICTURE.get(name, PIXEL) is not tree)
        return (*self.trees, *(tree for _, tree in self.step), *begun)

    @property
    def conditions(self) -> tuple[Node, ...]:
        return self.loop.results[: len(self.endings)]

    @property
    def reads_first_point(self) -> bool:
        return any(name.startswith(FIRST) for name in names_in(*self.trees))

    @property
    def step_reads_pixel(self) -> bool:
        """Whether pixels differ in more than where their orbits begin and in their parameters."""
        read = names_in(*self.loop.step, *self.conditions)
        return any(name.startswith(FIRST) or name in (*_PLACES, *NO_PICTURE) for name in read)

    def first_step(self) -> Node:
        """Return the first step of z, as a tree in the first z."""
        loop, count = self.loop, len(self.visible)
        step = self.loop.results[len(self.endings)] if self.phases else loop.step[0]
        hidden = dict(zip(loop.variables[count:], loop.start[count:], strict=True))
        return substitute(substitute(step, hidden), {FIRST + n: Name(n) for n in self.visible})

    def radius_in(self, condition: Node, values: Mapping[str, complex]) -> float | None:
        """Return the R of a condition that reads |z| > R, in any of its spellings."""
        match comparison_in(condition, values):
            case "gt", Call(function, (argument, *rest)), _, float(bound):
                z = self.loop.step[0]
                if function == "pow" and rest == [number(2)] and argument == call("abs", z):
                    function, argument = "norm", z
                radius = {"abs": bound, "norm": bound**0.5}.get(function, 0)
                if argument == z and _SMALLEST_RADIUS <= radius <= _LARGEST_RADIUS:
                    return float(radius)
        return None


@lru_cache(maxsize=64)
def iteration_of(
    program: OrbitProgram,
    first: tuple[Node, ...],
    endings: tuple[Node, ...],
    closing: tuple[Node, ...],
    axes: tuple[str, ...],
    real_params: frozenset[str],
) -> Iteration:
    """Return the orbits from the point `first`. They are holomorphic if they are so in `axes` too.

    `endings` are those of the program's conditions that the bailout does not stand for.
    """
    loop, count = program.loop, len(program.visible)
    firsts = {FIRST + name: tree for name, tree in zip(program.visible, first, strict=True)}
    hidden = frozenset(loop.variables[count:])
    moving = moved_by(loop, frozenset((*program.visible, *firsts, *axes, *_PLACES)))
    reals = real_variables(loop, real_params | _PLACES.union(NO_PICTURE)) & hidden
    flat = loop.results[len(program.endings) :]
    phases = tuple(flat[index : index + count] for index in range(0, len(flat), count))
    # Which phase comes next is the same in every pixel, so choosing it bends nothing.
    trees = (*first, *loop.start, *(flat or loop.step[:count]), *loop.step[count:])
    analytic = all(is_holomorphic(tree, moving) for tree in dict.fromkeys(trees))
    ending = None
    for condition in endings:
        ending = call("or", ending, condition) if ending else condition
    orbit = Iteration(
        program.domain,
        loop.variables,
        loop.start,
        loop.step,
        analytic and program.domain == "complex",
        phases=phases,
        repeat_from=program.repeat_from if phases else 0,
        hidden=len(hidden),
        reals=reals,
        counters=hidden - moving,
        ending=ending,
        closing=closing,
    )
    return orbit.substituted(firsts)


def alternatives(condition: Node, holds: bool = True) -> Iterator[Node]:
    """Split a condition, or with `holds` false its negation, at each `or`."""
    pending = [(condition, holds)]
    while pending:
        match pending.pop():
            case Call("not", (inner,)), sense:
                pending.append((inner, not sense))
            case (Call("or", parts), True as sense) | (Call("and", parts), False as sense):
                pending += [(part, sense) for part in reversed(parts)]
            case node, sense:
                yield node if sense else call("not", node)


def comparison_in(
    condition: Node, values: Mapping[str, complex]
) -> tuple[str, Node, Node, float] | None:
    """Read a condition as a quantity that is "gt" or "lt" a positive constant: tree, then value."""
    match condition:
        case Call("not", (Call(test, (left, right)),)) if test in _OPPOSITES:
            test = _OPPOSITES[test]
        case Call(test, (left, right)) if test in _OPPOSITES:
            pass
        case _:
            return None
    if names_in(left) <= values.keys():
        test, left, right = _OPPOSITES[test], right, left
    if not names_in(right) <= values.keys() or names_in(left) <= values.keys():
        return None
    while isinstance(left, Call) and left.function == "re" and _is_size(left.arguments[0]):
        left = left.arguments[0]
    bound = float(evaluate(right, values, "complex").real)
    return (f"{test[0]}t", left, right, bound) if bound > 0 else None


def _is_size(node: Node) -> bool:
    return isinstance(node, Call) and node.function in ("abs", "norm", "re")


def closing_of(conditions: tuple[Node, ...], values: Mapping[str, complex]) -> tuple[Node, ...]:
    """Return a quantity that falls through a threshold as the orbit ends, and that threshold."""
    for condition in conditions:
        if found := comparison_in(condition, values):
            parts = tuple(call("re", tree) for tree in found[1:3])
            return parts if found[0] == "lt" else tuple(div(ONE, part) for part in parts)
    return ()
