"""Rational maps on the Riemann sphere, where infinity is a point like any other."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpufractal.formula.calculus import div
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.polynomial import as_rational
from gpufractal.formula.tree import ONE, ZERO, Call, Node, Number, walk
from gpufractal.systems.pixels.roots import find_roots, specialized
from gpufractal.systems.pixels.solvers.rational import Root, lowest_terms

INFINITY = complex(math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class RationalMap:
    """Its coefficients are in ascending powers, and in lowest terms."""

    above: Sequence[complex]
    below: Sequence[complex]
    multiple_poles: Sequence[Root]

    @property
    def infinity_attracts(self) -> bool:
        """Also where orbits only drift there, as under z + 1 + 1/z."""
        excess = len(self.above) - len(self.below)
        if excess != 1:
            return excess > 1
        factor = self.above[-1] / self.below[-1]
        return abs(factor) > 1 + 1e-12 or abs(factor - 1) < 1e-12

    @property
    def degree_at_infinity(self) -> int:
        """How many times the map winds around it; more than once at a critical point."""
        if excess := len(self.above) - len(self.below):
            return abs(excess)
        terms = zip(*self._reversed, strict=True)
        a, b = self.above[-1], self.below[-1]
        differs = (abs(p * b - q * a) > 1e-13 * abs(p * b) for p, q in terms)
        return next((power for power, found in enumerate(differs) if found), 0)

    @property
    def escape_radius(self) -> float:
        """Beyond it, orbits are sure to leave; 0 if there is none, as where they only drift."""
        above, below = np.abs(self.above[::-1]), np.abs(self.below[::-1])
        excess = len(above) - len(below)
        if excess < 1 or (excess == 1 and above[0] <= below[0]):
            return 0.0
        with np.errstate(all="ignore"):
            radii = 2.0 ** np.arange(-20, 200)
            least = 2 * above[0] - np.polyval(above[::-1], 1 / radii)
            grows = least * radii ** (excess - 1) > np.polyval(below[::-1], 1 / radii)
        return float(radii[grows.argmax()]) if grows.any() else 0.0

    @cached_property
    def _padded(self) -> list[list[complex]]:
        size = max(len(self.above), len(self.below))
        return [[*side, *[0j] * (size - len(side))] for side in (self.above, self.below)]

    @cached_property
    def _reversed(self) -> list[list[complex]]:
        return [side[::-1] for side in self._padded]

    def step(self, z: complex) -> tuple[complex, complex]:
        """Return the image, and the derivative between the charts of both points."""
        sides = self._padded if is_far(z) else self._reversed
        (p, dp), (q, dq) = (_horner(side, chart(z)) for side in sides)
        image = p / q if abs(p) < 1e300 * abs(q) else INFINITY
        if is_far(image):
            p, dp, q, dq = q, dq, p, dp
        return image, (dp - dq * (p / q)) / q if q else 0j


def is_far(z: complex) -> bool:
    # Not 1, since cycles often lie on the unit circle, and rounding would choose their charts.
    return not abs(z) <= 1.0371


def chart(z: complex) -> complex:
    """Return z, or for a far point its inverse."""
    return inverse(z) if is_far(z) else z


def inverse(z: complex) -> complex:
    return 0j if not cmath.isfinite(z) else 1 / z if abs(z) > 1e-300 else INFINITY


def _horner(descending: Sequence[complex], z: complex) -> tuple[complex, complex]:
    value = slope = 0j
    for term in descending:
        value, slope = value * z + term, slope * z + value
    return value, slope


def rational_map(step: Node, variable: str, values: Mapping[str, complex]) -> RationalMap | None:
    """None if the step is not rational, or is constant."""
    values = {name: value for name, value in values.items() if name != variable}
    if (ratio := as_rational(specialized(step, values), variable)) is None:
        return None
    try:
        above, below = lowest_terms(*ratio, values)
    except ArithmeticError:
        return None
    if len(above) == len(below) == 1:
        return None
    poles: list[Root] = []
    if len(below) > 2:
        found = find_roots(div(ONE, step), variable, values)
        poles = list(zip(found.points, found.multiplicities, strict=True))
    return RationalMap(above, below, [(pole, order) for pole, order in poles if order > 1])


def image_of_infinity(step: Node, variable: str, values: Mapping[str, complex]) -> Node | None:
    """A formula for it, if the step is rational and takes infinity to a finite point."""
    step = specialized(step, values)
    if not any(map(_divides, walk(step))) or (ratio := as_rational(step, variable)) is None:
        return None
    above, below = ratio
    for side in (above, below):
        while side and evaluate(side[-1], values, "complex") == 0:
            side.pop()
    if len(below) < 2 or len(above) > len(below):
        return None
    return div(above[-1], below[-1]) if len(above) == len(below) else ZERO


def _divides(node: Node) -> bool:
    """Spares a polynomial from being multiplied out."""
    match node:
        case Call("div", (_, divisor)):
            return not isinstance(divisor, Number)
        case Call("pow", (_, Number(exponent))):
            return exponent < 0
        case _:
            return False
