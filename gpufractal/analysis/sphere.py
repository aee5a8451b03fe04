"""The fate of an orbit under a rational map that may take it through infinity and back."""

import numpy as np

from gpufractal.analysis.cycles import LONGEST_PERIOD, Cycle
from gpufractal.systems.base import Points
from gpufractal.systems.pixels.sphere import INFINITY, RationalMap, chart, inverse, is_far

_NEAR, _SAME, _CLOSED = 1e-4, 1e-9, 1e-12
_STRETCH = 2 * LONGEST_PERIOD


def fate_on_sphere(
    sphere: RationalMap, start: complex, steps: int, shown: int
) -> tuple[dict[str, object], Cycle | None]:
    orbit = [start if np.isfinite(start) else INFINITY]
    while len(orbit) <= steps:
        for _ in range(_STRETCH):
            orbit.append(sphere.step(orbit[-1])[0])
        if cycle := _settled(sphere, orbit):
            period = len(cycle.points)
            return {"fate": "cycle", "period": period, "orbit": as_points(orbit[:shown])}, cycle
    return {"fate": "bounded", "orbit": as_points(orbit[:shown])}, None


def as_points(points: list[complex]) -> Points:
    return np.array(points, np.complex128).view(np.float64).reshape(-1, 2)


def _offset(z: complex, origin: complex) -> complex:
    """Return z less `origin`, in the chart of the latter."""
    return (inverse(z) if is_far(origin) else z) - chart(origin)


def _settled(sphere: RationalMap, orbit: list[complex]) -> Cycle | None:
    gaps = np.abs([_offset(z, orbit[-1]) for z in orbit[-2 : -LONGEST_PERIOD - 2 : -1]])
    for period in (np.flatnonzero(gaps < _NEAR)[:8] + 1).tolist():
        cycle = _refined(sphere, orbit[-1], period)
        # Chaos passes close to repelling cycles; only an orbit that lands on one stays.
        if cycle and (cycle.modulus < 1 + 1e-9 or gaps[period - 1] < 1e-13):
            return cycle
    return None


def _refined(sphere: RationalMap, guess: complex, period: int) -> Cycle | None:
    point = guess
    for _ in range(8):
        points, multiplier = [point], 1 + 0j
        for _ in range(period):
            image, slope = sphere.step(points[-1])
            points.append(image)
            multiplier *= slope
        gaps = [_offset(z, point) for z in points[1:]]
        if not (np.isfinite([multiplier, gaps[-1]]).all() and abs(_offset(point, guess)) < 0.01):
            return None
        if abs(gaps[-1]) < _CLOSED:
            if (shorter := int((np.abs(gaps) < _SAME).argmax()) + 1) < period:
                return _refined(sphere, point, shorter)
            return _cycle(points[:-1], multiplier)
        if multiplier == 1:
            return None
        moved = chart(point) + gaps[-1] / (1 - multiplier)
        point = inverse(moved) if is_far(point) else moved
    return None


def _cycle(points: list[complex], multiplier: complex) -> Cycle:
    places = as_points([z if abs(z) < 1e14 else INFINITY for z in points])
    first = int(np.lexsort(places.T[::-1].round(9))[0])
    a, b = multiplier.real, multiplier.imag
    return Cycle(np.roll(places, -first, axis=0), np.array([[a, b], [-b, a]]))
