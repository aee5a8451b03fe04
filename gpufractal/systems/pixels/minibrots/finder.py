"""The minibrot that is nearest to a point of a parameter plane."""

from __future__ import annotations

import cmath
import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import gmpy2

from gpufractal.errors import InputError
from gpufractal.formula.precise import precision
from gpufractal.schema.section import AUTO
from gpufractal.systems.base import System
from gpufractal.systems.pixels.escape import Escape, is_parameter_plane
from gpufractal.systems.pixels.minibrots.nucleus import (
    ROUGH,
    Component,
    Progress,
    Return,
    Search,
    bits_of,
    narrowest,
    refine_nucleus,
    returns,
)
from gpufractal.systems.pixels.minibrots.orbit import Big, PreciseOrbit, applied

LONGEST_PERIOD = 10_000_000
_SPARE_DIGITS = 12  # of a nucleus, beyond those of the size
_TRIES = 3  # of Newton's method from one point
_CHEAP = 5000  # a period below which a doubtful try costs little
_SURE = 0.5
_RINGS, _SPOKES = (0.3, 0.55, 0.8), 5  # the points that are tried after the center, in radii
_ANTENNA = -1.7549  # where a quadratic set has its largest island
_MARGIN = 1.2
_FRAMED = 3  # a minibrot is on show if its frame is within this factor of the view


@dataclass(frozen=True)
class Minibrot:
    period: int
    nucleus: tuple[Decimal, Decimal]
    size: Decimal  # against the set of z^degree + c
    angle: float  # by which it is turned anticlockwise, in degrees
    skew: complex  # it is stretched as by v + skew * conj(v), after the turn
    degree: float
    island: bool

    @property
    def width(self) -> Decimal:
        """The side of a square about the nucleus that frames it, once it is unskewed."""
        return _decimal(gmpy2.mpfr(str(self.size)) * 2 * _radius(self.degree), 4)


def _radius(degree: float) -> float:
    return _MARGIN * math.pow(2, 1 / (degree - 1))


def orbits_of(system: System) -> list[PreciseOrbit]:
    """Return the orbit of each start, or say why the system cannot be searched."""
    if not is_parameter_plane(system):
        raise InputError("minibrots lie in a parameter plane, such as that of mandelbrot")
    values = system.params.trees()
    return [PreciseOrbit(orbit, values, system.radius) for orbit in system.orbits()]


def longest_orbit(system: System, reach: Big) -> int:
    assert isinstance(system, Escape)
    usual = 50_000 + 10_000 * bits_of(reach)
    return min(usual if system.iterations == AUTO else system.iterations, LONGEST_PERIOD)


def nearest_minibrot(
    system: System, center: tuple[Decimal, Decimal], radius: Decimal, onward: bool = False
) -> Search[Minibrot]:
    """Find the island of lowest period within `radius` of `center`, or else one near by.

    With `onward`, one that such a view already frames is passed over for a smaller one.
    The system's starts must have been worked out.
    """
    orbits, reach = orbits_of(system), gmpy2.mpfr(str(radius))
    limit = longest_orbit(system, reach)
    exact = precision(bits_of(reach) + ROUGH)
    with exact:
        middle = gmpy2.mpc(*(gmpy2.mpfr(str(part)) for part in center))
    nearby = [exact.add(middle, shift) for shift in (0, 0.125)]
    if not (orbits := [orbit for orbit in orbits if any(orbit.fold(c)[0] > 1 for c in nearby)]):
        raise InputError(
            "system.starts: the orbits begin at no critical point, so there are no minibrots; "
            'if the formula has one, set starts to "auto"'
        )
    points, seen = list(tried_points(middle, reach, exact)), list[Component]()

    def distance(component: Component) -> Big:
        return abs(exact.sub(component.nucleus, middle))

    def on_show(component: Component) -> bool:
        ratio = component.size * _radius(component.degree) / reach
        return onward and 1 / _FRAMED < ratio < _FRAMED and distance(component) < reach

    def suits(component: Component) -> bool:
        seen.append(component)
        if on_show(component) and component.degree == 2 and sum(map(on_show, seen)) == 1:
            tip = exact.add(component.nucleus, applied(component.shape, gmpy2.mpc(_ANTENNA)))
            points.insert(0, (tip, component.size / 6))
        return component.island and not on_show(component) and distance(component) < 1.5 * reach

    while points:
        point = points.pop(0)
        for orbit in orbits:
            if found := (yield from _search(orbit, *point, limit, suits)):
                return _described(found)
    largest = min((c.size / 2 for c in seen if on_show(c)), default=math.inf)
    if not (others := [component for component in seen if component.size < largest]):
        other = "other " * bool(seen)
        raise InputError(
            f"no {other}minibrot with a period up to {limit:,} was found here; "
            "move the center nearer to the set's edge"
        )
    return _described(min(others, key=lambda other: (not other.island, distance(other))))


