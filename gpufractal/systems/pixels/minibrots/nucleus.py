"""The nucleus of a component of a parameter plane, by Newton's method, and the component's size.

After a period p, an orbit that begins w from the start, at a parameter dc from the nucleus, is
`growth * a * w^d + drift * dc` from the start. Rescaled, that is the whole set's own formula,
which gives the size.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import gmpy2

from gpufractal.formula.precise import precision
from gpufractal.systems.pixels.minibrots.orbit import (
    Big,
    Linear,
    PreciseOrbit,
    after,
    applied,
    inverse,
)
from gpufractal.systems.pixels.minibrots.twins import Twins

ROUGH = 128  # bits, which leave some for a Jacobian that is nearly flat
_SPARE = 64  # bits beyond those of the answer
_FINE = 50  # bits of its size, to which a nucleus is found
_MOST_STEPS, _PATIENCE = 40, 4  # of Newton's method: in all, and without getting shorter
_ATTRACTED = 1e-12  # the square of a growth that only an attracting cycle gives
_MOST_BENT = 0.12  # a bulb on a larger component has about 0.5, and the period 3 island 0.05


class Progress(NamedTuple):
    stage: str
    share: float


T = TypeVar("T")
Search = Generator[Progress, None, T]


class Return(NamedTuple):
    """The orbit after `period` steps, seen as an attempt to come back to its start."""

    period: int
    gap: Big  # from the start, or from a twin of it
    drift: Linear  # of the gap, by c
    growth: Linear  # of z, by the z after the first step
    bend: Big  # the sum of 1 / distance over the earlier steps: the drift holds within 1 / bend
    factor: Big  # the `a` of the point that it comes back to

    @property
    def expansion(self) -> Big:
        return _scale(self.growth)

    @property
    def doubt(self) -> Big:
        """Well below 1, Newton's method is sure to converge."""
        return abs(self.step) * self.bend

    @property
    def step(self) -> Big:
        """What Newton's method takes from c."""
        with precision(self.drift[0].precision[0]):
            return applied(inverse(self.drift), gmpy2.mpc(self.gap))


@dataclass(frozen=True)
class Component:
    period: int
    nucleus: Big
    degree: float
    shape: Linear  # takes the plane of z^degree + c to offsets from the nucleus
    island: bool  # as opposed to a bulb on a larger component

    @property
    def size(self) -> Big:
        return _scale(self.shape)


def bits_of(length: Big) -> int:
    """Return the binary places that resolve a length."""
    return max(0, -int(gmpy2.get_exp(gmpy2.mpfr(length))))


def narrowest(matrix: Linear) -> Big:
    """Return the least factor by which a matrix stretches."""
    with precision(ROUGH):
        return abs(abs(matrix[0]) - abs(matrix[1]))


def _scale(matrix: Linear) -> Big:
    with precision(ROUGH):
        return gmpy2.sqrt(abs(gmpy2.norm(matrix[0]) - gmpy2.norm(matrix[1])))


def returns(
    orbit: PreciseOrbit, c: Big, count: int, bits: int, slope_bits: int = 0
) -> Iterator[tuple[int, list[Return]]]:
    """Yield the steps taken, and each return whose nucleus seems nearer than all before it.

    It ends when the orbit escapes or is attracted. With `slope_bits` it is quicker and more
    exact, but gives only the return after `count` steps, and no `bend`.
    """
    surveying, slope_bits = not slope_bits, slope_bits or ROUGH
    norm, sqrt, holomorphic, phases = gmpy2.norm, gmpy2.sqrt, orbit.holomorphic, orbit.phases
    degree, factor = orbit.fold(c)
    twins = Twins.of(orbit, c, degree, bits)
    with precision(max(bits, slope_bits)):
        start, (p0, q0) = orbit.start(c)
    with precision(slope_bits):
        p, q = p0, q0 = +p0, +q0
        g, h, bend, nearest = gmpy2.mpc(1), gmpy2.mpc(0), gmpy2.mpfr(0), gmpy2.mpfr(-1)
    n, moves, rough = 0, p0 != 0 or q0 != 0, precision(ROUGH)
    for rows in orbit.pieces(c, count, bits, slope_bits):
        found = []
        with precision(slope_bits):
            for z, a, b, u, v in rows:
                if holomorphic:
                    p, g = a * p + u, rough.mul(a, g) if n else g
                else:
                    p, q = a * p + b * q.conjugate() + u, a * q + b * p.conjugate() + v
                    g, h = after((a, b), (g, h)) if n else (g, h)
                n += 1
                if not surveying and n < count:
                    continue
                gap, (r, s) = z - start, (p - p0, q - q0) if moves else (p, q)
                if twin := twins and twins.near(z, gap):
                    gap, r = z - twin.place, p - twin.motion
                if holomorphic:
                    closeness = sqrt(norm(r) / norm(gap))
                else:
                    solved = r.conjugate() * gap - s * gap.conjugate()
                    closeness = abs(norm(r) - norm(s)) / abs(solved)
                if closeness > nearest and not n % phases:
                    nearest = closeness
                    bent = twin.factor if twin else factor
                    found.append(Return(n, gap, (r, s), (g, h), bend, bent))
                bend += closeness
            attracted = surveying and norm(g) + norm(h) < _ATTRACTED
        yield n, found
        if attracted:
            return


