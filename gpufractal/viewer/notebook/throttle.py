"""When the next packet may leave for the browser, and how large it may be.

One packet is under way at a time, so none grows stale in a queue. Each is sized to pass quickly,
so that a new preview never waits long behind the rest of a large picture.
"""

from __future__ import annotations

import math

_PASSAGE = 0.15  # seconds that a packet should take, beyond the link's latency
_FEWEST_BYTES, _FIRST_BYTES, _MOST_BYTES = 8_000, 48_000, 2_000_000
_SHORTEST_FRAME = 1 / 30
# A kernel that is running a cell may hear no receipts, so a packet is not awaited for ever.
_PATIENCE = 1.5
_MOST_AWAITED = 32


class Throttle:
    """Times are the caller's, in seconds."""

    def __init__(self) -> None:
        self.budget = _FIRST_BYTES
        self._awaited: dict[int, tuple[float, int]] = {}  # when each left, and its bytes
        self._number = 0
        self._last_sent = -math.inf
        self._latency = math.inf  # the quickest round trip so far

    @property
    def opens_at(self) -> float:
        if self._number not in self._awaited:
            return self._last_sent + _SHORTEST_FRAME
        return self._last_sent + _PATIENCE + (self._latency if self._latency < math.inf else 0)

    def sent(self, size: int, now: float) -> int:
        """Note a packet, and return the number that its receipt will have."""
        if self._number in self._awaited:  # the link may be slower than was thought
            self._set_budget(self.budget / 2)
        self._number += 1
        self._awaited[self._number], self._last_sent = (now, size), now
        self._awaited.pop(self._number - _MOST_AWAITED, None)
        return self._number

    def received(self, number: int, now: float) -> None:
        """Take a receipt. Of several views, the first to answer counts."""
        if (packet := self._awaited.pop(number, None)) is None:
            return
        seconds, size = now - packet[0], packet[1]
        self._latency = min(self._latency, seconds)
        fitting = size * _PASSAGE / max(seconds - self._latency, 1e-3)
        if size >= self.budget / 4:  # a small packet says little about the rate
            self._set_budget(min(max(fitting, self.budget / 4), 2 * self.budget))

    def _set_budget(self, size: float) -> None:
        self.budget = round(min(max(size, _FEWEST_BYTES), _MOST_BYTES))
