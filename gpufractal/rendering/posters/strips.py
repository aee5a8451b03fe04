"""Finished rows in the compressed form in which they travel and wait on disk."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpufractal.color.shading import pixel_type
from gpufractal.engines.task import Array
from gpufractal.formats.png import fast_compressor
from gpufractal.scene.scene import Scene

_STRIP_PIXELS = 2**20


class Strip(NamedTuple):
    top: int
    bottom: int
    data: bytes


def cut(top: int, rows: Array, wanted: range, channels: int) -> Iterator[tuple[int, Array]]:
    """Yield copies of the wanted ones of these RGBA rows, a bounded number at a time."""
    step, end = max(1, _STRIP_PIXELS // rows.shape[1]), min(top + len(rows), wanted.stop)
    for first in range(max(top, wanted.start), end, step):
        source = rows[first - top : min(first + step, end) - top]
        part = np.empty((*source.shape[:2], channels), rows.dtype)
        for channel in range(channels):  # three times as fast as one strided copy
            part[..., channel] = source[..., channel]
        yield first, part


def pack(top: int, rows: Array) -> Strip:
    differences, compressor = rows.astype(rows.dtype.newbyteorder("<")), fast_compressor()
    differences[1:] -= rows[:-1]
    data = compressor.compress(differences.tobytes()) + compressor.flush()
    return Strip(top, top + len(rows), data)


def unpack(strip: Strip, scene: Scene) -> Array:
    dtype = np.dtype(pixel_type(scene))
    rows = np.frombuffer(zlib.decompress(strip.data), dtype.newbyteorder("<")).astype(dtype)
    rows = rows.reshape(strip.bottom - strip.top, scene.image.size[0], -1)
    for row in range(1, len(rows)):  # far faster than a cumulative sum down the columns
        rows[row] += rows[row - 1]
    return rows
