"""The `key=value` words of a .par entry."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import TypeVar

from gpufractal.errors import quoted, suggestion
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.foreign.fractint.blocks import EntryBlock

T = TypeVar("T")
_NUMBER = re.compile(r"[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:e[-+]?\d{1,4})?", re.ASCII)
_LONGEST_WORD, _MOST_WORDS = 50_000, 1000
_SYNONYMS = {"map": "colors", "ifs3d": "ifs"}
_RELEASE_OF_BARE_RESET, _LATEST_RELEASE = 1730, 2004


def _words(block: EntryBlock) -> Iterator[tuple[int, str]]:
    """A backslash at a line's end joins the next line, even within a number."""
    pieces: list[str] = []
    first = block.line
    for number, line in [*block.body(), (block.line, "")]:
        first, text = first if pieces else number, line.strip()
        pieces.append(text.removesuffix("\\"))
        if not text.endswith("\\"):
            yield from ((first, word) for word in "".join(pieces).split())
            pieces = []


class Commands:
    """An entry's values by key. Asking for a key marks it as honored."""

    def __init__(self, block: EntryBlock) -> None:
        self.line = block.line
        self.dropped: list[str] = []
        self._values: dict[str, tuple[int, str]] = {}
        self._asked: set[str] = set()
        for count, (line, word) in enumerate(_words(block)):
            key, sign, value = word.partition("=")
            value = f"@{value}" if key.lower() == "map" else value
            key = _SYNONYMS.get(key.lower(), key.lower())
            if len(word) > _LONGEST_WORD or count >= _MOST_WORDS:
                limits = f"{_MOST_WORDS:,} words of {_LONGEST_WORD:,} characters"
                raise LineError(line, f"an entry holds at most {limits}; is this a .par file?")
            if key.startswith("@"):
                raise LineError(line, f"{quoted(word)} includes another file; paste its keys here")
            if not (sign and key) and key != "reset":
                raise LineError(line, f"{quoted(word)} is not key=value; write it without spaces")
            if key == "reset":
                self._values.clear()
            self._values.pop(key, None)
            self._values[key] = line, value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def last_of(self, *keys: str) -> str | None:
        self._asked.update(keys)
        return next((key for key in reversed(self._values) if key in keys), None)

    def unasked(self) -> list[str]:
        return [key for key in self._values if key not in self._asked]

    def fault(self, key: str, cause: object) -> LineError:
        return LineError(self._values.get(key, (self.line,))[0], f"{key}: {cause}")

    def drop(self, key: str, remedy: str = "") -> None:
        word = f"{key}={self.word(key)}"
        word = word if word.isprintable() and len(word) < 40 else quoted(word)
        self.dropped.append(f"{word} ({remedy})" if remedy else word)

    def text(self, key: str, default: str = "") -> str:
        self._asked.add(key)
        return self._values[key][1] if key in self else default

    def word(self, key: str, default: str = "") -> str:
        return self.text(key, default).lower()

    def choice(self, key: str, options: Mapping[str, T], word: str) -> T:
        if word not in options:
            hint = suggestion(word, options) or f"; use one of {', '.join(options)}"
            raise self.fault(key, f"{quoted(word)} cannot be drawn{hint}")
        return options[word]

    def is_number(self, key: str) -> bool:
        return bool(_NUMBER.fullmatch(self.word(key)))

    def numbers(self, key: str, counts: range | tuple[int, ...]) -> list[Decimal]:
        """Return none if the key is absent. Slashes part them, so a comma is a decimal one."""
        if key not in self:
            return []
        parts = self.word(key).removesuffix("/16bit").split("/")
        for part in parts:
            if part and not _NUMBER.fullmatch(part):
                raise self.fault(key, f"{quoted(part)} is not a number; write as in 0.5/-1e-3")
        if len(parts) not in counts or not any(parts):
            wanted = " or ".join(map(str, counts)) if len(counts) < 3 else f"{counts[0]} or more"
            limit = f", up to {counts[-1]}" * (len(counts) > 2)
            raise self.fault(key, f"give {wanted} numbers{limit}, with / between them")
        return [Decimal(part.replace(",", ".") or 0) for part in parts]

    def floats(self, key: str, counts: range | tuple[int, ...]) -> list[float]:
        values = [float(number) for number in self.numbers(key, counts)]
        if any(abs(value) > 1e30 for value in values):
            raise self.fault(key, "a number is too large; keep within 1e30")
        return values

    def whole(self, key: str, default: int, least: int, most: int) -> int:
        (value,) = self.floats(key, (1,)) or [default]
        if not least <= value <= most:
            raise self.fault(key, f"give a whole number from {least:,} to {most:,}")
        return int(value)

    @property
    def release(self) -> int:
        """The version of Fractint that wrote the entry, times 100."""
        if "reset" not in self:
            return _LATEST_RELEASE
        if not self.text("reset"):
            return _RELEASE_OF_BARE_RESET
        version = self.floats("reset", range(1, 5))
        # Iterated Dynamics counts from 1 again.
        return int(version[0]) if version[0] >= 1000 else _LATEST_RELEASE

    @property
    def limit(self) -> int:
        return self.whole("maxiter", 150, 2, 2**31 - 1)
