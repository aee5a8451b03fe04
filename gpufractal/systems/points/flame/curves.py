"""Tone curves: points from level to level, joined as Fractorium joins them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from gpufractal.errors import InputError
from gpufractal.schema.values import Custom, ListOf, Real
from gpufractal.systems.base import Points

Knots = tuple[tuple[float, float], ...]
CURVES = ("overall_curve", "red_curve", "green_curve", "blue_curve")
MAX_KNOTS = 256
_KNOTS = ListOf(ListOf(Real(-100, 100), 2, 2), 0, MAX_KNOTS)
_NEAREST = 1e-9


def _read_curve(value: object) -> object:
    knots: Any = _KNOTS.parse(value)
    if len(knots) == 1 or any(b[0] - a[0] < _NEAREST for a, b in pairwise(knots)):
        raise InputError("a curve needs two or more points; list them by rising level")
    return knots


CURVE = Custom(_read_curve, f"up to {MAX_KNOTS} points [level, new level]")


def curved(knots: Sequence[Sequence[float]], levels: Points) -> Points:
    """Return the new levels. A curve is flat beyond its ends, and none changes nothing."""
    if not len(knots):
        return levels
    x, y = np.transpose(knots)
    widths = np.diff(x)
    slopes = np.diff(y) / widths
    # Unlike a natural spline's, each second derivative follows from its own neighbors alone.
    bends = np.pad(3 * np.diff(slopes) / (widths[1:] + widths[:-1]), 1)
    levels = np.clip(levels, x[0], x[-1])
    piece = np.searchsorted(x[1:-1], levels)
    share = (levels - x[piece]) / widths[piece]
    bend = (2 - share) * bends[piece] + (1 + share) * bends[piece + 1]
    sag = widths[piece] ** 2 / 6 * share * (1 - share) * bend
    return np.asarray(np.clip(np.interp(levels, x, y) - sag, 0, 1))
