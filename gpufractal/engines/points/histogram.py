"""Whole-number sums of the points in each pixel of a band of rows."""

from __future__ import annotations

import numpy as np

from gpufractal.engines.task import Array

TOP_MARK = 255
_CACHED = 2**15  # indices that stay in the cache while NumPy checks and then uses them


class Histogram:
    """Flat arrays with one bin for each pixel, and a last one for the points that miss."""

    colored = False  # whether a mark is a flame's four bytes

    def __init__(self, width: int, top: int, bottom: int, points: int, marked: bool) -> None:
        self.width, self.top, self.rows = width, top, bottom - top
        self.bins = width * self.rows
        self.marked, self._points = marked, points
        self.allow_for(1)

    def allow_for(self, copies: int) -> None:
        """Start again, with room for each point to be counted that many times."""
        # One pixel can get every point, but narrow counters are faster while they suffice.
        narrow = self._points * copies * (TOP_MARK if self.marked else 1) < 2**32
        shape = (3 if self.marked else 1, self.bins + 1)
        self.sums: Array = np.zeros(shape, np.uint32 if narrow else np.uint64)

    @property
    def channels(self) -> int:
        return len(self.sums)

    def add_words(self, words: Array) -> None:
        """Count what `shaders/points/round.glsl` wrote."""
        if self.marked:
            self.add(words[::2], words[1::2])
        else:
            self.add(words)

    def add(self, bins: Array, marks: Array | None = None) -> None:
        """Count points. A mark is a tint plus 256 times a nearness, each from 0 to 255."""
        kind = self.sums.dtype.type  # with any other type, `at` takes a far slower path
        for start in range(0, len(bins), _CACHED):
            part = slice(start, start + _CACHED)
            indices = bins[part].astype(np.intp)
            np.add.at(self.sums[0], indices, kind(1))
            if marks is not None:
                np.add.at(self.sums[1], indices, (marks[part] & TOP_MARK).astype(kind))
                np.add.at(self.sums[2], indices, (marks[part] >> 8).astype(kind))

    def merge(self, channel: int, sums: Array) -> None:
        """Add sums that were made on the device."""
        target = self.sums[channel, : self.bins]
        np.add(target, sums.reshape(-1)[: self.bins], out=target, casting="unsafe")

    def planes(self) -> Array:
        """Return channels x rows x columns: counts, and with marks the sums of those."""
        return self.sums[:, : self.bins].reshape(-1, self.rows, self.width)
