"""TRANSITIONAL: dots on the host, for the overlay."""

import numpy as np

from gpufractal.engines.points.dots import reach_of
from gpufractal.engines.task import Array

_CROWDED_SHARE = 0.1
_MOST_REACH_BY_WIDTH = 2**15
_TILE = 1024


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
