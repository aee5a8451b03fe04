"""Whole-number sums of the points in each pixel of a band of rows."""

from __future__ import annotations

from functools import cache

import numpy as np

from gpufractal.engines.task import Array

TOP_MARK = 255
_NARROW = 2**32 - 1
_CACHED = 2**16  # indices that stay in the cache while NumPy checks and then uses them


@cache
def _ones(kind: str) -> Array:
    """`at` adds an array a fifth faster than one number."""
    return np.ones(_CACHED, kind)


class Histogram:
    """Flat arrays with one bin for each pixel, and a last one for the points that miss."""

    colored = False  # whether a mark is a flame's four bytes

    def __init__(self, width: int, top: int, bottom: int, marked: bool) -> None:
        self.width, self.top, self.rows = width, top, bottom - top
        self.bins, self.marked = width * self.rows, marked
        self.sums: Array = np.zeros((3 if marked else 1, self.bins + 1), np.uint32)
        self._room = _NARROW  # what any sum can surely still take

    def _make_room(self, most: int) -> None:
        """Widen the counters only when a sum really comes near their end."""
        if most > self._room and self.sums.dtype == np.uint32:
            self._room = _NARROW - int(self.sums[:, : self.bins].max())
            if self._room < max(most, _NARROW // 2):  # with less, looking again would cost too much
                self.sums = self.sums.astype(np.uint64)
        self._room -= most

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
        self._make_room(len(bins) * (1 if marks is None else TOP_MARK))
        kind = self.sums.dtype.type  # with any other type, `at` takes a far slower path
        ones = _ones(self.sums.dtype.name)
        for start in range(0, len(bins), _CACHED):
            part = slice(start, start + _CACHED)
            indices = bins[part].astype(np.intp)
            np.add.at(self.sums[0], indices, ones[: len(indices)])
            if marks is not None:
                np.add.at(self.sums[1], indices, (marks[part] & TOP_MARK).astype(kind))
                np.add.at(self.sums[2], indices, (marks[part] >> 8).astype(kind))

    def merge(self, channel: int, sums: Array) -> None:
        """Add sums that were made on the device."""
        sums = sums.reshape(-1)[: self.bins]
        self._make_room(int(sums.max()))
        target = self.sums[channel, : self.bins]
        np.add(target, sums, out=target, casting="unsafe")

    def planes(self) -> Array:
        """Return channels x rows x columns: counts, and with marks the sums of those."""
        return self.sums[:, : self.bins].reshape(-1, self.rows, self.width)
