"""Writing colorings into a kernel: see `shaders/pixels/escape_fields.glsl`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gpufractal.formula.calculus import add
from gpufractal.formula.glsl import Slot
from gpufractal.formula.loops import Loop, decided, real_variables
from gpufractal.formula.routines import Routines, Slots
from gpufractal.formula.tree import ONE, ZERO, Name, Node, names_in, rebuilt, substitute_all
from gpufractal.systems.pixels.iteration import NO_PICTURE, PICTURE, X, Y

POINT, _PREVIOUS = Name("@point"), Name("@previous")
BAILOUT, SPAN = Name("@bailout"), Name("@span")
_COUNT, _FRACTION = Name("@count"), Name("@fraction")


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
            _PREVIOUS.name: ("old[0]", "old[1]"),
            _COUNT.name: ("count",),
            _FRACTION.name: ("fraction",),
        }

    def add(self, loop: Loop, slots: Slots) -> None:
        if "n" in names_in(*loop.step):
            taken = Name(f"@taken {len(self._values)}")
            step = substitute_all((*loop.step, Name("n")), {"n": add(taken, ONE)})
            names = (*loop.variables, taken.name)
            loop = replace(loop, variables=names, start=(*loop.start, ZERO), step=step)
        start = self._bound(loop.start, zprev=POINT, n=ZERO, ended=ZERO)
        step = self._bound(loop.step, zprev=_PREVIOUS)
        real_names = {name for name, slot in self.routines.names.items() if len(slot) == 1}
        real_names |= {X.name, Y.name, *NO_PICTURE}
        reals = real_variables(Loop(loop.variables, start, step, ()), frozenset(real_names))
        for name in loop.variables:
            slot = self.variables[name] = slots.take(name not in reals)
            self.routines.names[name] = tuple(part.replace("s[", "old[") for part in slot)
        self._starts += start
        self.steps += step
        self._values += self._bound(loop.results, zprev=_PREVIOUS, n=_COUNT, fraction=_FRACTION)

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
