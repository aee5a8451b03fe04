"""Formula trees as GLSL functions, with their named numbers in one uniform array."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from gpufractal.formula.arithmetic import FLOAT, DirectArithmetic
from gpufractal.formula.glsl import Slot, emit
from gpufractal.formula.tree import Domain, Node

# The names of the numbers, and whether each is complex. Only this decides the shader's text.
Layout = tuple[tuple[str, bool], ...]


def layout_of(values: Mapping[str, complex]) -> Layout:
    return tuple((name, isinstance(value, complex)) for name, value in values.items())


def packed(values: Mapping[str, complex], arithmetic: DirectArithmetic = FLOAT) -> list[float]:
    """Return the contents of the uniform `numbers`."""
    parts = ((v.real, v.imag) if isinstance(v, complex) else (v,) for v in values.values())
    numbers = [part for number in parts for part in number] or [0.0]
    if arithmetic.multifloat:
        numbers += chain(*zip(*map(arithmetic.lower_parts, numbers), strict=True))
    return numbers


class Slots:
    """Hands out the elements of one GLSL array."""

    def __init__(self, template: str) -> None:
        self._template = template
        self.count = 0

    def take(self, is_complex: bool = False) -> Slot:
        first, self.count = self.count, self.count + 1 + is_complex
        return tuple(self._template.format(index) for index in range(first, self.count))


class Routines:
    """Collects functions into the piece of a shader that a formula supplies.

    In multi-float, `lows` tells where the low part of an input or a target lies: see `emit`.
    """

    def __init__(
        self,
        layout: Layout,
        domain: Domain,
        arithmetic: DirectArithmetic = FLOAT,
        *,
        wide: bool = True,
    ) -> None:
        numbers = Slots("real(held_numbers[{}])")
        self.names: dict[str, Slot] = {name: numbers.take(parts) for name, parts in layout}
        self.lows: dict[str, str] = {}
        self.arithmetic = arithmetic
        self.give_lows(self.names.values(), numbers)
        self._lines = [f"#define NUMBERS {max(numbers.count, 1)}", '#include "lib/numbers.glsl"']
        self._includes = {
            "lib/multi/basic.glsl" if arithmetic.multifloat else "lib/lanes.glsl": None
        }
        self._preparations: list[str] = []
        self._domain, self._wide = domain, wide

    def give_lows(self, slots: Iterable[Slot], source: Slots) -> None:
        """In multi-float, take a low part from `source` for each part of these slots, in order."""
        parts = [part for slot in slots for part in slot]
        for _ in range(self.arithmetic.lows):
            lows = {part: source.take()[0] for part in parts}
            self.lows, parts = self.lows | lows, list(lows.values())

    def add(
        self,
        signature: str,
        assignments: Sequence[tuple[Slot, Node]],
        domain: Domain | None = None,
        *,
        in_loop: bool = False,
    ) -> int:
        """Add a function that makes the assignments, and return its cost.

        `in_loop`, what does not follow from the arrays `s` and `old` moves to `prepare`, which
        must be called before the loop. Drivers do not reliably move it out themselves.
        """
        code = emit(
            assignments,
            self.names,
            domain or self._domain,
            arithmetic=self.arithmetic,
            lows=self.lows,
            wide_division=self._wide,
            prefix=f"t{len(self._preparations)}_" if in_loop else "t",
            is_steady=_is_steady if in_loop else None,
        )
        self._includes |= dict.fromkeys(code.includes)
        self._lines += [f"{code.declarations}void {signature} {{", code.text, "}"]
        self._preparations += [code.preparation] * in_loop
        return code.cost

    def text(self) -> str:
        lines = [*(f'#include "{name}"' for name in self._includes), *self._lines]
        if self._preparations:
            lines += ["void prepare(real x, real y) {", *self._preparations, "}"]
        return "\n".join(lines)


def _is_steady(expression: str) -> bool:
    return not expression.startswith(("s[", "old["))
