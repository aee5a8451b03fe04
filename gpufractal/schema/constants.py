"""Numbers that are kept as given, such as 0.25, [-0.7, 0.25] or "sqrt(3)/4", and tables of them."""

from __future__ import annotations

import cmath
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Real

from gpufractal.errors import InputError, quoted, read_as
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import is_name, parse
from gpufractal.formula.tree import IMAGINARY_UNIT, Node, Number, call
from gpufractal.schema.table import Named
from gpufractal.schema.values import as_decimal, as_sequence, comma_hint, refuse

MAX_PARAMETERS = 64
LARGEST = 1e30  # well inside the range of a shader's float
_MAX_EXPONENT = 10_000


def plain_number(number: Decimal) -> object:
    """Return it as TOML should hold it: as text, if a float would lose digits."""
    rounded = float(number)
    if Decimal(repr(rounded)) != number:
        return str(number).lower()
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


@dataclass(frozen=True)
class Constant:
    """A real or complex number. `float()` and `complex()` round it, and `tree` is exact."""

    source: Decimal | tuple[Constant, Constant] | str
    value: complex = field(compare=False, repr=False)

    def __complex__(self) -> complex:
        return self.value

    def __float__(self) -> float:
        if self.value.imag:
            raise TypeError(f"{self.value} is not real")
        return self.value.real

    @property
    def tree(self) -> Node:
        if isinstance(self.source, Decimal):
            return Number(Fraction(self.source))
        if isinstance(self.source, str):
            return parse(self.source, (), "complex")
        real, imaginary = self.source
        return call("add", real.tree, call("mul", IMAGINARY_UNIT, imaginary.tree))

    def plain(self) -> object:
        if isinstance(self.source, tuple):
            return [part.plain() for part in self.source]
        if isinstance(self.source, str):
            return self.source
        return plain_number(self.source)


@dataclass(frozen=True)
class Scalar:
    """The type of a `Constant`."""

    real: bool = True

    def parse(self, value: object) -> Constant:
        constant = value if isinstance(value, Constant) else self._read(value)
        if not cmath.isfinite(constant.value) or (self.real and constant.value.imag):
            raise refuse(self, constant.plain())
        if max(abs(constant.value.real), abs(constant.value.imag)) > LARGEST:
            raise refuse(self, constant.plain(), f"; the limit is {LARGEST:g}")
        return constant

    def _read(self, value: object) -> Constant:
        if (number := as_decimal(value)) is not None:
            if abs(number.adjusted()) > _MAX_EXPONENT or number.adjusted() > 300:
                raise refuse(self, value, "; its exponent is out of range")
            return Constant(number, complex(float(number)))
        if isinstance(value, Fraction):
            if max(abs(value.numerator), value.denominator).bit_length() > _MAX_EXPONENT:
                raise refuse(self, value, "; it has too many digits")
            value = str(value)
        elif isinstance(value, Complex) and not isinstance(value, Real):
            value = [value.real, value.imag]
        if isinstance(value, str):
            if comma_hint(value) or value.strip().lower().lstrip("+-") in ("nan", "inf"):
                raise refuse(self, value, comma_hint(value))
            if self.real or value.count(",") != 1 or "(" in value.strip()[1:]:
                tree = parse(value, (), "complex")
                return Constant(value.strip(), complex(evaluate(tree, {}, "complex")))
            value = value.strip().strip("()[]").split(",")
        parts = as_sequence(value)
        if self.real or parts is None or len(parts) != 2:
            raise refuse(self, value)
        real, imaginary = (Scalar().parse(part) for part in parts)
        return Constant((real, imaginary), complex(float(real), float(imaginary)))

    def describe(self) -> str:
        if self.real:
            return 'a finite real number or an expression such as "1/3"'
        return 'a finite number, a pair [re, im] or an expression such as "0.3+0.5i"'


class Params(Named[Constant]):
    """The named parameters of a formula: an immutable table."""

    def numbers(self) -> dict[str, complex]:
        """Return the rounded values; those that are real, as floats."""
        return {name: c.value if c.value.imag else c.value.real for name, c in self.items()}

    def trees(self) -> dict[str, Node]:
        """Return the exact values."""
        return {name: constant.tree for name, constant in self.items()}


@dataclass(frozen=True)
class ParamTable:
    """The type of `Params`."""

    def parse(self, value: object) -> Params:
        if not isinstance(value, Mapping) or len(value) > MAX_PARAMETERS:
            raise refuse(self, value)
        values = {}
        for name, item in value.items():
            if not isinstance(name, str) or not is_name(name):
                raise InputError(f"{quoted(name)} cannot name a parameter; use a plain word")
            values[name] = read_as(name, Scalar(real=False).parse, item)
        return Params(values)

    def describe(self) -> str:
        return f"a table of up to {MAX_PARAMETERS} named numbers"
