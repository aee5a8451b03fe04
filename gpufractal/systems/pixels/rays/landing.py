"""Where a rational ray lands, found by Newton's method from a point that is well along it."""

from __future__ import annotations

import cmath
import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import gmpy2

from gpufractal.formula.precise import precision
from gpufractal.systems.pixels.rays.tracing import Ray, depth_of, leg_of

_NEWTON_STEPS = 60
_MULTIPLICITY = 4  # a multiple root takes so many times the bits


def period_of(angle: Fraction, degree: int, most: int) -> tuple[int, int] | None:
    """Return an angle's preperiod and period, if they come to at most `most`."""
    seen: dict[int, int] = {}
    numerator = angle.numerator
    while len(seen) <= most:
        if numerator in seen:
            return seen[numerator], len(seen) - seen[numerator]
        seen[numerator] = len(seen)
        numerator = numerator * degree % angle.denominator
    return None


@lru_cache(maxsize=4096)
def landing_of(ray: Ray, leg: int) -> Any | None:
    """Return the landing point that the end of a leg suggests, if it suggests any."""
    if (periods := period_of(ray.angle, ray.polynomial.degree, depth_of(leg) // 3)) is None:
        return None
    fine = Ray(ray.polynomial, ray.angle, _MULTIPLICITY * ray.bits)
    with precision(fine.bits):
        end = gmpy2.mpc(leg_of(ray, leg)[-1][1])
        tolerance = gmpy2.exp2(-ray.bits)
        if periods[0] or not ray.polynomial.of_parameter:
            return _preperiodic(fine, end, *periods, tolerance)
        # Such a ray ends at a root, which a cycle of the period, or of a divisor, makes parabolic.
        period, degree = periods[1], ray.polynomial.degree
        divisors = (each for each in range(1, period + 1) if period % each == 0)
        middle = fine.orbit(end, depth_of(leg) // 2)[0]
        roots = (_root(degree, end, middle, each, period // each, tolerance) for each in divisors)
        found = [root for root in roots if root is not None]
        return min(found, key=lambda root: abs(root - end), default=None)


def _preperiodic(ray: Ray, point: Any, preperiod: int, period: int, tolerance: Any) -> Any | None:
    """Solve z_(preperiod + period) = z_preperiod. A parabolic point is a multiple root of that."""
    last = None
    for index in range(_NEWTON_STEPS + ray.bits // 4):
        (first, a), (again, b) = (ray.orbit(point, n) for n in (preperiod, preperiod + period))
        if again == first:
            return point
        if a == b or not gmpy2.is_finite(change := (again - first) / (b - a)):
            return None
        # Steps that shrink by (m - 1)/m tell of a root of multiplicity m.
        rate = abs(change / last) if last and index > 4 else 0
        order = round(float(1 / (1 - rate))) if 0.45 < rate < 0.995 else 1
        is_steady = order > 1 and abs(change / last - (order - 1) / order) < 0.05 / order**2
        point, last = (point - order * change, None) if is_steady else (point - change, change)
        if abs(change) < tolerance:
            return point
    return point if abs(change) < 2**-40 else None


def _root(degree: int, c: Any, z: Any, period: int, turns: int, tolerance: Any) -> Any | None:
    """Find the c of z^d + c with a cycle of `period`, whose multiplier has the order `turns`."""
    aim = None
    for index in range(_NEWTON_STEPS):
        w, by_z, by_c, by_zz, by_zc = z, gmpy2.mpc(1), 0, 0, 0
        for _ in range(period):
            lower = w ** (degree - 2)
            slope, bend = degree * lower * w, degree * (degree - 1) * lower
            by_zz, by_zc = bend * by_z**2 + slope * by_zz, bend * by_z * by_c + slope * by_zc
            w, by_z, by_c = lower * w * w + c, slope * by_z, slope * by_c + 1
        if not abs(w) + abs(by_z) < 1e30:
            return None
        if aim is None and turns > 1 and index < _NEWTON_STEPS // 2 and abs(w - z) > 1e-9:
            z -= (w - z) / (by_z - 1)  # the cycle itself tells which multiplier is meant
            continue
        if aim is None:
            share = round(cmath.phase(complex(by_z)) / math.tau * turns)
            if math.gcd(share, turns) != 1:
                return None
            aim = gmpy2.exp(2j * gmpy2.const_pi() * share / turns)
        if not (determinant := (by_z - 1) * by_zc - by_c * by_zz):
            return None
        change = ((by_z - 1) * (by_z - aim) - by_zz * (w - z)) / determinant
        z, c = z - ((w - z) * by_zc - by_c * (by_z - aim)) / determinant, c - change
        if abs(change) < tolerance and abs(w - z) < tolerance:
            return c
    return None
