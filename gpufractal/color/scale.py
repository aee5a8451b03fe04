"""Spreading a quantity over the palette, by levels that hold for the whole picture."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_QUANTILES = np.linspace(0, 0.998, 33)  # the slowest few samples of a survey are a matter of chance
_CURVE_SIZE = 256
_RATIOS = np.geomspace(0.1, 1e6, 2000)  # of the range to the knee: those that are tried
_LOG_RATIOS = np.log1p(_RATIOS)
# The level of the median, by how far it lies from the lowest value to the highest. Where most
# values are low, as around a whole set, it is left dark so that the long tail has room.
Middles = Mapping[float, float]


def levels_of(values: NDArray[Any]) -> list[float]:
    """Return evenly spaced quantiles, or 0 and 1 if there are no values."""
    if not values.size:
        return [0.0, 1.0]
    ordered = np.sort(values, axis=None)
    levels = ordered[np.rint(_QUANTILES * (len(ordered) - 1)).astype(int)]
    places = 4 - math.floor(math.log10(max(float(levels[-1] - levels[0]), 1e-6)))
    return [round(level, places + 2) for level in levels.astype(float).tolist()]


@dataclass(frozen=True)
class Scale:
    """level = gain * log(1 + (value - low) / knee), which is 1 at the highest level."""

    low: float
    knee: float
    gain: float
    linear: bool
    curve: NDArray[np.float32] | None  # then maps that level to the share of samples below it

    @classmethod
    def fit(
        cls, levels: Sequence[float], mode: str, middles: Middles, narrowest: float = 0
    ) -> Scale:
        """Choose the knee that puts the median at its level in `middles`, as far as one can.

        A picture whose values span less than `narrowest` uses only part of the palette.
        """
        low = levels[0]
        width = max(levels[-1] - low, narrowest, 1e-20)
        if mode == "linear":
            return cls(low, width, 1.0, True, None)
        median = (levels[len(levels) // 2] - low) / width if len(levels) > 2 else 0.1
        middle = np.interp(np.log(max(median, 1e-9)), np.log(list(middles)), list(middles.values()))
        misses = np.abs(np.log1p(median * _RATIOS) / _LOG_RATIOS - middle)
        ratio = float(_RATIOS[misses.argmin()]) if median > 0 else 100.0
        knee, gain = width / ratio, 1 / float(np.log1p(ratio))
        places = gain * np.log1p((np.array(levels) - low) / knee)
        return cls(low, knee, gain, False, _equalizer(places) if mode == "equalize" else None)

    def value_at(self, levels: NDArray[Any]) -> NDArray[np.float64]:
        """Undo `spread` of `shaders/color/palette.glsl`, but for its gamma."""
        if self.curve is not None:
            inside = np.interp(levels, self.curve, np.linspace(0, 1, len(self.curve)))
            levels = inside + (levels - np.clip(levels, 0, 1))
        ratios = levels / self.gain
        return np.asarray(self.low + self.knee * (ratios if self.linear else np.expm1(ratios)))


def _equalizer(places: NDArray[np.float64]) -> NDArray[np.float32]:
    curve = np.interp(np.linspace(0, 1, _CURVE_SIZE), places, np.linspace(0, 1, len(places)))
    # Corners in the curve would show as bands.
    window = np.hanning(13)
    padded = np.pad(curve, len(window) // 2, mode="reflect", reflect_type="odd")
    return np.convolve(padded, window / window.sum(), mode="valid").astype(np.float32)
