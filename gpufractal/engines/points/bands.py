"""Cutting a cloud's picture into bands, and finding the pieces that can reach one."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.sums import Band
from gpufractal.engines.task import Array
from gpufractal.gpu.images import Area

# For the greediest driver, so that the bands follow from the scene alone: the host's sums, the
# device's, and a copy on its way from one to the other.
_BYTES_IN_PIXEL, _BYTES_IN_PAYLOAD_PIXEL = 20, 60
_ROUNDING = 2.0**-18  # many times that of the shader's floats


def pixels_in(megabytes: int, has_payload: bool) -> int:
    return megabytes * 10**6 // (_BYTES_IN_PAYLOAD_PIXEL if has_payload else _BYTES_IN_PIXEL)


def cut_bands(size: tuple[int, int], pixels: int, margin: int) -> list[tuple[int, int]]:
    """Return the fewest equal bands that have at most `pixels` with their margins."""
    width, height = size
    if width * height <= pixels:
        return [(0, height)]
    # Bands much thinner than their margins would save little memory at a great cost in time.
    count = -(-height // max(1, pixels // width - 2 * margin, min(margin, pixels // width)))
    return [(height * index // count, height * (index + 1) // count) for index in range(count)]


def cut_area(area: Area, across: int, down: int) -> Iterator[Area]:
    """Yield parts of at most this size, row by row."""
    right, bottom = area[0] + area[2], area[1] + area[3]
    for top in range(area[1], bottom, down):
        for left in range(area[0], right, across):
            yield left, top, min(across, right - left), min(down, bottom - top)


def reaching(
    packed: Array, points: Array, projection: Projection, band: Band, projected: bool
) -> Array:
    """Tell which packed pieces may put one of `points` in the band, once `projected` or at once."""
    if band.rows == projection.frame.size[1]:
        return np.ones(len(packed), bool)
    size = points.shape[1]
    linear, shifts = packed[:, :size, :size].astype(float), packed[:, :size, 3].astype(float)
    low, high = points.min(axis=0).astype(float), points.max(axis=0).astype(float)
    with np.errstate(all="ignore"):
        middles = linear @ ((low + high) / 2) + shifts
        slack = _ROUNDING * (np.abs(linear) @ np.maximum(-low, high) + np.abs(shifts))
        reach = np.abs(linear) @ ((high - low) / 2) + slack
        signs = np.array(list(product((-1, 1), repeat=size)))
        corners = (middles + signs[:, None] * reach).reshape(-1, size)
        rows = (projection.places(corners)[0] if projected else corners)[:, 1]
        rows = rows.reshape(len(signs), -1)
        # A corner behind the eye is NaN, which keeps its piece.
        top, bottom = (
            band.top - 1 - projection.scatter,
            band.top + band.rows + 1 + projection.scatter,
        )
        misses = (rows.max(axis=0) < top) | (rows.min(axis=0) > bottom)
    return np.asarray(~misses)
