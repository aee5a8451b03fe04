"""Adding up points on the host, which beats a software renderer's atomics."""

from __future__ import annotations

from functools import cache

import numpy as np

from gpufractal.engines.points.sums import LOW_BITS, Band
from gpufractal.engines.task import Array

_CACHED = 2**16  # words that stay in the cache while NumPy checks and then uses them
_FEW_HITS = 0.6  # below this share, leaving out the points that miss saves more than it costs


@cache
def _ones() -> Array:
    """`at` adds an array a fifth faster than one number."""
    return np.ones(_CACHED, np.uint32)


class Histogram:
    """A band's sums on the host, laid out as `Sums` are, with a bin more for points that miss.

    Few cells ever reach the high part, and memory that is never written costs nothing.
    """

    def __init__(self, band: Band) -> None:
        self._band = band
        columns, rows = band.image_size
        self._low: Array = np.zeros((columns * rows + 1, band.components), np.uint32)
        self._high: Array | None = None
        self._uncarried = 0  # the most that a sum has grown since it was last looked at
        self._added = 0  # and the most in all

    def add_words(self, words: Array) -> None:
        """Count what `shaders/points/round.glsl` wrote."""
        band = self._band
        add = self._add_payloads if band.has_payload else self._add_plain
        step = _CACHED // (1 + band.has_payload)
        for start in range(0, len(words), step):
            if self._uncarried + step * band.largest_share >= 2**LOW_BITS:
                self._carry()
            grown = add(words[start : start + step]) * band.largest_share
            self._uncarried, self._added = self._uncarried + grown, self._added + grown

    def _add_plain(self, bins: Array) -> int:
        np.add.at(self._low.reshape(-1), bins.astype(np.intp), _ones()[: len(bins)])
        return len(bins)

    def _add_payloads(self, words: Array) -> int:
        bins, payloads = words[::2].astype(np.intp), words[1::2]
        if np.count_nonzero(hit := bins != self._band.bins) < _FEW_HITS * len(bins):
            bins, payloads = bins.take(hits := np.flatnonzero(hit)), payloads[hits]
        # Two channels go in one addition.
        pairs = np.ascontiguousarray(payloads).view(np.uint8).astype(np.uint32).view(np.uint64)
        for half, sums in enumerate(self._low.view(np.uint64).T):
            np.add.at(sums, bins, pairs[half::2])
        return len(bins)

    def _carry(self) -> None:
        self._uncarried, self._low[self._band.bins] = 0, 0
        if self._low.max() >> LOW_BITS:
            if self._high is None:
                self._high = np.zeros(self._low.shape, np.uint32)
            full = np.flatnonzero(self._low >= 2**LOW_BITS)
            self._high.reshape(-1)[full] += 1
            self._low.reshape(-1)[full] -= 2**LOW_BITS

    def parts(self) -> tuple[Array, Array | None]:
        """Return the low and the high part of the sums, each shaped as its image."""
        if self._uncarried and self._added >= 2**LOW_BITS:
            self._carry()
        self._low[self._band.bins] = 0
        shape = (*self._band.image_size[::-1], -1)
        high = None if self._high is None else self._high[:-1].reshape(shape)
        return self._low[:-1].reshape(shape), high