def _shape(back: Return, degree: float, holomorphic: bool) -> Linear:
    with precision(ROUGH):
        if holomorphic:
            root = gmpy2.exp(gmpy2.log(back.growth[0] * back.factor) / (degree - 1))
            return 1 / (back.drift[0] * root), gmpy2.mpc(0)
        growth = back.expansion
        scale = growth * (growth * abs(back.factor)) ** (1 / gmpy2.mpfr(degree - 1))
        p, q = after(inverse(back.drift), back.growth)
        return p / scale, q / scale


def refine_nucleus(
    orbit: PreciseOrbit, c: Big, back: Return, reach: Big
) -> Search[Component | None]:
    """Go from `c`, whose return is `back`, to the nucleus; give up farther away than `reach`.

    Each step doubles the bits that are right, and is worked out with no more than those.
    """
    origin, degree, slope_bits = c, orbit.fold(c)[0], 0
    degree, shortest = degree if degree > 1 else 2, (gmpy2.inf(), 0)
    for taken in range(_MOST_STEPS):
        step, shape = back.step, _shape(back, degree, orbit.holomorphic)
        if not (gmpy2.is_finite(step) and gmpy2.is_finite(size := _scale(shape)) and size):
            return None
        shortest = min(shortest, (abs(step) * 1.1**taken, taken))
        if taken > shortest[1] + _PATIENCE:  # as when it hops to and fro across a fold
            return None
        wanted, straight = bits_of(narrowest(shape)) + _FINE, bits_of(1 / (back.bend + 1))
        right = bits_of(abs(step)) if step != 0 else wanted
        with precision(max(wanted + _SPARE, *c.precision)):
            c = c - step
            if not abs(c - origin) <= reach:
                return None
        if right >= wanted - 10 and taken and not slope_bits:
            return (yield from _component(orbit, c, back))
        right += max(1, min(right - straight, (slope_bits or ROUGH) - 16))
        gain = max(1, min(right - straight, wanted - right))
        # The last pass is a survey, which also tells the true period.
        slope_bits = 0 if right >= wanted - 10 else gain + ROUGH
        bits = max(straight, min(right + gain, wanted)) + _SPARE
        c, period, latest = precision(bits).plus(c), back.period, None
        left = max(0.0, math.log2(max(wanted - straight, 1) / max(right - straight, 1)))
        for n, found in returns(orbit, c, period, bits, slope_bits):
            yield Progress(f"period {period:,}", (taken + n / period) / (taken + 1 + left))
            # The nucleus of a period that divides this one solves the same equation.
            same = (b for b in found if not period % b.period and abs(b.step) < size / 2**20)
            if latest := next(same, found[-1] if found and found[-1].period == period else None):
                break
        if latest is None:
            return None
        back = latest._replace(bend=back.bend) if slope_bits else latest
    return None


def _component(orbit: PreciseOrbit, c: Big, back: Return) -> Search[Component | None]:
    if (degree := orbit.fold(c)[0]) <= 1:
        return None
    shapes = [_shape(back, degree, orbit.holomorphic)]
    if not orbit.holomorphic and abs(c.imag) < (aside := narrowest(shapes[0]) / 2**30):
        # On a fold each side has its own Jacobian, and the body lies on the wider one.
        for side in (aside, -aside):
            beside = gmpy2.mpc(c.real, side, precision=c.precision)
            for n, found in returns(orbit, beside, back.period, c.precision[0], ROUGH):
                yield Progress(f"period {back.period:,}", n / back.period)
                shapes += [_shape(other, degree, False) for other in found]
    shape = max(shapes, key=narrowest)
    island = bool(back.bend * _scale(shape) * (degree - 1) < _MOST_BENT)
    return Component(back.period, c, degree, shape, island)
