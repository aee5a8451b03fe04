"""Fields that are kept from one picture to the next, so that new colors need no new orbits."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

Fields = Mapping[str, Any]  # images on the device, or small arrays
_MOST_BYTES = 512 * 2**20


class Memory:
    """Holds the fields of one `subject` at a time: whatever decides them, colors apart."""

    def __init__(self, most_bytes: int = _MOST_BYTES, borrows: bool = True) -> None:
        self.borrows = borrows  # whether a deep view may take another view's reference orbit
        self._most_bytes, self._shares = most_bytes, list[Memory]()
        self._subject: Hashable = None
        self._parts: dict[Hashable, tuple[Hashable, Fields]] = {}

    def share(self, index: int, count: int) -> Memory:
        """Return one of `count` smaller memories, which take this one's place."""
        if len(self._shares) != count:
            self._subject, self._parts = None, {}
            self._shares = [Memory(self._most_bytes // count, self.borrows) for _ in range(count)]
        return self._shares[index]

    def recall(
        self, subject: Hashable, part: Hashable, names: Iterable[str] = (), stamp: Hashable = None
    ) -> Fields | None:
        """Return a part, if it is kept under this stamp and has the named fields."""
        if subject != self._subject or part not in self._parts:
            return None
        kept_stamp, fields = self._parts[part]
        return fields if kept_stamp == stamp and fields.keys() >= set(names) else None

    def keep(
        self, subject: Hashable, part: Hashable, fields: Fields, stamp: Hashable = None
    ) -> None:
        if subject != self._subject:
            self._subject = subject
            self._parts.clear()
            self._shares.clear()
        self._parts.pop(part, None)
        # When it is full, the parts that came first stay: they are asked for in the same order.
        held = [*(kept for _, kept in self._parts.values()), fields]
        if sum(field.nbytes for kept in held for field in kept.values()) <= self._most_bytes:
            self._parts[part] = (stamp, fields)
