"""When the next packet may leave for the browser, and how large it may be.

One packet is under way at a time, so none grows stale in a queue. Each is sized to pass quickly,
so that a new preview never waits long behind the rest of a large picture.
"""

from __future__ import annotations

import math
from collections import deque

_PASSAGE = 0.15  # seconds that a packet should take beyond the link's latency, if that is less
_LONGEST_LATENCY = 0.5  # a longer wait is taken for the kernel's or the page's own
_FEWEST_BYTES, _FIRST_BYTES, _MOST_BYTES = 8_000, 48_000, 2_000_000
_SHORTEST_FRAME = 1 / 30
_PATIENCE = 2.0  # after which a receipt is taken for lost
_MOST_AWAITED = 32


class Throttle:
    """Times are the caller's, in seconds."""

    def __init__(self) -> None:
        self.budget = _FIRST_BYTES
        self._awaited: dict[int, tuple[float, int]] = {}  # when each left, and its bytes
        self._number = 0
        self._last_sent, self._last_size = -math.inf, 0
        self._deaf_until = -math.inf
        self._round_trips = deque([_LONGEST_LATENCY], maxlen=4)  # of the last small packets

    @property
    def opens_at(self) -> float:
        if self._number not in self._awaited:
            return self._last_sent + _SHORTEST_FRAME
        if self._last_sent < self._deaf_until:  # go by the measured rate, with time to spare
            passage = max(_PASSAGE, self._latency) * self._last_size / self.budget
            return self._last_sent + max(2 * passage, 2 * _SHORTEST_FRAME)
        return self._last_sent + _PATIENCE

    @property
    def _latency(self) -> float:
        return min(*self._round_trips, _LONGEST_LATENCY)

    def expect_silence(self, now: float) -> None:
        """Note that the kernel is running a cell, during which it may hear no receipts."""
        self._deaf_until = now + _PATIENCE

    def sent(self, size: int, now: float) -> int:
        """Note a packet, and return the number that its receipt will have."""
        if self._number in self._awaited and now > self._deaf_until:  # the link may have slowed
            self._set_budget(self.budget / 2)
        self._number += 1
        self._awaited[self._number] = self._last_sent, self._last_size = now, size
        self._awaited.pop(self._number - _MOST_AWAITED, None)
        return self._number

    def received(self, number: int, now: float) -> None:
        """Take a receipt. Of several views, the first to answer counts."""
        packet, was_deaf = self._awaited.pop(number, None), self._deaf_until > -math.inf
        if number == self._number:
            self._deaf_until = -math.inf
        if packet is None or was_deaf:  # then its time may have been the cell's
            return
        seconds, size = now - packet[0], packet[1]
        if size <= _FEWEST_BYTES:
            self._round_trips.append(seconds)
        fitting = size * max(_PASSAGE, self._latency) / max(seconds - self._latency, 1e-3)
        if size >= self.budget / 4:  # a small packet says little about the rate
            self._set_budget(min(max(fitting, self.budget / 4), 2 * self.budget))

    def _set_budget(self, size: float) -> None:
        self.budget = round(min(max(size, _FEWEST_BYTES), _MOST_BYTES))
