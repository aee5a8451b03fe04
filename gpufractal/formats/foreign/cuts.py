"""Signs that a file was cut off where what is left can still be read."""

from __future__ import annotations

import re

_ROWS_COMPARED = 16


def unended(text: str) -> list[str]:
    """For the files of programs, which end every line."""
    if not text.rpartition("\n")[2].strip():
        return []
    last = text.count("\n") + 1
    return [f"line {last} has no line end, so the file may be cut off"]


def ends_short(text: str) -> list[str]:
    """People leave the last line open too, so its last word must be shorter than those above."""
    lines = (line[-200:] for line in text.rsplit("\n", _ROWS_COMPARED))
    *above, last = [0] + [len(found[0]) for line in lines if (found := _last_number(line))]
    is_short = _last_number(text[-200:]) and last < min(above[1:], default=0)
    return unended(text) if is_short else []


def _last_number(line: str) -> re.Match[str] | None:
    return re.search(r"(?i)(?<![\w.])(?:#[0-9a-f]++|[\d.]++)(?=[\"',; ]*+\Z)", line)
