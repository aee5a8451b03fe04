"""Fields that are kept from one picture to the next, so that new colors need no new orbits."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from numpy.typing import NDArray

Fields = Mapping[str, NDArray[Any]]
_MOST_BYTES = 512 * 2**20


class Memory:
    """Holds the fields of one `subject` at a time: whatever decides them, colors apart."""

    def __init__(self) -> None:
        self._subject: Hashable = None
        self._parts: OrderedDict[Hashable, Fields] = OrderedDict()

    def recall(self, subject: Hashable, part: Hashable, names: Iterable[str] = ()) -> Fields | None:
        """Return a part, if it is kept and has the named fields."""
        fields = self._parts.get(part) if subject == self._subject else None
        return fields if fields is not None and fields.keys() >= set(names) else None

    def keep(self, subject: Hashable, part: Hashable, fields: Fields) -> None:
        if subject != self._subject:
            self._subject = subject
            self._parts.clear()
        self._parts.pop(part, None)
        # When it is full, the parts that came first stay: they are asked for in the same order.
        held = sum(
            array.nbytes for kept in (*self._parts.values(), fields) for array in kept.values()
        )
        if held <= _MOST_BYTES:
            self._parts[part] = fields
