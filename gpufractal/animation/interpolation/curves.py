"""Smooth curves through values at given times."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_BLUR = np.array([1, 4, 6, 4, 1]) / 16
_ENVELOPE_ROUNDS = 3
_EASES: Mapping[str, Callable[[float], float]] = {
    "linear": lambda u: u,
    "in": lambda u: u * u,
    "out": lambda u: u * (2 - u),
    "in-out": lambda u: u * u * (3 - 2 * u),
    "hold": lambda u: float(u >= 1),
}


@dataclass(frozen=True, eq=False)
class Timing:
    """`eases[k]` shapes the way to `times[k]`. A closed curve has one slope at both its ends."""

    times: Array
    eases: Sequence[str]
    closed: bool = False

    def locate(self, time: float) -> tuple[int, float]:
        """Return the stretch that holds a time, and the share of it that has passed."""
        index = int(np.clip(self.times.searchsorted(time, "right") - 1, 0, len(self.times) - 2))
        start, end = self.times[index : index + 2]
        share = float(np.clip((time - start) / (end - start), 0, 1))
        # A frame that falls on a keyframe must not miss it by a rounding error.
        return index, 1.0 if share > 1 - 1e-12 else share

    def eased(self, time: float) -> tuple[int, float]:
        index, share = self.locate(time)
        return index, _EASES.get(self.eases[index + 1], _EASES["linear"])(share)


class Curve:
    """A monotone cubic: no coordinate overshoots, so a value stays in its allowed range.

    Between only two values it is a straight line, at a steady rate.
    """

    def __init__(self, timing: Timing, values: Any) -> None:
        self._timing, self.values = timing, np.array(values, np.float64)
        steps = np.diff(timing.times).reshape(-1, *[1] * (self.values.ndim - 1))
        rates = np.diff(self.values, axis=0) / steps
        rates[np.array(timing.eases[1:]) == "hold"] = 0
        ends = (rates[-1:], rates[:1]) if timing.closed else (rates[:1], rates[-1:])
        before, after = np.concatenate([ends[0], rates]), np.concatenate([rates, ends[1]])
        agree = before * after > 0
        # The harmonic mean of the rates on either side (Fritsch and Butland).
        self._slopes = np.where(agree, 2 * before * after / np.where(agree, before + after, 1), 0)

    def at(self, time: float) -> Array:
        index, u = self._timing.eased(time)
        start, end = self.values[index : index + 2]
        value = start + (end - start) * u
        if self._timing.eases[index + 1] == "spline":
            length = self._timing.times[index + 1] - self._timing.times[index]
            first, second = self._slopes[index : index + 2] * length - (end - start)
            value = value + u * (1 - u) * (first * (1 - u) - second * u)
        return np.asarray(value)


def smoothed(values: Array, cyclic: bool) -> Array:
    """Blur evenly spaced values along the first axis. Open ends keep their own."""
    if len(values) < len(_BLUR):
        return values
    others = [(0, 0)] * (values.ndim - 1)
    if cyclic:
        padded = np.pad(values[:-1], [(2, 3), *others], "wrap")
    else:
        padded = np.pad(values, [(2, 2), *others], "reflect", reflect_type="odd")
    return np.asarray(sum(w * padded[k : k + len(values)] for k, w in enumerate(_BLUR)))


def despiked(values: Array, cyclic: bool) -> Array:
    """Give each value the median of it and its neighbors, which leaves a steady rise as it is.

    One knot may fall in a narrow periodic window, and must not sway the frames around it.
    """
    before, after = (values[-2:-1], values[1:2]) if cyclic else (values[:1], values[-1:])
    padded = np.concatenate([before, values, after])
    return np.asarray(np.median([padded[:-2], values, padded[2:]], axis=0))


def envelope(values: Array, cyclic: bool) -> Array:
    """Return smooth values that are nowhere below the given ones."""
    above = values
    for _ in range(_ENVELOPE_ROUNDS):
        above = np.maximum(smoothed(above, cyclic), values)
    return above


def through_knots(values: Any, cyclic: bool) -> Curve:
    """Return a curve through values that are evenly spaced from 0 to 1."""
    return Curve(Timing(np.linspace(0, 1, len(values)), ["spline"] * len(values), cyclic), values)
