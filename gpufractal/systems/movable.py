"""Settings that are points of the plane, so that they can be dragged in the picture."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from gpufractal.schema.constants import Constant

Coordinates = tuple[Decimal, Decimal]
_BITS_PER_DIGIT = 4


@dataclass(frozen=True)
class MovablePoint:
    label: str
    keys: tuple[str, ...]  # one dotted key that takes a pair, or one for each coordinate
    at: Coordinates
    spelling: Mapping[str, object] = field(default_factory=dict)  # changes that those keys need
    landmark: int | None = None  # its index among the system's, if it has a basin
    marked: bool = False  # whether it shows unasked

    def moved(self, to: Coordinates) -> dict[str, object]:
        values = [list(to)] if len(self.keys) == 1 else to
        return {**self.spelling, **dict(zip(self.keys, values, strict=True))}


def coordinates_of(number: Constant | complex) -> Coordinates:
    """A constant keeps all the digits that it was given with."""
    if not isinstance(number, Constant):
        return Decimal(repr(number.real)), Decimal(repr(number.imag))
    if isinstance(number.source, Decimal):
        return number.source, Decimal(0)
    if isinstance(number.source, tuple):
        return coordinates_of(number.source[0])[0], coordinates_of(number.source[1])[0]
    from gpufractal.formula.precise import precise, precision  # gmpy2 is slow to import

    with precision(128 + _BITS_PER_DIGIT * len(number.source)):
        value = precise(number.tree)
        return Decimal(str(value.real)), Decimal(str(value.imag))


def is_complex(constant: Constant) -> bool:
    """A pair stays complex while it lies on the real axis."""
    return bool(constant.value.imag) or isinstance(constant.source, tuple)


def complex_params(table: str, params: Mapping[str, Constant]) -> list[MovablePoint]:
    return [
        MovablePoint(name, (f"{table}.params.{name}",), coordinates_of(constant))
        for name, constant in params.items()
        if is_complex(constant)
    ]


def listed_points(word: str, key: str, points: Iterable[Sequence[float]]) -> list[MovablePoint]:
    """Return the points of a list, each named by a word and its index."""
    rows = [[float(part) for part in point] for point in points]
    return [
        MovablePoint(
            f"{word} {index}" if len(rows) > 1 else word,
            (f"{key}.{index}",),
            coordinates_of(complex(*row)),
            {key: rows},
        )
        for index, row in enumerate(rows)
        if len(row) <= 2
    ]
