"""Whole-number sums of red, green, blue and weight in each cell of a band."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gpufractal.engines.points.histogram import TOP_MARK, Histogram
from gpufractal.engines.task import Array

_LOW_BITS = 31
_SAFE_POINTS = 2**_LOW_BITS // TOP_MARK
_CACHED = 2**14


class ColorSums(Histogram):
    """A mark is four bytes. Each sum is `low` + 2^31 `high`.

    Few cells ever reach the high part, and memory that is never written costs nothing.
    """

    colored = True

    def __init__(self, width: int, top: int, bottom: int) -> None:
        self.width, self.top, self.rows = width, top, bottom - top + 1  # see `void`
        self.bins, self.marked = width * self.rows, True
        self.low: Array = np.zeros((self.bins, 4), np.uint32)
        self.high: Array = np.zeros((self.bins, 4), np.uint32)
        self._uncarried, self._has_high = 0, False
        self.steps = 0  # void ones included

    @property
    def channels(self) -> int:
        return 4

    @property
    def void(self) -> int:
        """The steps that gave no point. They are counted in a last row, beyond the band."""
        low, high = (int(part[-self.width, 3]) for part in (self.low, self.high))
        return (low + (high << _LOW_BITS)) // TOP_MARK

    def is_empty(self) -> bool:
        return not (self._has_high or self.low[: -self.width].any())

    def add_words(self, words: Array) -> None:
        hits, halves = words.view(np.uint64), self.low.view(np.uint64).reshape(-1)
        for start in range(0, len(hits), _CACHED):
            part = hits[start : start + _CACHED]
            part = part.take(np.flatnonzero(part.view(np.int32)[::2] != self.bins))
            if self._uncarried + len(part) > _SAFE_POINTS:
                self._carry()
            self._uncarried += len(part)
            # Two channels go in one addition.
            bins, marks = part.view(np.uint32)[::2], part.view(np.uint32)[1::2].copy()
            pairs = marks.view(np.uint8).astype(np.uint32).view(np.uint64)
            indices = 2 * bins.astype(np.intp)
            np.add.at(halves, indices, pairs[::2])
            np.add.at(halves[1:], indices, pairs[1::2])

    def _carry(self) -> None:
        self._uncarried = 0
        if self.low.max() >> _LOW_BITS:
            full = np.flatnonzero(self.low >> _LOW_BITS)
            self.high.reshape(-1)[full] += 1
            self.low.reshape(-1)[full] -= 2**_LOW_BITS
            self._has_high = True

    def merge(self, channel: int, sums: Array) -> None:
        total = np.add(self.low[:, channel], sums.reshape(-1)[: self.bins], dtype=np.uint64)
        self.low[:, channel] = total & 2**_LOW_BITS - 1
        if len(full := np.flatnonzero(total >> _LOW_BITS)):
            self.high[full, channel] += (total[full] >> _LOW_BITS).astype(np.uint32)
            self._has_high = True

    def arrays(self) -> dict[str, Array]:
        high = {"high": self.high} if self._has_high else {}
        return {"low": self.low, "steps": np.array(self.steps), **high}

    def restore(self, arrays: Mapping[str, Array]) -> None:
        self.low, self.high = arrays["low"], arrays.get("high", self.high)
        self.steps, self._has_high = int(arrays["steps"]), "high" in arrays

    def window(self, rows: slice, columns: slice) -> Array:
        """Return rows x columns x 4 floats, in points. `rows` count from the band's top."""
        low, high = (
            a.reshape(-1, self.width, 4)[:-1][rows, columns] for a in (self.low, self.high)
        )
        sums = low.astype(np.float32)
        if self._has_high:
            sums += high * np.float32(2**_LOW_BITS)
        return np.asarray(np.divide(sums, np.float32(TOP_MARK), out=sums))
