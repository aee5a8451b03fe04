"""Known answers for the per-pixel engine, and for what is drawn over its pictures."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gpufractal.color.spaces import linear_to_srgb
from gpufractal.engines.task import Array
from gpufractal.selftest.sample import WHITE_ON_BLACK, Miss, Patch, Way, worst_pixel, wrong_pixels

_BAILOUT = 100
_DISC = {"kind": "escape", "formula": "z^2 + c", "params": {"c": 0}, "iterations": 30}
_FLAT = {**WHITE_ON_BLACK, "color.outline": 0, "color.lighting": 0}
_AROUND_DISC = Patch(0.02 + 0.01j, 3.1)
_ROOTS = np.exp(2j * np.pi * np.array([2, 1, 0]) / 3)
_CUBIC = {"kind": "newton", "formula": "z^3 - 1", "iterations": 40, "tolerance": 1e-3}


def _escape(formula: str, limit: int, **keys: object) -> dict[str, object]:
    return {"kind": "escape", "formula": formula, "iterations": limit, "bailout": _BAILOUT, **keys}


def _counts(step: Callable[[Array], Array], z: Array, limit: int) -> Array:
    counts = np.full(z.shape, -1)
    with np.errstate(all="ignore"):
        for count in range(1, limit + 1):
            z = step(z)
            counts[(counts < 0) & ~(np.abs(z) <= _BAILOUT)] = count
    return counts


def _counts_near_i(offsets: Array, limit: int) -> Array:
    """The orbit of c = i is exact, and keeps away from 0, so doubles follow any offset from it."""
    counts, z, gaps = np.full(offsets.shape, -1), 0j, np.zeros_like(offsets)
    for count in range(1, limit + 1):
        z, gaps = z * z + 1j, np.where(counts < 0, (2 * z + gaps) * gaps + offsets, 0)
        counts[(counts < 0) & (np.abs(z + gaps) > _BAILOUT)] = count
    return counts


def floats(way: Way) -> Miss:
    view = Patch(-0.7 + 0.01j, 3)
    c = view.places()
    found = way.field("iterations", _escape("z^2 + c", 60), view, {"engine.precision": "float"})
    return wrong_pixels(found, _counts(lambda z: z * z + c, 0 * c, 60))


def functions(way: Way) -> Miss:
    view = Patch(0.1 + 0.05j, 6)
    system = _escape("sin(z) + exp(z / 2) / 4 + log(z + 3) - sqrt(z)", 6, plane="dynamic")
    expected = _counts(
        lambda z: np.sin(z) + np.exp(z / 2) / 4 + np.log(z + 3) - np.sqrt(z), view.places(), 6
    )
    return wrong_pixels(way.field("iterations", system, view), expected)


def _zoom(way: Way, span: float, precision: str) -> Miss:
    view, keys = Patch(1j, span), {"engine.precision": precision}
    found = way.field("iterations", _escape("z^2 + c", 300), view, keys)
    return wrong_pixels(found, _counts_near_i(view.offsets(), 300))


def doubles(way: Way) -> Miss:
    return _zoom(way, 1e-9, "double")


def multifloats(way: Way) -> Miss:
    return _zoom(way, 1e-9, "multifloat")


def three_floats(way: Way) -> Miss:
    return _zoom(way, 2e-13, "multifloat")


def multifloat_functions(way: Way) -> Miss:
    """A factor of 1e10 brings the digits that a float lacks into the count."""
    view, center = Patch(0.75 + 0.5j, 1e-9), 0.75 + 0.5j
    value = complex(np.exp(center) + np.log(center))
    formula = "z + 50 + 1e10 (exp(c) + log(c) - value)"
    system = _escape(formula, 9, starts=[0], params={"value": [value.real, value.imag]})
    steps = 50 + 1e10 * (np.exp(center) + 1 / center) * view.offsets()
    found = way.field("iterations", system, view, {"engine.precision": "multifloat"})
    return wrong_pixels(found, _counts(lambda z: z + steps, 0 * steps, 9))


def perturbation(way: Way) -> Miss:
    return _zoom(way, 1e-60, "perturbation")


def resumed(way: Way) -> Miss:
    """Floats count exactly, and here past the 65,535 rounds at which some drivers end a loop."""
    view, limit, radius = Patch(40960, 81920, (10, 1)), 70_000, 80_000.5
    system = _escape("z + 1", limit, plane="dynamic", bailout=radius)
    steps = np.ceil(radius - view.places().real)
    found = way.field("iterations", system, view, {"engine.precision": "float"})
    return wrong_pixels(found, np.where(steps <= limit, steps, -1), 0)


def newton(way: Way) -> Miss:
    view = Patch(0.03 + 0.02j, 4)
    z, basins = view.places(), np.full(view.size[::-1], -1)
    for _ in range(41):
        gaps = np.abs(z[..., None] - _ROOTS)
        basins = np.where(gaps.min(axis=2) < 1e-3, gaps.argmin(axis=2), basins)
        z = z - (z**3 - 1) / (3 * z * z)
    return wrong_pixels(way.field("basin", _CUBIC, view), basins)


def attractors(way: Way) -> Miss:
    """Points go to (-1, 0) or to (1, 0), and keep their side."""
    view = Patch(0j, 3)
    system = {"kind": "basin", "formula": ["x + (x - x^3) / 4", "y / 2"], "iterations": 200}
    return wrong_pixels(way.field("basin", system, view), view.places().real > 0)


def antialiasing(way: Way) -> Miss:
    """The Julia set of 0 is the unit circle. One sample in a pixel would be off by a half."""
    outside = _AROUND_DISC.averaged(np.abs(_AROUND_DISC.places(16)) > 1)
    return worst_pixel(way.light(_DISC, _AROUND_DISC, _FLAT), outside, 0.2)


def sixteen_bits(way: Way) -> Miss:
    """On the circle, a pixel has a whole number of white samples out of nine: 8 and its center."""
    keys = {**_FLAT, "image.bits": 16, "image.samples": 8}
    found = np.unique(way.levels(_DISC, _AROUND_DISC, keys))
    gaps = np.abs(found[:, None] - linear_to_srgb(np.arange(10) / 9))
    error = max(gaps.min(axis=0).max(), gaps.min(axis=1).max())
    return Miss("error in levels of 65,535", 65535 * float(error), 16)


def ink(way: Way) -> Miss:
    view, dot = Patch(0.03 + 0.02j, 3, (120, 90)), 50
    keys = {"color.palette": ["#000000"] * 2, "color.background": "#000000", "color.dot": dot}
    keys |= {"color.ink": "#ff0000", "image.samples": 1}
    levels = way.levels({**_CUBIC, "mark_roots": True}, view, keys)
    gaps = np.abs(view.places()[..., None] - _ROOTS).min(axis=2)
    beyond = (gaps - dot / 2000 * view.span) / view.pixel
    clear = np.abs(beyond) > 0.6  # of the dots' soft rims
    return wrong_pixels((levels[..., 0] - levels[..., 1] > 0.5)[clear], beyond[clear] < 0, 0)
