"""Writing colorings into a kernel: see `shaders/pixels/escape_fields.glsl`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gpufractal.formula.calculus import add, differentials
from gpufractal.formula.glsl import Slot
from gpufractal.formula.loops import Loop, decided, loop_of, real_variables
from gpufractal.formula.parse import parse
from gpufractal.formula.routines import Routines, Slots
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Name,
    Node,
    call,
    names_in,
    rebuilt,
    substitute_all,
)
from gpufractal.systems.pixels.iteration import NO_PICTURE, PICTURE, X, Y

POINT, PREVIOUS = Name("@point"), Name("@previous")
BAILOUT, SPAN = Name("@bailout"), Name("@span")
_COUNT, _FRACTION = Name("@count"), Name("@fraction")

# A gradient in the 24 bits of a float's whole numbers: see `shaders/color/light.glsl`.
_PACKED = (
    "if(norm(g) < 1e37, 2048 min(max(round(64 re(log2(norm(g) + 1e-37))) + 5632, 0), 8191)"
    " + mod(round(1024 arg(g)/pi), 2048), 0)"
)
Rates = Mapping[str, Node]  # how fast the names that colorings read move along an axis of the plane


def reads(loops: Sequence[Loop]) -> frozenset[str]:
    return names_in(*(tree for loop in loops for tree in (*loop.start, *loop.step, *loop.results)))


class ColoringCode:
    """Colorings that share a kernel's state. `known` gives trees for c, pixel, dz and ended."""

    def __init__(self, routines: Routines, known: Mapping[str, Node]) -> None:
        self.routines = routines
        self._known = {**PICTURE, **known, "z": POINT, "bailout": BAILOUT, "span": SPAN}
        self.variables: dict[str, Slot] = {}
        self.steps: list[Node] = []
        self._starts: list[Node] = []
        self._values: list[Node] = []
        routines.names |= {
            POINT.name: ("s[0]", "s[1]"),
            PREVIOUS.name: ("old[0]", "old[1]"),
            _COUNT.name: ("count",),
            _FRACTION.name: ("fraction",),
        }

    def add(self, loop: Loop, slots: Slots, axes: Sequence[Rates] = ()) -> None:
        """A second result is a height. Its gradient along the two `axes` is given in its place."""
        if "n" in names_in(*loop.step):
            taken = Name(f"@taken {len(self._values)}")
            step = substitute_all((*loop.step, Name("n")), {"n": add(taken, ONE)})
            names = (*loop.variables, taken.name)
            loop = replace(loop, variables=names, start=(*loop.start, ZERO), step=step)
        start = self._bound(loop.start, zprev=POINT, n=ZERO, ended=ZERO)
        step = self._bound(loop.step, zprev=PREVIOUS)
        results = self._bound(loop.results, zprev=PREVIOUS, n=_COUNT, fraction=_FRACTION)
        loop = Loop(loop.variables, start, step, results)
        loop = _with_gradient(loop, axes) if len(results) > 1 else loop
        real_names = {name for name, slot in self.routines.names.items() if len(slot) == 1}
        real_names |= {X.name, Y.name, *NO_PICTURE}
        reals = real_variables(loop, frozenset(real_names))
        for name in loop.variables:
            slot = self.variables[name] = slots.take(name not in reals)
            self.routines.names[name] = tuple(part.replace("s[", "old[") for part in slot)
        self._starts += loop.start
        self.steps += loop.step
        self._values += loop.results

    def _bound(self, trees: Sequence[Node], **names: Node) -> tuple[Node, ...]:
        return rebuilt(substitute_all(trees, self._known | names), decided)

    def write(self) -> int:
        """Add the three functions, and return the cost of a step."""
        slots, states = list(self.variables.values()), "real x, real y, real old[STATE]"
        values = [(f"values[{index}]",) for index in range(len(self._values))]

        def function(signature: str, targets: Sequence[Slot], trees: Sequence[Node]) -> None:
            self.routines.add(signature, list(zip(targets, trees, strict=True)), "complex")

        function("begin_watch(real x, real y, inout real s[STATE])", slots, self._starts)
        if values:
            rest = "real count, real fraction, out real values[COLORINGS]"
            function(f"end_watch({states}, real s[STATE], {rest})", values, self._values)
        steps = list(zip(slots, self.steps, strict=True))
        signature = f"watch({states}, inout real s[STATE])"
        return self.routines.add(signature, steps, "complex", in_loop=True)


def _with_gradient(loop: Loop, axes: Sequence[Rates]) -> Loop:
    """Carry the derivatives that the height needs. Unlike differences, they take no neighbors."""
    value, height = loop.results
    start, step = ([*zip(loop.variables, trees, strict=True)] for trees in (loop.start, loop.step))
    slopes = []
    for axis, given in enumerate(axes):
        own = {name: Name(f"{name} by {axis}") for name in loop.variables}
        first = differentials(loop.start, given, "complex")
        # Counters and the like stay still, and would make every product with them longer.
        moving = {name for name, rate in zip(own, first, strict=True) if rate != ZERO}
        while True:
            rates = {**given, **{name: own[name] for name in moving}}
            *following, slope = differentials((*loop.step, height), rates, "complex")
            found = {name for name, rate in zip(own, following, strict=True) if rate != ZERO}
            if found <= moving:
                break
            moving |= found
        names = [rate.name for rate in own.values()]
        start += zip(names, first, strict=True)
        step += zip(names, following, strict=True)
        slopes.append(call("re", slope))
    gradient = call("add", slopes[0], call("mul", IMAGINARY_UNIT, slopes[1]))
    (packed,) = substitute_all([parse(_PACKED, ["g"], "complex")], {"g": gradient})
    return loop_of(tuple(start), tuple(step), (value, packed))
