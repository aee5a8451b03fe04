"""Spreading each pixel's points over a disc, so that sparse clouds and thin lines can be seen."""

from __future__ import annotations

import math

import numpy as np

from gpufractal.engines.task import Array

_COARSE = 256
# By the number of lit cells in a grid of `_COARSE` across: cycles, dust, curves, thin clouds.
_DOTS = ((40, 12.0), (400, 3.5), (2500, 2.0), (5000, 1.2))
_SPARSE_DOT = 1.2
_SPARSE_SHARE = 0.2


def automatic_dot(counts: Array, joined: bool) -> float:
    """Return a diameter, in thousandths of the width, that does not depend on the pixel count."""
    height, width = counts.shape
    rows, columns = np.nonzero(counts)
    cells = np.zeros((_COARSE + 1) ** 2, bool)
    side = max(width, height)
    cells[rows * _COARSE // side * _COARSE + columns * _COARSE // side] = True
    lit = np.count_nonzero(cells) * (max(1.0, _COARSE / side) if len(rows) > 40 else 1)
    sparse = np.count_nonzero(counts == 1) > _SPARSE_SHARE * len(rows) and counts.sum() < 8 * len(
        rows
    )
    return next((dot for most, dot in _DOTS if lit <= most), _SPARSE_DOT * (sparse or joined))


def reach_of(radius: float) -> int:
    """Return how many pixels away a dot of this radius still shows."""
    return max(0, math.ceil(radius - 0.5))


def spread(planes: Array, rows: slice, radius: float) -> Array:
    """Return some rows of channels x rows x columns as floats, each count made a disc."""
    reach = reach_of(radius)
    if not reach:
        return planes[:, rows].astype(np.float32)
    top, bottom, _ = rows.indices(planes.shape[1])
    first = max(0, top - reach)
    source = planes[:, first : bottom + reach]
    lit_rows, lit_columns = np.nonzero(source[0])
    values = source[:, lit_rows, lit_columns].astype(np.float32)
    width = planes.shape[2] + 2 * reach
    result = np.zeros((len(planes), (source.shape[1] + 2 * reach) * width), np.float32)
    places, steps = lit_rows * width + lit_columns, np.arange(2 * reach + 1)
    disc = np.clip(radius + 0.5 - np.hypot.outer(steps - reach, steps - reach), 0, 1)
    down, across = np.nonzero(disc)
    weights, offsets = (disc[down, across] / disc.sum()).astype(np.float32), down * width + across
    batch = max(1, 2**18 // max(len(places), 1))
    for start in range(0, len(offsets), batch):
        part = slice(start, start + batch)
        targets = np.add.outer(offsets[part], places).ravel()
        for channel, value in zip(result, values, strict=True):
            np.add.at(channel, targets, np.multiply.outer(weights[part], value).ravel())
    padded = result.reshape(len(planes), -1, width)
    return padded[:, top - first + reach : bottom - first + reach, reach:-reach]
