"""What every reader of another program's file returns, and choosing among it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gpufractal.errors import InputError, quoted, suggestion, warn
from gpufractal.formats.paths import shown
from gpufractal.scene.scene import Scene

MAX_ENTRIES = 100_000
_MOST_NAMED = 30
_SIGNIFICANT = 18  # characters of a name, in Fractint


class LineError(InputError):
    """A fault whose message begins with its line."""

    def __init__(self, line: int, cause: object) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line, self.cause = line, str(cause)

    def __reduce__(self) -> tuple[type[LineError], tuple[int, str]]:
        return LineError, (self.line, self.cause)


class Imported(NamedTuple):
    scene: Scene
    dropped: Sequence[str] = ()  # the styling that the scene does not honor, in short phrases


@dataclass(frozen=True)
class Entry:
    """One picture of a file. It is read only when wanted, so a bad one stops no other."""

    name: str
    line: int
    reader: Callable[[], Imported]
    description: str = ""
    lenient_reader: Callable[[], Imported] | None = None  # leaves out unknown variations
    doubts: Sequence[str] = ()  # signs that its file is not whole, as clauses

    def read(self, skip_unknown: bool = False) -> Imported:
        try:
            return self.lenient_reader() if skip_unknown and self.lenient_reader else self.reader()
        except LineError:
            raise
        except InputError as error:
            raise LineError(self.line, error) from None


# From a file's text and its path. The path names a lone entry, and finds files beside it.
Reader = Callable[[str, Path], list[Entry]]


def index_of(names: Sequence[str], wanted: str) -> int:
    """Find the first entry of this name, in any case, or else the one of this number."""
    folded, key = [name.strip().casefold() for name in names], wanted.strip().casefold()
    if wanted in names:
        return names.index(wanted)
    for length in (None, _SIGNIFICANT):
        if key[:length] in (candidates := [name[:length] for name in folded]):
            return candidates.index(key[:length])
    if key.isascii() and key.isdigit() and len(key) < 10 and 1 <= int(key) <= len(names):
        return int(key) - 1
    hint = suggestion(wanted, names[:2000]) or "; `gpufractal list FILE` names them"
    raise InputError(f"there is no entry {quoted(wanted)}{hint}")


def few(phrases: Sequence[str], most: int = _MOST_NAMED) -> list[str]:
    distinct = list(dict.fromkeys(phrases))
    excess = len(distinct) - most
    return distinct[:most] + [f"{excess:,} more"] * (excess > 0)


def warn_of_losses(
    path: Path, dropped: Sequence[str], doubts: Sequence[str], unchosen: Sequence[str]
) -> None:
    """Give a file's one warning. `unchosen` names its entries if the user chose none."""
    notes = [*doubts, *[f"left out: {', '.join(few(dropped))}"] * bool(dropped)]
    if len(unchosen) > 1:
        first = f"this is {quoted(unchosen[0])}, the first of {len(unchosen):,} entries"
        notes.insert(
            0, f"{first}, and FILE:ENTRY chooses another of those in `gpufractal list FILE`"
        )
    if notes:
        warn(f"{shown(path)}: {'; '.join(notes)}")
