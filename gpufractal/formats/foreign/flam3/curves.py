"""Tone curves: Fractorium's splines, and the Bézier curves of Apophysis."""

from __future__ import annotations

import numpy as np

from gpufractal.formats.foreign.flam3.markup import Attribute, Element
from gpufractal.systems.points.flame.curves import CURVES, MAX_KNOTS

KEYS = ("curves", *CURVES)
_SAMPLES = 33  # of a Bézier curve
_Curve = list[tuple[float, float]]


def read_curves(flame: Element, dropped: list[str]) -> dict[str, _Curve]:
    """Fractorium writes both forms, of which only its own is whole."""
    given = flame.attributes
    if splines := [key for key in CURVES if key in given]:
        curves = {key: _spline(given[key]) for key in splines}
        return {key: knots for key, knots in curves.items() if any(x != y for x, y in knots)}
    words = given["curves"].text.split() if "curves" in given else []
    if words[::3] == words[1::3]:
        return {}
    controls = np.reshape(given["curves"].numbers(48, 48), (4, 4, 3))
    if (controls[..., 0] == controls[..., 1]).all():
        return {}
    if "background" in given and not given["background"].equals(0, 0, 0):
        dropped.append("that its tone curves spare the background")
    return {key: _bezier(*each.T[1:]) for key, each in zip(CURVES, controls, strict=True)}


def _spline(attribute: Attribute) -> _Curve:
    numbers = attribute.numbers(0, 2 * MAX_KNOTS)
    if len(numbers) % 2:
        raise attribute.fault("expected pairs of numbers")
    return sorted(dict(zip(numbers[::2], numbers[1::2], strict=True)).items())


def _bezier(heights: np.ndarray, weights: np.ndarray) -> _Curve:
    """Apophysis takes the old level for the curve's parameter, and ignores its points' x."""
    t = np.linspace(0, 1, _SAMPLES)
    shares = np.transpose([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) * weights
    totals = shares.sum(axis=1)
    levels = np.clip(shares @ heights / np.where(totals, totals, 1), 0, 1)
    return list(zip(t.tolist(), levels.round(6).tolist(), strict=True))
