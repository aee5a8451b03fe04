"""Misiurewicz points: parameters at which the start's orbit lands on a repelling cycle.

They are the tips, the branch points and the middles of spirals, and lie densely on the set's edge.
The one that a view is said to be near is the one that its orbits tell first.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, takewhile
from typing import NamedTuple

import gmpy2
import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.precise import precision
from gpufractal.systems.base import System
from gpufractal.systems.pixels.minibrots.finder import (
    decimals_of,
    longest_orbit,
    orbits_of,
    tried_points,
)
from gpufractal.systems.pixels.minibrots.nucleus import Progress, Search, bits_of
from gpufractal.systems.pixels.minibrots.orbit import (
    Big,
    Linear,
    PreciseOrbit,
    after,
    applied,
    inverse,
)

_SPARE_DIGITS = 50  # beyond those of the view, so that there is room to zoom in
_FINE, _SLOPE_BITS = 200, 320  # bits beyond those of the view: of the point, and of the work
_SAME = 2.0**-140  # of the view; two equations whose roots are nearer have the same root
_MOST_BITS = 2**31  # of all the points of an orbit, which are kept
_VISIBLE, _SCATTERED = 2.0**-30, 1e6  # how far a view's orbits have spread, against their size
_LOOK_AHEAD = 8  # steps, in which a closer return may follow the first
_MOST_COMPARED = 300  # points of one orbit, each with all before it
_TRIES, _ALL_TRIES = 3, 16  # of Newton's method: from one place, and in all
_SHORT, _LONG = 32, 400  # steps of an orbit that count as a whole try, and as each further one
_CHEAP_PIECES = 400  # of all orbits together; an orbit that soon escapes has two
_MOST_STEPS, _PATIENCE = 24, 4
_ATTRACTED = -1.0  # the logarithm of a growth that, time after time, shows an attracting cycle


@dataclass(frozen=True)
class MisiurewiczPoint:
    preperiod: int  # the steps from the start to the cycle
    period: int
    place: tuple[Decimal, Decimal]
    multiplier: complex  # of the cycle; with conj or abs, its smaller eigenvalue


class _Visit(NamedTuple):
    z: Big
    drift: Linear  # of z, by c
    slope: Linear  # of the step that led here, by z


def nearest_misiurewicz(
    system: System, center: tuple[Decimal, Decimal], radius: Decimal
) -> Search[MisiurewiczPoint]:
    """Find a simple one within `radius` of `center`. The starts must have been worked out."""
    orbits, reach = orbits_of(system), gmpy2.mpfr(str(radius))
    exact = precision(bits := bits_of(reach) + _SLOPE_BITS)
    limit = min(longest_orbit(system, reach), _MOST_BITS // (bits + 4 * _SLOPE_BITS))
    with exact:
        middle = gmpy2.mpc(*(gmpy2.mpfr(str(part)) for part in center))
    left, pieces = float(_ALL_TRIES), 0
    # Where orbits are short, the edge is thin, and many more places can be afforded.
    further = takewhile(lambda _: pieces < _CHEAP_PIECES, _sunflower(middle, reach, exact))
    for c, near in chain(tried_points(middle, reach, exact), further):
        for orbit in orbits if left > 0 else ():
            tries = 0
            for pair in _candidates(orbit, c, near, limit):
                if isinstance(pair, Progress):
                    pieces += 1
                    yield pair
                    continue
                if found := (yield from _refined(orbit, c, *pair, middle, reach)):
                    return found
                tries, left = tries + 1, left - min(pair[1] / _SHORT, 1) - pair[1] // _LONG
                if tries == _TRIES:
                    break
    raise InputError(
        f"no Misiurewicz point was found in view, within {limit:,} steps; "
        "move the center nearer to the set's edge"
    )


def _sunflower(middle: Big, reach: Big, exact: Big) -> Iterator[tuple[Big, Big]]:
    """Yield places that cover the view ever more densely, each with the radius it stands for."""
    for index in range(1, _CHEAP_PIECES):
        offset = cmath.rect(math.sqrt(index * 0.754878 % 1), math.tau * index * 0.569840)
        yield exact.add(middle, reach * offset), reach / 3


def _visits(orbit: PreciseOrbit, c: Big, count: int) -> Iterator[list[_Visit]]:
    """Yield the orbit in pieces, from its start."""
    with precision(bits := c.precision[0]):
        z, drift = orbit.start(c)
    yield [_Visit(z, drift, (gmpy2.mpc(1), gmpy2.mpc(0)))]
    for rows in orbit.pieces(c, count, bits, _SLOPE_BITS):
        piece = []
        with precision(_SLOPE_BITS):
            for z, a, b, u, v in rows:
                p, q = (a * drift[0], drift[1]) if orbit.holomorphic else after((a, b), drift)
                drift = p + u, q + v
                piece.append(_Visit(z, drift, (a, b)))
        yield piece


def _candidates(
    orbit: PreciseOrbit, c: Big, reach: Big, limit: int
) -> Iterator[tuple[int, int] | Progress]:
    """Yield steps k and n whose points meet for some parameter within reach, to first order.

    An orbit stays by a cycle until the view's orbits have spread, so it is enough to compare
    points from then on, and in floats.
    """
    table, n, growth, start = np.zeros((64, 4), complex), -1, 0.0, None
    waiting, compared = list[tuple[float, int, int]](), 0
    for piece in _visits(orbit, c, limit):
        for z, (p, q), (a, b) in piece:
            n, start = n + 1, z if start is None else start
            if n > 1:
                growth += float(gmpy2.log(abs(abs(a) - abs(b))))
            if n == len(table):
                table = np.concatenate([table, table])
            table[n] = row = complex(z - start), complex(p * reach), complex(q * reach), growth
            size, spread = (math.hypot(w.real, w.imag) for w in row[:2])
            if not (growth > -math.inf and spread < _SCATTERED and compared < _MOST_COMPARED):
                yield from (pair[1:] for pair in sorted(waiting))
                return
            if spread > _VISIBLE * size:
                compared += 1
                waiting += filter(None, [_meeting(table[: n + 1], orbit)])
            if waiting and n >= waiting[0][2] + _LOOK_AHEAD:
                yield from (pair[1:] for pair in sorted(waiting)[:2])
                waiting.clear()
        yield Progress(f"{n:,} steps", n / limit)
        if _has_settled(table[: n + 1]):
            break
    yield from (pair[1:] for pair in sorted(waiting))


def _has_settled(table: np.ndarray) -> bool:
    """Tell whether the growth has fallen steadily, and not in one pass by a critical point."""
    marks = table[len(table) // 2 :: max(1, len(table) // 8), 3].real
    return len(table) > 64 and bool((np.diff(marks) < _ATTRACTED).all())


def _meeting(table: np.ndarray, orbit: PreciseOrbit) -> tuple[float, int, int] | None:
    """Return how closely the last point comes back to an earlier one, and the steps of both."""
    n = len(table) - 1
    if not len(steps := np.arange(n - orbit.phases, 0, -orbit.phases)):
        return None
    with np.errstate(all="ignore"):
        gap, p, q, growth = (table[n] - table[steps]).T
        distance = abs(p.conj() * gap - q * gap.conj()) / abs(abs(p) ** 2 - abs(q) ** 2)
        fitting = (distance <= 1) & (growth.real > 0)
        if orbit.can_end:  # beside a fixed point, a short step may well end it
            fitting &= abs(gap) < abs(table[n, 0] - table[n - 1, 0]) / 2
        closeness = np.where(fitting, abs(gap) / max(abs(table[n, 0]), 1e-300), np.inf)
    best = int(closeness.argmin())
    return (float(closeness[best]), int(steps[best]), n) if fitting[best] else None


def _step(earlier: _Visit, later: _Visit) -> Big:
    """Return what Newton's method takes from c, to make two points of the orbit meet."""
    with precision(_SLOPE_BITS):
        p, q = (late - early for late, early in zip(later.drift, earlier.drift, strict=True))
        return applied(inverse((p, q)), gmpy2.mpc(later.z - earlier.z))


