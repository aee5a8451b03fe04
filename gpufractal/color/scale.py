"""Spreading a quantity over the palette, by levels that hold for the whole picture."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LEVELS = 33
_TOP = 0.998  # the slowest few samples of a survey are a matter of chance
_CURVE_SIZE = 256


def levels_of(values: NDArray[Any]) -> list[float]:
    """Return evenly spaced quantiles, or 0 and 1 if there are no values."""
    if not values.size:
        return [0.0, 1.0]
    ordered = np.sort(values, axis=None)
    levels = ordered[np.round(np.linspace(0, _TOP, _LEVELS) * (len(ordered) - 1)).astype(int)]
    places = 4 - int(np.floor(np.log10(max(float(levels[-1] - levels[0]), 1e-6))))
    return [round(float(level), places + 2) for level in levels]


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
        cls, levels: Sequence[float], mode: str, middle: float | None, narrowest: float = 0
    ) -> Scale:
        """Choose the knee that puts the median at the level `middle`, as far as one can.

        Without `middle`, a long tail (a whole set in its plain surround) leaves the median dark.
        A picture whose values span less than `narrowest` uses only part of the palette.
        """
        low = levels[0]
        width = max(levels[-1] - low, narrowest, 1e-20)
        if mode == "linear":
            return cls(low, width, 1.0, True, None)
        median = (levels[len(levels) // 2] - low) / width if len(levels) > 2 else 0.1
        if middle is None:
            middle = float(np.interp(np.log10(max(median, 1e-9)), [-2.3, -1.3], [0.15, 0.34]))
        ratios = np.geomspace(0.1, 1e6, 2000)
        misses = np.abs(np.log1p(median * ratios) / np.log1p(ratios) - middle)
        ratio = float(ratios[misses.argmin()]) if median > 0 else 100.0
        knee, gain = width / ratio, 1 / float(np.log1p(ratio))
        places = gain * np.log1p((np.array(levels) - low) / knee)
        return cls(low, knee, gain, False, _equalizer(places) if mode == "equalize" else None)


def _equalizer(places: NDArray[np.float64]) -> NDArray[np.float32]:
    curve = np.interp(np.linspace(0, 1, _CURVE_SIZE), places, np.linspace(0, 1, len(places)))
    # Corners in the curve would show as bands.
    window = np.hanning(13)
    padded = np.pad(curve, len(window) // 2, mode="reflect", reflect_type="odd")
    return np.convolve(padded, window / window.sum(), mode="valid").astype(np.float32)
