"""Critical points whose orbits join that of the start, or are turned or shifted copies of it.

To come back to such a twin is as good as to come back to the start: most minibrots of c sin z
return to an odd multiple of pi/2 other than their own. There may be no end of twins, so they are
looked for only where an orbit goes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import gmpy2

from gpufractal.formula.precise import precision
from gpufractal.formula.tape import Tape
from gpufractal.systems.pixels.minibrots.orbit import Big, PreciseOrbit, fold_of

_SCOUTING = 256  # bits
_CELL = 0.25  # the widest square of the plane whose points are taken to share their nearest twin
_MOST_STEPS = 12  # of Newton's method
_MOST_DEGREE = 8  # beyond which the scouting's bits do not show a fold
_ALIKE = 2.0**-50
_ANYWHERE = 0.317 + 0.211j


class Twin(NamedTuple):
    place: Big
    motion: Big  # of the place, by c
    factor: Big  # a step from w beside it comes to `factor * w^d` beside the start's next point


class Twins:
    def __init__(self, orbit: PreciseOrbit, c: Big, degree: float, bits: int) -> None:
        self._order, self._bits = degree - 1, max(bits, _SCOUTING)
        self._cells: dict[tuple[int, int, int], Twin | None] = {}
        self._known: dict[complex, Twin | None] = {}
        with precision(self._bits):
            self._exact = orbit.first_step(c)
        with precision(_SCOUTING):
            # A little aside, orbits that are alike only at this c differ, as mirror images do.
            aside = c + (abs(c) + 2.0**-20) * _ANYWHERE / 2**24
            self._rough, self._start = orbit.first_step(aside), orbit.start(aside)[0]

    @classmethod
    def of(cls, orbit: PreciseOrbit, c: Big, degree: float, bits: int) -> Twins | None:
        """Return None where the start is the only critical point, or others cannot be found."""
        if not orbit.holomorphic or not 1 < degree <= _MOST_DEGREE:
            return None
        twins = cls(orbit, c, degree, bits)
        with precision(_SCOUTING):
            step = twins._step(twins._rough, twins._start + _ANYWHERE)
            return None if abs(step - _ANYWHERE) < _ALIKE else twins

    def near(self, z: Big, gap: Big) -> Twin | None:
        """Return a twin that is nearer to z than the start is, which lies `gap` from it."""
        point, distance = complex(z), float(abs(gap))
        if not 1e-9 < distance < 1e15:
            return None
        scale = math.floor(math.log2(min(distance, 1) * _CELL))
        cell = (scale, round(point.real / 2.0**scale), round(point.imag / 2.0**scale))
        if cell not in self._cells:
            self._cells[cell] = self._scouted(z, distance)
        twin = self._cells[cell]
        return twin if twin and abs(point - complex(twin.place)) < 0.99 * distance else None

    def _scouted(self, z: Big, reach: float) -> Twin | None:
        with precision(_SCOUTING):
            place = self._critical_point(self._rough, +z, reach, _SCOUTING)
            if place is None or abs(place - self._start) < reach / 1000:
                return None
            key = complex(round(float(place.real), 11), round(float(place.imag), 11))
            if key not in self._known:
                self._known[key] = self._twin(place, reach)
        return self._known[key]

    def _twin(self, place: Big, reach: float) -> Twin | None:
        ours, theirs = self._rough(self._start)[0], self._rough(place)[0]
        our_next, their_next = self._rough(ours)[0], self._rough(theirs)[0]
        if not (_alike(our_next, their_next) or _alike(our_next - ours, their_next - theirs)):
            return None
        degree, factor = fold_of(self._rough, place)
        if degree != self._order + 1:
            return None
        factor *= ours / theirs if theirs and _alike(ours, theirs) else 1
        with precision(self._bits):
            if (exact := self._critical_point(self._exact, place, reach, self._bits)) is None:
                return None
            # Where the degree is above 2, both derivatives vanish at the point itself.
            beside = gmpy2.exp2(-self._bits // degree) if degree > 2 else 0
            _, _, curvature, by_c = self._exact(exact + beside)
            return Twin(exact, -by_c / curvature, factor)

    def _step(self, step: Tape, z: Big) -> Big:
        _, slope, curvature, _ = step(z)
        if not (slope and curvature):
            return gmpy2.inf() if slope else slope
        return self._order * slope * curvature.conjugate() / gmpy2.norm(curvature + 0j)

    def _critical_point(self, step: Tape, z: Big, reach: float, bits: int) -> Big | None:
        enough = gmpy2.exp2(-bits // (self._order + 1)) * (1 + abs(z))
        for _ in range(_MOST_STEPS + bits.bit_length()):
            change = self._step(step, z)
            if not (length := abs(change)) < reach:
                return None
            z, reach = z - change, 0.9 * length
            if length < enough:
                return z
        return None


def _alike(one: Big, other: Big) -> bool:
    return bool(abs(abs(one) - abs(other)) <= _ALIKE * abs(one))
