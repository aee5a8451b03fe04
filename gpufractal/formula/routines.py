"""Formula trees as GLSL functions, with their named numbers in one uniform array."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gpufractal.formula.glsl import Slot, emit
from gpufractal.formula.tree import Domain, Node

# The names of the numbers, and whether each is complex. Only this decides the shader's text.
Layout = tuple[tuple[str, bool], ...]


def layout_of(values: Mapping[str, complex]) -> Layout:
    return tuple((name, isinstance(value, complex)) for name, value in values.items())


def packed(values: Mapping[str, complex]) -> list[float]:
    """Return the contents of the uniform `numbers`."""
    parts = ((v.real, v.imag) if isinstance(v, complex) else (v,) for v in values.values())
    return [part for number in parts for part in number] or [0.0]


class Slots:
    """Hands out the elements of one GLSL array."""

    def __init__(self, template: str) -> None:
        self._template = template
        self.count = 0

    def take(self, is_complex: bool = False) -> Slot:
        first, self.count = self.count, self.count + 1 + is_complex
        return tuple(self._template.format(index) for index in range(first, self.count))


class Routines:
    """Collects functions into the piece of a shader that a formula supplies."""

    def __init__(self, layout: Layout, domain: Domain, *, double: bool, wide: bool = True) -> None:
        numbers = Slots("real(held_numbers[{}])")
        self.names: dict[str, Slot] = {name: numbers.take(parts) for name, parts in layout}
        self._lines = [f"#define NUMBERS {max(numbers.count, 1)}", '#include "lib/numbers.glsl"']
        self._includes = {"lib/lanes.glsl": None}
        self._domain, self._double, self._wide = domain, double, wide

    def add(
        self, signature: str, assignments: Sequence[tuple[Slot, Node]], domain: Domain | None = None
    ) -> int:
        """Add a function that makes the assignments, and return its cost."""
        code = emit(
            assignments,
            self.names,
            domain or self._domain,
            double=self._double,
            wide_division=self._wide,
        )
        self._includes |= dict.fromkeys(code.includes)
        self._lines += [f"void {signature} {{", code.text, "}"]
        return code.cost

    def text(self) -> str:
        return "\n".join([*(f'#include "{name}"' for name in self._includes), *self._lines])
