"""The coordinates of a system's state: their names, and which of them are angles."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from gpufractal.errors import InputError, as_text, quoted, read_as, suggestion
from gpufractal.formula.parse import is_name
from gpufractal.schema.constants import Scalar
from gpufractal.schema.section import REQUIRED, setting
from gpufractal.schema.table import Named
from gpufractal.schema.values import Custom, ListOf, Real, Text, as_sequence
from gpufractal.systems.dynamics import Angle
from gpufractal.systems.formulas import COORDINATES, FORMULA, MAX_COORDINATES, FormulaSystem

MAX_STARTS = 256
_WIDEST_CIRCLE = 1e15
# A start on no line or plane that a symmetric formula would hold it to.
ASKEW = (0.1, 0.137, 0.171, 0.113, 0.159, 0.127, 0.193, 0.149)
NAMES = ListOf(Text(), 0, MAX_COORDINATES, r"\s*,\s*")


def _read_point(value: object) -> object:
    if as_sequence(value) is None and not (isinstance(value, str) and "," in value):
        number = Scalar(real=False).parse(value).value
        return (number.real, number.imag) if number.imag else (number.real,)
    return ListOf(Real(-1e9, 1e9), 1, MAX_COORDINATES, ",").parse(value)


def _read_points(value: object) -> object:
    items = as_sequence(value)
    if items is None or (
        items and all(as_sequence(i) is None and not isinstance(i, str) for i in items)
    ):
        items = [value]  # one point, without the outer brackets
    return ListOf(Custom(_read_point, "a point"), 1, MAX_STARTS).parse(items)


POINTS = Custom(_read_points, f"a list of up to {MAX_STARTS} points")


def _read_angles(value: object) -> object:
    if not isinstance(value, Mapping):
        return NAMES.parse(value)
    ends = ListOf(Scalar(), 2, 2, ",")
    return (
        Named({as_text(name): read_as(name, ends.parse, pair) for name, pair in value.items()})
        or ()
    )


class _Names(tuple[str, ...]):
    """The coordinates' names, which remember if they were given: a given z is real."""

    given: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        return self.given == other.given if isinstance(other, _Names) else tuple(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


@dataclass(frozen=True, kw_only=True)
class StateSpace(FormulaSystem):
    formula: str | tuple[str, ...] = setting(
        FORMULA, REQUIRED, "A list with a formula for each coordinate."
    )
    variables: tuple[str, ...] = setting(
        NAMES, (), f"The names of up to {MAX_COORDINATES} coordinates, if not x, y and z."
    )
    angles: tuple[str, ...] | Mapping[str, Sequence[float]] = setting(
        Custom(_read_angles, "a list of coordinates, or a table with the two ends of each"),
        (),
        "Coordinates that go round a circle, from −π to π; a table such as `{ x = [0, 1] }` gives "
        "other ends.",
    )

    @property
    def texts(self) -> tuple[str, ...]:
        return (self.formula,) if isinstance(self.formula, str) else self.formula

    @property
    def named(self) -> tuple[str, ...]:
        """The `variables` as they were given, so usually none."""
        return cast("tuple[str, ...]", vars(self)["variables"])

    @property
    def coordinates(self) -> tuple[str, ...]:
        return self.named or COORDINATES[: len(self.texts)]

    @cached_property
    def circles(self) -> tuple[Angle, ...]:
        given = self.angles
        ends = given if isinstance(given, Mapping) else dict.fromkeys(given, (-math.pi, math.pi))
        return tuple(
            Angle(self.index_of("angles", name), float(low), float(high))
            for name, (low, high) in ends.items()
        )

    def index_of(self, key: str, name: str) -> int:
        """Return the place of the coordinate that a setting names."""
        if name not in self.coordinates:
            remedy = suggestion(name, self.coordinates) or f"; use {', '.join(self.coordinates)}"
            raise self.fault(key, InputError(f"the formula has no {quoted(name)[1:-1]}{remedy}"))
        return self.coordinates.index(name)

    def check_coordinates(self) -> None:
        if (count := len(self.texts)) != len(self.coordinates):
            named = f"names {len(self.named)}" if self.named else "is missing"
            cause = f"{named}, but the formula has {count} parts"
            raise self.fault("variables", f"{cause}; give a name for each")
        for name in self.named:
            if not is_name(name) or self.named.count(name) > 1:
                cause = f"{quoted(name)} is repeated, or is no plain name"
                raise self.fault("variables", f"{cause}; choose another")
        for _, low, high in self.circles:
            if not low < high:
                raise self.fault("angles", f"{low:g} is not below {high:g}; give the low end first")
            if not 1 / _WIDEST_CIRCLE <= high - low <= _WIDEST_CIRCLE:
                allowed = f"{1 / _WIDEST_CIRCLE:g} to {_WIDEST_CIRCLE:g}"
                raise self.fault("angles", f"its ends are {high - low:g} apart; make it {allowed}")


def _names(system: StateSpace) -> _Names:
    names = _Names(system.coordinates)
    names.given = system.named
    return names


def _keep_names(system: StateSpace, names: object) -> None:
    vars(system)["variables"] = names.given if isinstance(names, _Names) else names


# Programs read the coordinates' names from this attribute, even where the key is not given.
StateSpace.variables = property(_names, _keep_names)  # type: ignore[assignment]
