"""A cache that drops what was used least recently."""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class LruCache(Generic[K, V]):
    """Holds at most `most` values. `trim` also holds their total weight to `most_weight`."""

    def __init__(
        self, most: int, most_weight: float = math.inf, weigh: Callable[[V], int] | None = None
    ) -> None:
        self._most, self._most_weight, self._weigh = most, most_weight, weigh
        self.entries: OrderedDict[K, V] = OrderedDict()  # the longest unused first

    def get(self, key: K) -> V | None:
        if (value := self.entries.get(key)) is not None:
            self.entries.move_to_end(key)
        return value

    def put(self, key: K, value: V) -> V | None:
        """Return the value that had to go for it, if any."""
        self.entries[key] = value
        return self.entries.popitem(last=False)[1] if len(self.entries) > self._most else None

    def trim(self, room: int = 0, spared: int = 0) -> None:
        """Drop old values until `room` more would fit, but never the newest `spared`.

        Making room before a value is made lets it take over an old one's textures.
        """
        entries, weigh = self.entries, self._weigh
        while len(entries) > spared and (
            len(entries) + room > self._most
            or (weigh and sum(map(weigh, entries.values())) > self._most_weight)
        ):
            entries.popitem(last=False)
