"""Ordered dithering for a palette of any colors.

A smooth area mixes two of the palette's colors, in a pattern that is fixed to the picture. Unlike
diffused errors, that cannot crawl from frame to frame, and it compresses well.
"""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from gpufractal.formats.frame_format import Pixels

Floats = NDArray[np.float32]

_PARTNERS = 16  # of a color's nearest in the palette: those that it may be mixed with
_GRAIN_WEIGHT = 0.12  # of a mixture's variance, against the squared error of its mean
_STEEPEST_SMOOTH = 6  # levels from a pixel to the next; steeper slopes show no bands
_COLORS_AT_ONCE = 4096
_LUMA = np.array([2, 5, 1], np.float32)
_BAYER = reduce(
    lambda m, _: np.block([[4 * m, 4 * m + 2], [4 * m + 3, 4 * m + 1]]), range(3), np.zeros((1, 1))
)
_THRESHOLDS = ((_BAYER + 0.5) / _BAYER.size).astype(np.float32)


def thresholds(pixels: Pixels) -> Floats:
    """Return each pixel's threshold from 0 to 1. Amid detail it is a half: no dither."""
    height, width, _ = pixels.shape
    levels = np.pad(pixels.astype(np.int16), ((0, 1), (0, 1), (0, 0)), mode="edge")
    here = levels[:-1, :-1]
    steps = np.maximum(np.abs(levels[1:, :-1] - here), np.abs(levels[:-1, 1:] - here))
    smooth = reduce(np.maximum, steps.transpose(2, 0, 1)) <= _STEEPEST_SMOOTH
    pattern = _THRESHOLDS[np.arange(height) % len(_BAYER)][:, np.arange(width) % len(_BAYER)]
    return np.where(smooth, pattern, np.float32(0.5))


def mixtures(colors: Pixels, nearest: Pixels, palette: Pixels) -> tuple[Pixels, Pixels, Floats]:
    """Return for each color a darker and a lighter place in the palette, and the lighter's share.

    One of the two is its `nearest`, and both are if no mixture comes closer.
    """
    entries = palette.astype(np.float32)
    gaps = entries[None] - entries[:, None]
    lengths = (gaps * gaps).sum(axis=2)
    partners = np.argsort(lengths, axis=1, kind="stable")[:, : _PARTNERS + 1]
    rows = np.arange(len(palette))[:, None]
    gaps, lengths = gaps[rows, partners], np.maximum(lengths[rows, partners], 1)
    other, share = nearest.copy(), np.zeros(len(colors), np.float32)
    for start in range(0, len(colors), _COLORS_AT_ONCE):
        part = slice(start, start + _COLORS_AT_ONCE)
        own = nearest[part]
        misses, squared = colors[part] - entries[own], lengths[own]
        shares = np.maximum(np.einsum("ijk,ik->ij", gaps[own], misses) / squared, 0)
        gains = squared * shares * (shares - _GRAIN_WEIGHT * (1 - shares))
        best = np.arange(len(own)), gains.argmax(axis=1)
        other[part] = np.where(gains[best] > 0, partners[own, best[1]], own)
        share[part] = shares[best]
    # The pattern must not turn over where the nearest color changes.
    brightness = entries @ _LUMA + np.arange(len(palette)) / 512
    rises = brightness[other] > brightness[nearest]
    darker, lighter = np.where(rises, nearest, other), np.where(rises, other, nearest)
    return darker, lighter, np.where(rises, share, 1 - share)
