"""Known answers for clouds of points and for flames."""

from __future__ import annotations

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.selftest.sample import (
    GASKET,
    QUARTERS,
    WHITE_ON_BLACK,
    Miss,
    Patch,
    Way,
    gasket_cells,
    misplaced,
    worst_pixel,
    wrong_pixels,
)

_POINTS, _FLAME_POINTS = {"image.points": 200_000}, {"image.points": 60_000}
_UNIT_SQUARE = Patch(0.5 + 0.5j, 1, (16, 16))
_AROUND_SQUARE = Patch(0.5 + 0.5j, 2, (16, 16))
_GASKET_SHARES = gasket_cells(16) / 81
# It fills the unit square evenly, and a point's color is its x.
_FLAME = {"kind": "flame", "transforms": [{"map": row, "color": 2 * row[4]} for row in QUARTERS]}
_WHITE_FLAME = {**WHITE_ON_BLACK, **_FLAME_POINTS}
_PLAIN_TONE = {"gamma": 1, "brightness": 0.5, "filter": 0, "estimator_radius": 0}
_FLAME_LEVEL = 0.5 * 268 / 256 * np.log(2)  # flam3's, where the density is 1


def chaos_game(way: Way) -> Miss:
    found = way.field("density", {**GASKET, "sampling": "random"}, _UNIT_SQUARE, _POINTS)
    return misplaced(found, _GASKET_SHARES, 0.03)


def strata(way: Way) -> Miss:
    return misplaced(way.field("density", GASKET, _UNIT_SQUARE, _POINTS), _GASKET_SHARES, 0.03)


def cloud_picture(way: Way) -> Miss:
    keys = {**WHITE_ON_BLACK, **_POINTS, "color.by": "density", "color.dot": 0}
    return wrong_pixels(way.light(GASKET, _UNIT_SQUARE, keys) > 0.5, _GASKET_SHARES > 0, 0)


def swarm(way: Way) -> Miss:
    view, z, orbits = Patch(0j, 3, (24, 8)), np.linspace(0, 0.1, 2000) + 0j, []
    for _ in range(200):
        orbits.append(z := 1 - 1.4 * z.real**2 + z.imag + 0.3j * z.real)
    system = {"kind": "map", "formula": ["1 - 1.4 x^2 + y", "0.3 x"], "sampling": "swarm"}
    found = way.field("density", system, view, _POINTS)
    return misplaced(found, view.density(np.array(orbits[100:])), 0.05)


def long_orbit(way: Way) -> Miss:
    """A turn by the angle of 3 + 4i never comes back, and so covers the circle evenly."""
    view, formula = Patch(0.01 + 0.02j, 3, (24, 24)), ["0.6 x - 0.8 y", "0.8 x + 0.6 y"]
    system = {"kind": "map", "formula": formula, "sampling": "orbit", "starts": [[1, 0]]}
    found = way.field("density", system, view, {"image.points": 10_000})
    return misplaced(found, view.density((0.6 + 0.8j) ** np.arange(10_000)), 0.03)


def flame_colors(way: Way) -> Miss:
    keys = {**_FLAME_POINTS, "color.palette": [f"#{k:02x}0000" for k in range(256)]}
    found = way.field("color", _FLAME, _UNIT_SQUARE, keys)[..., 0]
    return worst_pixel(found, _UNIT_SQUARE.places().real, 0.015)


def flame_variation(way: Way) -> Miss:
    view, z = Patch(0j, 3, (16, 16)), _UNIT_SQUARE.places(32)
    swirled = z * 1j * np.exp(-1j * np.abs(z) ** 2)
    system = {**_FLAME, "final": {"variations": {"swirl": 1}}}
    return misplaced(way.field("density", system, view, _FLAME_POINTS), view.density(swirled), 0.05)


def _square() -> Array:
    z = _AROUND_SQUARE.offsets()
    return np.asarray(_FLAME_LEVEL * (np.maximum(np.abs(z.real), np.abs(z.imag)) < 0.5))


def flame_tone(way: Way) -> Miss:
    found = way.levels(_FLAME | _PLAIN_TONE, _AROUND_SQUARE, _WHITE_FLAME)
    return misplaced(found[..., 0], _square(), 0.05)


def flame_estimation(way: Way) -> Miss:
    """Every cell is so dense that it gets the least radius, at which a Gaussian blur ends."""
    radius, expected = 3, np.zeros(_AROUND_SQUARE.size)
    blur = {"estimator_radius": radius, "estimator_minimum": radius - 1}
    found = way.levels(_FLAME | _PLAIN_TONE | blur, _AROUND_SQUARE, _WHITE_FLAME)
    for shift in np.ndindex(2 * radius + 1, 2 * radius + 1):
        down, across = np.subtract(shift, radius)
        if (squared := (down**2 + across**2) / radius**2) <= 1:
            expected += np.exp(-4.5 * squared) * np.roll(_square(), (down, across), (0, 1))
    return misplaced(found[..., 0], expected * _square().sum() / expected.sum(), 0.05)
