"""The rule of every reader: a key that it does not honor is named, unless known to be harmless."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Mapping

from gpufractal.errors import quoted

_LONGEST_VALUE = 200


class Harmless:
    """Keys are regular expressions between blanks, and match in any case.

    Those in `always` never change the picture. Those in `neutral` do unless they have one of the
    values beside them, which are parted by bars; the first row that has a key decides.
    """

    def __init__(self, always: str, neutral: Mapping[str, str]) -> None:
        self._always = _any_of(always)
        self._neutral = [(_any_of(keys), values.split("|")) for keys, values in neutral.items()]

    def covers(self, key: str, value: str) -> bool:
        if not value.strip():
            return True
        for keys, values in self._neutral:
            if keys.fullmatch(key):
                return len(value) <= _LONGEST_VALUE and any(_same(value, v) for v in values)
        return bool(self._always.fullmatch(key))

    def others(self, given: Mapping[str, str], honored: Container[str] = ()) -> list[str]:
        """Name the keys that may change the picture. `honored` are in lower case."""
        return [
            key if re.fullmatch(r"[\w.-]{1,40}", key) else quoted(key)
            for key, value in given.items()
            if key.lower() not in honored and not self.covers(key, value)
        ]


def _any_of(keys: str) -> re.Pattern[str]:
    return re.compile("|".join(keys.split()), re.IGNORECASE)


def _same(value: str, neutral: str) -> bool:
    """Numbers count as numbers, and may have passed through a float."""
    words, wanted = (text.lower().replace("/", " ").split() for text in (value, neutral))
    try:
        return len(words) == len(wanted) and all(
            a == b or math.isclose(float(a.replace(",", ".")), float(b), rel_tol=1e-6)
            for a, b in zip(words, wanted, strict=True)
        )
    except ValueError:
        return False
