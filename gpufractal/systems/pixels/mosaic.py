"""A sheet of small Julia sets, each for the parameter at the middle of its square."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.formula.calculus import add, div, mul, sub
from gpufractal.formula.tree import Node, call, number
from gpufractal.schema.section import key_name, plain
from gpufractal.schema.values import ListOf, Real, ValueType

_TYPES: Mapping[str, ValueType] = {
    "cell": Real(1e-15, 1e9),
    "radius": Real(1e-15, 1e9),
    "corner": ListOf(Real(-1e9, 1e9), 2, 2),
}


@dataclass(frozen=True)
class Mosaic:
    cell: float = 0.12
    radius: float = 1.6
    corner: tuple[float, float] = (0.0, 0.0)

    def plain(self) -> object:
        return plain(asdict(self))

    def split(self, coordinate: Node, axis: int) -> tuple[Node, Node]:
        """Return the middle of a pixel's square, and its place in that square's own plane."""
        corner, cell = number(self.corner[axis]), number(self.cell)
        index = call("floor", div(sub(coordinate, corner), cell))
        middle = add(corner, mul(cell, add(index, number(0.5))))
        return middle, mul(sub(coordinate, middle), number(2 * self.radius / self.cell))


def read_mosaic(value: object) -> object:
    if isinstance(value, Mosaic) or value is False:
        return value
    if not isinstance(value, Mapping) and value is not True:
        raise InputError(
            f"expected false or a table of cell, radius and corner, not {quoted(value)}"
        )
    parts = {}
    for key, item in value.items() if isinstance(value, Mapping) else ():
        if (name := key_name(key)) not in _TYPES:
            raise InputError(f"unknown key {quoted(key)}{suggestion(name, _TYPES)}")
        try:
            parts[name] = _TYPES[name].parse(item)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return Mosaic(**parts)  # type: ignore[arg-type]
