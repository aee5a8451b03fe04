"""The polynomials whose planes have external rays, and the angles that name those."""

from __future__ import annotations

import cmath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from gpufractal.errors import InputError, as_text, quoted
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.polynomial import as_polynomial
from gpufractal.formula.tree import ZERO, Node, names_in, substitute_all
from gpufractal.schema.values import Custom, ListOf, as_decimal, as_list
from gpufractal.systems.pixels.iteration import PIXEL, Iteration

MAX_DEGREE, MAX_RAYS = 12, 256
_LONGEST_ANGLE = 600  # characters
_ANGLE = re.compile(r"-?(\d+/0*[1-9]\d*|\d+\.?\d*|\.\d+)", re.ASCII)


def _read_angle(value: object) -> str:
    number = None if isinstance(value, str | Fraction) else as_decimal(value)
    text = "".join(as_text(value).split()) if number is None else f"{number:f}"
    if len(text) > _LONGEST_ANGLE or not _ANGLE.fullmatch(text):
        raise InputError(f'expected an angle in turns, such as "1/3", not {quoted(value)}')
    if number is not None and len(text) > 15:
        raise InputError(f'{text} has been rounded, and names another ray; write it as in "1/3"')
    if not -1 < Fraction(text) <= 1:
        raise InputError(f"{quoted(value)} is over a whole turn; write 120 degrees as 1/3")
    return str(Fraction(text) % 1)


def _read_angles(value: object) -> object:
    return ListOf(Custom(_read_angle, "an angle"), 0, MAX_RAYS, r"\s*,\s*").parse(as_list(value))


ANGLES = Custom(_read_angles, f'a list of up to {MAX_RAYS} angles in turns, such as "1/3"')


@dataclass(frozen=True)
class Polynomial:
    """In the parameter plane it is z^d + c, and a pixel is both c and the first z."""

    exact: tuple[Node, ...]  # the coefficients, in ascending powers
    of_parameter: bool

    @property
    def degree(self) -> int:
        return len(self.exact) - 1

    @cached_property
    def coefficients(self) -> list[complex]:
        return [complex(evaluate(tree, {}, "complex")) for tree in self.exact]

    @property
    def scale(self) -> complex:
        """Far out, Boettcher's coordinate is `scale` (z + `shift`)."""
        return cmath.exp(cmath.log(self.coefficients[-1] + 0) / (self.degree - 1))

    @property
    def shift(self) -> complex:
        return self.coefficients[-2] / (self.degree * self.coefficients[-1])

    @property
    def radius(self) -> float:
        """In that coordinate, about how far the set reaches at most."""
        *lower, highest = self.coefficients
        roots = (abs(a / highest) ** (1 / (self.degree - n)) for n, a in enumerate(lower))
        return max(2.0, 2 * abs(self.scale) * max(roots))


def polynomial_of(
    orbits: tuple[Iteration, ...], values: Mapping[str, Node], of_parameter: bool
) -> Polynomial | None:
    """None unless this is the Julia set of a polynomial, or the parameter plane of z^d + c."""
    orbit = orbits[0]
    if len(orbits) > 1 or orbit.domain != "complex" or orbit.phases or not orbit.is_plain:
        return None
    if (terms := as_polynomial(orbit.step[0], "z")) is None:
        return None
    *terms, start = substitute_all([*terms, orbit.start[0]], values)
    if of_parameter:
        if terms[0] != PIXEL or names_in(start) or evaluate(start, {}, "complex"):
            return None
        terms[0] = ZERO
    elif start != PIXEL:
        return None
    if names_in(*terms):
        return None
    while terms and evaluate(terms[-1], {}, "complex") == 0:
        terms.pop()
    found = Polynomial(tuple(terms), of_parameter)
    if found.degree < 2 or (of_parameter and found.coefficients != [0] * found.degree + [1]):
        return None
    return found
