"""Spreading each pixel's points over a disc, so that sparse clouds and thin lines can be seen."""

from __future__ import annotations

import math

import numpy as np

from gpufractal.engines.task import Array

_COARSE = 256
# By the number of lit cells in a grid of `_COARSE` across: cycles, dust, curves, thin clouds.
_DOTS = ((40, 12.0), (400, 5.0), (2500, 3.0), (5000, 1.8))
_SPARSE_DOT = 1.6
_POINTS_IN_DOT = 8
_SPARSE_SHARE = 0.2
_CROWDED_SHARE = 0.1
_MOST_REACH_BY_WIDTH = 2**15  # beyond it, in posters, a soft rim is not worth its time
_TILE = 1024
_SOFTEST_RADIUS = 0.75  # pixels: enough to take the steps out of a hairline


def automatic_dot(counts: Array, joined: bool) -> float:
    """Return a diameter, in thousandths of the width, that does not depend on the pixel count."""
    height, width = counts.shape
    rows, columns = np.nonzero(counts)
    cells = np.zeros((_COARSE + 1) ** 2, bool)
    side = max(width, height)
    cells[rows * _COARSE // side * _COARSE + columns * _COARSE // side] = True
    lit = float(np.count_nonzero(cells))
    if side < _COARSE and lit > _DOTS[0][0]:
        # The picture is coarser than the grid; it shows by how much each halving lights more.
        growth = lit / len(np.unique(rows // 2 * width + columns // 2))
        lit *= max(growth, 2) ** math.log2(_COARSE / side)
    singles = np.count_nonzero(counts == 1)
    sparse = singles > _SPARSE_SHARE * len(rows) and counts.sum() < 8 * len(rows)
    return next((dot for most, dot in _DOTS if lit <= most), _SPARSE_DOT * (sparse or joined))


def softening_dot(width: int) -> float:
    """Return the dot for clouds of fine strands, which need no width but do need smooth edges."""
    return round(min(2000 * _SOFTEST_RADIUS / width, _SPARSE_DOT), 4)


def crowding_of(counts: Array) -> float:
    """Return how much denser a fractal's lit pixels get, from 1 to 4, each time they are halved."""
    height, width = counts.shape
    if min(height, width) < 2:
        return 1.0
    blocks = counts[: height // 2 * 2, : width // 2 * 2].reshape(height // 2, 2, -1, 2)
    crowding = 4 * np.count_nonzero(blocks.any(axis=(1, 3))) / (np.count_nonzero(counts) + 1)
    return float(np.clip(crowding, 1, 4))


def gathering_dot(counts: Array, more_points: float, crowding: float, scale: float) -> float:
    """Return the least dot that keeps a picture `scale` times as wide as this from being dust."""
    lit = np.count_nonzero(counts)
    if not lit or scale <= 1:
        return 0.0
    in_pixel = more_points * float(counts.sum(dtype=np.uint64)) / lit
    halvings = math.log(in_pixel / _POINTS_IN_DOT) / math.log(max(4 / crowding, 1.01))
    if halvings >= math.log2(scale) - 1:
        return 0.0
    return round(min(1000 / counts.shape[1] / 2 ** max(halvings, 0), _SPARSE_DOT), 4)


def reach_of(radius: float) -> int:
    """Return how many pixels away a dot of this radius still shows."""
    return max(0, math.ceil(radius - 0.5))


def spread(planes: Array, rows: slice, radius: float) -> Array:
    """Return some rows of channels x rows x columns as floats, each count made a disc."""
    reach = reach_of(radius)
    if not reach:
        return planes[:, rows].astype(np.float32)
    top, bottom, _ = rows.indices(planes.shape[1])
    if reach > 2 and reach * planes.shape[2] > _MOST_REACH_BY_WIDTH:
        return _summed_runs(planes, top, bottom, radius)
    first = max(0, top - reach)
    source = planes[:, first : bottom + reach]
    steps = np.arange(2 * reach + 1)
    disc = np.clip(radius + 0.5 - np.hypot.outer(steps - reach, steps - reach), 0, 1)
    weights = (disc / disc.sum()).astype(np.float32)
    # Both ways add in the same order, so the choice leaves no trace in the result.
    crowded = np.count_nonzero(source[0]) > _CROWDED_SHARE * source[0].size
    padded = (_shifted_sum if crowded else _stamped)(source, weights)
    return padded[:, top - first + reach : bottom - first + reach, reach:-reach]


def _summed_runs(planes: Array, top: int, bottom: int, radius: float) -> Array:
    """Sum a hard disc row by row from running totals, in time that grows only with its radius."""
    (channels, _, width), reach, rows = planes.shape, int(radius), bottom - top
    halves = np.sqrt(radius**2 - np.arange(-reach, reach + 1) ** 2).astype(int)
    area, above = int((2 * halves + 1).sum()), max(0, reach - top)
    result = np.zeros((channels, rows, width), np.float32)
    for left in range(0, width, _TILE):
        columns, before = min(_TILE, width - left), 1 + max(0, reach - left)
        source = planes[:, max(0, top - reach) : bottom + reach]
        source = source[..., max(0, left - reach) : left + columns + reach]
        if not source[0].any():
            continue
        for channel, values in enumerate(source):
            # Whole numbers, so that where a band or a tile begins leaves no trace.
            kind = np.uint32 if int(values.max()) * area < 2**32 else np.uint64
            totals: Array = np.zeros((rows + 2 * reach, columns + 2 * reach + 1), kind)
            totals[above:, before:][: values.shape[0], : values.shape[1]] = values
            np.cumsum(totals, axis=1, out=totals, dtype=kind)
            sums: Array = np.zeros((rows, columns), kind)
            for down, half in enumerate(halves.tolist()):
                sums += totals[down : down + rows, reach + half + 1 :][:, :columns]
                sums -= totals[down : down + rows, reach - half :][:, :columns]
            result[channel, :, left : left + columns] = sums / area
    return result


def _shifted_sum(source: Array, weights: Array) -> Array:
    (channels, height, width), extra = source.shape, len(weights) - 1
    values = source.astype(np.float32)
    result = np.zeros((channels, height + extra, width + extra), np.float32)
    for down, across in np.argwhere(weights):
        result[:, down : down + height, across : across + width] += weights[down, across] * values
    return result


def _stamped(source: Array, weights: Array) -> Array:
    (channels, height, width), extra = source.shape, len(weights) - 1
    rows, columns = np.nonzero(source[0])
    values = source[:, rows, columns].astype(np.float32)
    result = np.zeros((channels, (height + extra) * (width + extra)), np.float32)
    down, across = np.nonzero(weights)
    places, offsets = rows * (width + extra) + columns, down * (width + extra) + across
    shares, batch = weights[down, across], max(1, 2**18 // max(len(places), 1))
    for start in range(0, len(offsets), batch):
        part = slice(start, start + batch)
        targets = np.add.outer(offsets[part], places).ravel()
        for channel, value in zip(result, values, strict=True):
            np.add.at(channel, targets, np.multiply.outer(shares[part], value).ravel())
    return result.reshape(channels, height + extra, -1)


def spread_with_extremes(planes: Array, rows: slice, radius: float) -> tuple[Array, Array, Array]:
    """Return `spread`, and the least and the greatest count among each pixel and its neighbors."""
    top, bottom, _ = rows.indices(planes.shape[1])
    first = max(0, top - 1)
    dotted, kept = (
        spread(planes, slice(first, bottom + 1), radius),
        slice(top - first, bottom - first),
    )
    padded = np.pad(dotted[0], 1, mode="edge")

    def around(pick: np.ufunc) -> Array:
        tall = pick(pick(padded[:-2], padded[1:-1]), padded[2:])
        return np.asarray(pick(pick(tall[:, :-2], tall[:, 1:-1]), tall[:, 2:])[kept])

    return dotted[:, kept], around(np.minimum), around(np.maximum)
