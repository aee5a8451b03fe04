"""Following an external ray inward by Newton's method (after Kawahira).

The point at `level` has the potential d^-level. A few steps after the level, its orbit is so far
out that Boettcher's coordinate is known, and that gives an equation for the point.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import gmpy2

from gpufractal.formula.precise import precise, precision
from gpufractal.systems.pixels.rays.polynomial import Polynomial

FLOAT_BITS = 53
Vertex = tuple[Fraction, Any]  # a level, and its point: a complex, or gmpy2's with more bits
_LONGEST_STRIDE, _SHORTEST_STRIDE = Fraction(1, 2), Fraction(1, 2**36)
_OUTERMOST_POTENTIAL, _NEAR_POTENTIAL = 24.0, 3.0
_FIRST_LEG, _LEG_GROWTH = 12, 1.4
_NEWTON_STEPS, _MOST_IN_LEVEL = 12, 100


@dataclass(frozen=True)
class Ray:
    """Call its methods `with ray.exactly()`, and do arithmetic on its points there too."""

    polynomial: Polynomial
    angle: Fraction
    bits: int

    @contextmanager
    def exactly(self) -> Iterator[None]:
        with precision(self.bits):
            yield

    @cached_property
    def _terms(self) -> list[Any]:
        """The coefficients, in descending powers."""
        if self.bits == FLOAT_BITS:
            return self.polynomial.coefficients[::-1]
        return [precise(tree) for tree in self.polynomial.exact[::-1]]

    def orbit(self, point: Any, steps: int) -> tuple[Any, Any]:
        """Return z after so many steps, and its derivative by the point."""
        z, slope, degree = point, 1, self.polynomial.degree
        highest, *lower = self._terms
        if self.polynomial.coefficients[1:] == [0] * (degree - 1) + [1]:
            added, rate = (point, 1) if self.polynomial.of_parameter else (lower[-1], 0)
            for _ in range(steps):
                power = z if degree == 2 else z ** (degree - 1)
                z, slope = power * z + added, degree * power * slope + rate
            return z, slope
        for _ in range(steps):
            value, derivative = highest, 0
            for term in lower:
                value, derivative = value * z + term, derivative * z + value
            z, slope = value, derivative * slope
        return z, slope

    @cached_property
    def _chart(self) -> tuple[Any, Any]:
        """The logarithm of the polynomial's `scale`, and its `shift`, in this precision."""
        highest, following = self._terms[:2]
        log = cmath.log if self.bits == FLOAT_BITS else gmpy2.log
        return log(highest + 0) / (self.polynomial.degree - 1), following / (
            self.polynomial.degree * highest
        )

    def solved(
        self, level: Fraction, guess: Any, potential: float, error: float
    ) -> tuple[Any, float] | None:
        """Return the point at a level and how far off the guess was, or None if it is not found.

        The orbit is followed to `potential` or beyond. `error` is in the logarithm of its end.
        """
        degree, exact, (scale, shift) = self.polynomial.degree, self.bits > FLOAT_BITS, self._chart
        steps = max(math.ceil(level + Fraction(math.log(potential, degree))), 0)
        turns = self.angle * pow(degree, steps, self.angle.denominator) % 1
        log, turn = (gmpy2.log, 2 * gmpy2.const_pi()) if exact else (cmath.log, math.tau)
        real = gmpy2.mpfr if exact else float
        aim = real(degree) ** real(steps - level) + 1j * (turn * real(turns)) - scale
        first = None
        for _ in range(_NEWTON_STEPS):
            try:
                z, slope = self.orbit(guess, steps)
                miss = log(z + shift) - aim
                miss -= 1j * (turn * round(float(miss.imag / turn)))
                change = miss * (z + shift) / slope
            except (ArithmeticError, ValueError):
                return None
            first = float(abs(miss)) if first is None else first
            if not first < 2:
                return None
            guess -= change
            if abs(miss) < error or abs(change) < abs(guess) * real(2) ** (4 - self.bits):
                return guess, first
        return None

    @cached_property
    def near_potential(self) -> float:
        return _NEAR_POTENTIAL + math.log(self.polynomial.radius / 2)

    def polished(self, level: Fraction, point: Any, tolerance: Any) -> Any:
        """Follow a rough point's orbit ever further, until that moves it less than `tolerance`."""
        potential, degree = self.near_potential, self.polynomial.degree
        most = 600 / degree if self.bits == FLOAT_BITS else self.bits * degree
        while potential < most:
            error = max(math.exp(-min(potential, 600)), 1e-7 * (self.bits == FLOAT_BITS))
            if (found := self.solved(level, point, potential, error)) is None:
                break
            moved, point = abs(found[0] - point), found[0]
            if moved < tolerance and potential > self.near_potential:
                break
            potential *= degree
        return point

    def outermost(self) -> Vertex:
        degree = self.polynomial.degree
        potential = _OUTERMOST_POTENTIAL + self.near_potential
        level = -Fraction(math.ceil(8 * math.log(potential, degree)), 8)
        far = cmath.exp(degree ** -float(level) + 1j * math.tau * float(self.angle))
        point = far / self.polynomial.scale - self.polynomial.shift
        return level, point if self.bits == FLOAT_BITS else gmpy2.mpc(point)


def depth_of(leg: int) -> int:
    """Return the level at which a leg ends."""
    return round(_FIRST_LEG * _LEG_GROWTH**leg)


@lru_cache(maxsize=4096)
def leg_of(ray: Ray, index: int) -> tuple[Vertex, ...]:
    """Return a stretch of the ray, from the end of the last. It ends early if the ray does."""
    with ray.exactly():
        vertices = [leg_of(ray, index - 1)[-1] if index else ray.outermost()]
        stride, end = _LONGEST_STRIDE / 8, depth_of(index)
        most = _MOST_IN_LEVEL * (end - vertices[0][0])
        while vertices[-1][0] < end and stride >= _SHORTEST_STRIDE and len(vertices) < most:
            level, guess = vertices[-1]
            following = min(level + stride, Fraction(end))
            leeway = math.inf
            if len(vertices) > 1 and level > 0:
                earlier, before = vertices[-2]
                leeway = abs(guess - before) * float((following - level) / (level - earlier) + 0.1)
                guess += (guess - before) * float((following - level) / (level - earlier))
            found = ray.solved(following, guess, ray.near_potential, float(stride) / 16)
            # A sudden turn is a jump to another ray, as at a fork.
            if found is None or found[1] > 1.2 or abs(found[0] - guess) > leeway:
                stride /= 2
                continue
            vertices.append((following, found[0]))
            stride = min(2 * stride, _LONGEST_STRIDE) if found[1] < 0.3 else stride
    return tuple(vertices)
