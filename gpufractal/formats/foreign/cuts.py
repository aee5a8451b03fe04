"""Signs that a file was cut off where what is left can still be read."""

from __future__ import annotations

import re

_ROWS_COMPARED = 16


def unended(text: str) -> list[str]:
    """Doubt a file whose last line is open. This suits programs, which end every line."""
    if not text.rpartition("\n")[2].strip():
        return []
    last = text.count("\n") + 1
    return [f"line {last} has no line end, so the file may be cut off"]


def ends_short(text: str) -> list[str]:
    """Doubt a typed file only if its open last line ends in a shorter number than those above."""
    lines = (line[-200:] for line in text.rsplit("\n", _ROWS_COMPARED))
    *above, last = [0] + [len(found[0]) for line in lines if (found := _last_number(line))]
    is_short = _last_number(text[-200:]) and last < min(above[1:], default=0)
    return unended(text) if is_short else []


def _last_number(line: str) -> re.Match[str] | None:
    return re.search(r"(?i)(?<![\w.])(?:#[0-9a-f]++|[\d.]++)(?=[\"',; ]*+\Z)", line)
