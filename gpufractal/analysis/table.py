"""Facts as a table for a terminal."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

_WIDTH, _MOST_ITEMS, _LONGEST_TEXT = 100, 12, 400
_NUMBER = re.compile(r"-?\d+\.\d+")  # a coordinate is of no use without its last digits


def as_table(facts: Mapping[str, Any]) -> str:
    """Give each fact its value and, below that, its method. Long lists are cut short."""
    keys = [key for key in facts if key not in ("methods", "notes")]
    margin = max(map(len, keys)) + 2
    lines: list[str] = []

    def add(label: str, text: str) -> None:
        wrapped = textwrap.wrap(text, _WIDTH - margin, break_on_hyphens=False) or [""]
        lines.extend(f"{'' if k else label:{margin}}{part}" for k, part in enumerate(wrapped))

    for key in keys:
        value = facts[key]
        listed = isinstance(value, list) and value and isinstance(value[0], dict)
        for index, row in enumerate(value if listed else [value]):
            add("" if index else key, _text(row, outermost=True))
        if key in facts["methods"]:
            add("", f"({facts['methods'][key]})")
    for index, note in enumerate(facts["notes"]):
        lines.extend([""] * (not index))
        add("note", note)
    return "\n".join(lines)


def _text(value: object, outermost: bool = False) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_text(item)}" for key, item in value.items())
    if value == [None, None] and not outermost:
        return "infinity"
    if isinstance(value, list):
        most = 2 * _MOST_ITEMS if outermost and len(value) <= 2 * _MOST_ITEMS else _MOST_ITEMS
        items = [_text(item) for item in value[:most]]
        items += [f"... {len(value):,} in all"] * (len(value) > most)
        return (", ".join(items) or "none") if outermost else f"[{', '.join(items)}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.7g}"
    text = "-" if value is None else str(value)
    whole = len(text) <= _LONGEST_TEXT or _NUMBER.fullmatch(text)
    return text if whole else f"{text[:_LONGEST_TEXT]}... (all with --json)"