def tried_points(middle: Big, reach: Big, exact: Big) -> Iterator[tuple[Big, Big]]:
    """Yield places all over the view, each with the radius that it stands for."""
    yield middle, reach
    for ring in _RINGS:
        for spoke in range(_SPOKES):
            offset = reach * cmath.rect(ring, math.tau * (spoke + ring) / _SPOKES)
            yield exact.add(middle, offset), reach / 3


def _search(
    orbit: PreciseOrbit, c: Big, reach: Big, limit: int, suits: Callable[[Component], bool]
) -> Search[Component | None]:
    if orbit.fold(c)[0] <= 1:  # as at a pole
        return None
    tries = 0.0
    for back in _candidates(orbit, c, reach, limit):
        if isinstance(back, Progress):
            yield back
            continue
        distance = abs(back.step)
        component = yield from refine_nucleus(orbit, c, back, max(4 * reach, 8 * distance))
        if component and suits(component):
            return component
        tries += 0.25 if back.period < _CHEAP else 1
        on_it = component and (distance < component.size / 100 or distance > reach)
        if tries >= _TRIES or (on_it and component and component.island):
            break
    return None


def _candidates(orbit: PreciseOrbit, c: Big, reach: Big, limit: int) -> Iterator[Return | Progress]:
    """Yield the periods at which the image of a disc about `c` covers the start; then widen it.

    A costly and doubtful one waits a little, since a surer one often follows.
    """
    roam, expansion = None, 0
    waiting: list[Return] = []
    doubtful, sure = deque[Return](maxlen=_TRIES - 1), deque[Return](maxlen=_TRIES)
    for n, found in returns(orbit, c, limit, c.precision[0]):
        yield Progress(f"{n:,} steps", n / limit)
        for back in found:
            roam = roam or 2 * max(1, abs(back.gap))
            # On the way out every step seems near to a nucleus, as does each lap of a cycle.
            if abs(back.gap) > roam or back.expansion < expansion:
                continue
            expansion = back.expansion
            if not abs(back.step) <= reach:
                (sure if back.doubt < _SURE else doubtful).append(back)
            elif back.doubt < _SURE or back.period < _CHEAP:
                yield back
            else:
                waiting.append(back)
        if waiting and n > 1.1 * waiting[0].period + 100:
            yield min(waiting, key=_risk)
            waiting.clear()
    yield from sorted(waiting, key=_risk)
    yield from sorted([*doubtful, *sure], key=lambda back: -back.period)


def _risk(back: Return) -> Big:
    return back.doubt * abs(back.gap)


def _decimal(value: Big, digits: int) -> Decimal:
    figures, exponent, _ = value.digits(10, digits)
    return Decimal(f"{figures}e{exponent - digits}")


def _described(component: Component) -> Minibrot:
    p, q = component.shape
    with precision(ROUGH):
        main, minor = (p, q) if abs(p) > abs(q) else (q, p)
        angle = round(math.degrees(gmpy2.phase(main)), 6) + 0.0
        skew = complex(minor / main.conjugate())
    nucleus = decimals_of(component.nucleus, narrowest((p, q)), _SPARE_DIGITS)
    size = _decimal(component.size, 7)
    return Minibrot(
        component.period, nucleus, size, angle, skew, component.degree, component.island
    )


def decimals_of(point: Big, length: Big, spare: int) -> tuple[Decimal, Decimal]:
    """Return a point with `spare` digits more than resolve a length."""
    places = spare + math.ceil(bits_of(length) * math.log10(2))
    exact, unit = precision(4 * places + ROUGH), gmpy2.mpz(10) ** places
    x, y = (
        _trimmed(gmpy2.mpz(exact.rint(exact.mul(part, unit))).digits(), places)
        for part in (point.real, point.imag)
    )
    return x, y


def _trimmed(figures: str, places: int) -> Decimal:
    zeros = min(len(figures) - len(figures.rstrip("0")), places)
    kept = figures[: len(figures) - zeros]
    return Decimal(f"{kept}e{zeros - places}") if kept else Decimal(0)