def _refined(
    orbit: PreciseOrbit, c: Big, k: int, n: int, middle: Big, reach: Big
) -> Search[MisiurewiczPoint | None]:
    exact, shortest = precision(c.precision[0]), (gmpy2.inf(), 0)
    for taken in range(_MOST_STEPS):
        visits: list[_Visit] = []
        for piece in _visits(orbit, c, n):
            visits += piece
            yield Progress(f"period {n - k:,}", (taken + len(visits) / (n + 1)) / (taken + 4))
        if len(visits) <= n or not gmpy2.is_finite(step := _step(visits[k], visits[n])):
            return None
        if abs(step) < reach / 2**_FINE:
            return _described(visits, n - k, orbit, c, reach)
        shortest = min(shortest, (abs(step) * 3**taken, taken))  # at a nucleus, steps only halve
        c = exact.sub(c, step)
        if taken > shortest[1] + _PATIENCE or not abs(exact.sub(c, middle)) <= 1.5 * reach:
            return None
    return None


def _described(
    visits: list[_Visit], period: int, orbit: PreciseOrbit, c: Big, reach: Big
) -> MisiurewiczPoint | None:
    """Find the least period and preperiod; None if the cycle does not repel."""

    def meet(k: int, period: int) -> bool:
        return bool(abs(_step(visits[k], visits[k + period])) < reach * _SAME)

    k = len(visits) - 1 - period
    periods = range(orbit.phases, period + 1, orbit.phases)
    period = next(p for p in periods if not period % p and meet(k, p))
    while k and meet(k - 1, period):
        k -= 1
    with precision(_SLOPE_BITS):
        p, q = gmpy2.mpc(1), gmpy2.mpc(0)
        for visit in visits[k + 1 : k + period + 1]:
            p, q = after(visit.slope, (p, q))
        if not orbit.holomorphic:
            root = gmpy2.sqrt(gmpy2.mpc(gmpy2.norm(q) - p.imag**2))
            p = min(p.real + root, p.real - root, key=abs)
    if not (k and abs(p) > 1 + 1e-9):
        return None
    multiplier = complex(p)
    if cmath.isfinite(multiplier):  # a part that is only rounding is 0
        x, y = (part * (abs(part) > abs(p) * _SAME) for part in (multiplier.real, multiplier.imag))
        multiplier = complex(x + 0.0, y + 0.0)
    return MisiurewiczPoint(k, period, decimals_of(c, reach, _SPARE_DIGITS), multiplier)
