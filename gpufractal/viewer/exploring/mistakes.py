"""Where a refusal lies in the text that was typed."""

from __future__ import annotations

import re
from dataclasses import dataclass

from gpufractal.formula.tokens import FormulaError, printable

_WORD = re.compile(r"\w+|.", re.DOTALL)
_ADVICE_FOR_FILES = re.compile(r"( If not,|;) declare it under [\w.]+(, or use .*)?$")


@dataclass(frozen=True)
class Mistake:
    cause: str
    line: int = 0  # these count from 1, and are 0 if the cause has no place
    column: int = 0
    text: str = ""  # of that line
    name: str = ""  # that would be right as a parameter

    @classmethod
    def of(cls, error: Exception, key: str, typed: str) -> Mistake:
        found = formula_error_in(error)
        if found is None or (start := _start_of(found.formula, typed)) is None:
            return cls(str(error).removeprefix(f"{key}: "))
        index = start + found.column - 1
        *above, before = typed[:index].split("\n")
        line = before + typed[index:].partition("\n")[0]
        name = found.unknown.word if found.unknown and not found.unknown.is_called else ""
        cause = _ADVICE_FOR_FILES.sub("", found.cause)
        return cls(cause, len(above) + 1, len(before) + 1, printable(line), name)

    def excerpt(self, width: int) -> tuple[str, str, str]:
        """Return what comes before the faulty word, that word, and the rest, in so many letters."""
        index = self.column - 1
        word = (found[0] if (found := _WORD.match(self.text, index)) else " ")[: max(width // 2, 1)]
        before, after = self.text[:index].lstrip(), self.text[index + len(word) :]
        room = width - len(word)
        kept = max(room // 2, room - len(after), 3)
        before = before if len(before) <= kept else "..." + before[len(before) - kept + 3 :]
        kept = max(room - len(before), 3)
        return before, word, after if len(after) <= kept else after[: kept - 3] + "..."


def formula_error_in(error: BaseException | None) -> FormulaError | None:
    """Each table on the way up wraps the parser's error in one that names its key."""
    while error is not None and not isinstance(error, FormulaError):
        error = error.__context__
    return error


def _start_of(formula: str, typed: str) -> int | None:
    """The formula is the whole text, one part of a list, or that of another field."""
    flat, part = (text.replace("\n", " ") for text in (typed, formula))
    if flat == part:
        return 0
    found = re.search(rf"""(?:^|[;,\["'])\s*({re.escape(part)})\s*(?:$|[;,\]"'])""", flat)
    return found.start(1) if found else None
