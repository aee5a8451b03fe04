"""Fractint's .ifs files: named entries, or the bare rows of its early versions."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate, islice, pairwise
from pathlib import Path
from typing import Any

from gpufractal.errors import quoted
from gpufractal.formats.foreign import table
from gpufractal.formats.foreign.cells import number_in
from gpufractal.formats.foreign.cuts import ends_short
from gpufractal.formats.foreign.entries import Entry, Imported, LineError
from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in, doubts_about
from gpufractal.systems.points.affine.map_forms import MAX_MAPS

_IN_PLANE, _IN_SPACE = 7, 13  # numbers for each map
_DECIMAL_COMMA = re.compile(r"[^,.]*+,[^,.]++")
_SPACE_HINT = "for maps in space, write (3D) after the name"
_SPENT = "the probabilities before it already sum to 1"
_EYE = {"turn": 14, "tilt": 38}  # shows plants that grow along y, and solids that stand on z


def entries(text: str, path: Path) -> list[Entry]:
    if blocks := blocks_in(text):
        uses = Counter(block.name.lower() for block in blocks)
        doubts = doubts_about(blocks)
        return [
            Entry(_name(b, uses), b.line, partial(from_block, b), b.comment, doubts=doubts)
            for b in blocks
        ]
    lines = [(n, line.partition(";")[0]) for n, line in enumerate(text.split("\n"), 1)]
    lines = [(n, line) for n, line in lines if line.strip()]
    first = [number_in(word) for _, word in islice(_words(lines[:1]), _IN_SPACE + 1)]
    if len(first) not in (_IN_PLANE, _IN_SPACE) or None in first:
        return table.entries(text, path)
    read = partial(_read, lines, len(first), lines[0][0])
    return [Entry(path.stem, lines[0][0], read, doubts=ends_short(text))]


def _name(block: EntryBlock, uses: Counter[str]) -> str:
    """Fractint's names end at a blank, but further words may be all that tells entries apart."""
    rest = block.heading.partition("(")[0] if uses[block.name.lower()] > 1 else ""
    return f"{block.name} {rest}".strip()


def from_block(block: EntryBlock) -> Imported:
    in_space = "(3d)" in "".join(block.heading.lower().split())
    return _read(block.body(), _IN_SPACE if in_space else _IN_PLANE, block.line)


def _words(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for line, text in lines:
        for found in re.finditer(r"\S+", text):
            word = found[0].strip(",")
            parts = [word] if _DECIMAL_COMMA.fullmatch(word) else word.split(",")
            yield from ((line, part) for part in parts if part)


def _read(lines: list[tuple[int, str]], width: int, start: int) -> Imported:
    numbers, line = [], start
    for line, word in _words(lines):
        if (number := number_in(word)) is None:
            raise LineError(line, f"{quoted(word)} is not a number; a comment begins with ;")
        numbers.append((line, number))
        if len(numbers) > MAX_MAPS * width:
            raise LineError(line, f"the entry has over {MAX_MAPS:,} maps; remove some")
    lengths = Counter(line for line, _ in numbers)
    if set(lengths.values()) == {width - 1} and not _has_doubtful_comma(lines):
        return _without_probabilities(numbers, width)
    _check_rows(lengths, width)
    if not numbers or len(numbers) % width:
        hint = "is the entry cut off?"
        if any("," in text for _, text in lines):
            hint = "part them by blanks, and write decimals with a point, not a comma"
        elif numbers and not len(numbers) % _IN_SPACE:
            hint = _SPACE_HINT
        raise LineError(
            line, f"there are {len(numbers)} numbers, and each map takes {width}; {hint}"
        )
    rows = _rows(numbers, width)
    given = [Fraction(repr(float(row.pop()))) for row in rows]
    chances = _chances(given)
    if len(rows) > 1 and max(chances) == 1:
        cause = (
            f"the probabilities sum to {float(sum(given)):g}, and Fractint would pick only one map"
        )
        raise LineError(start, f"{cause}; make each positive, and their sum 1")
    unused = [str(k) for k, p in enumerate(given, 1) if p > 0 and not chances[k - 1]]
    view = _EYE if width == _IN_SPACE else {}
    scene = table.ifs_scene(rows, [float(chance) for chance in chances], view)
    cause = "a negative one cancels its probability" if min(given) < 0 else _SPENT
    note = f"map {', '.join(unused[:8])} ({cause})"
    return Imported(scene, [note] if unused else [])


def _rows(numbers: list[tuple[int, str]], width: int) -> list[list[Any]]:
    values = [table.constant(*number) for number in numbers]
    return [values[k : k + width] for k in range(0, len(values), width)]


def _without_probabilities(numbers: list[tuple[int, str]], width: int) -> Imported:
    """Other programs that use this format let the last column be left out."""
    view = _EYE if width == _IN_SPACE else {}
    return Imported(table.ifs_scene(_rows(numbers, width - 1), [], view))


def _has_doubtful_comma(lines: list[tuple[int, str]]) -> bool:
    """Beside decimal points, `0,0` may well be two numbers."""
    words = [word for _, word in _words(lines)]
    return all(any(mark in word for word in words) for mark in ".,")


def _check_rows(lengths: Counter[int], width: int) -> None:
    """Line ends mean nothing to Fractint, but such rows would be dealt into the wrong maps."""
    found = set(lengths.values())
    if found == {width - 1, width}:
        line = next(line for line, length in lengths.items() if length < width)
        raise LineError(line, f"this row has {width - 1} numbers and others {width}; complete it")
    if width == _IN_PLANE and found in ({_IN_SPACE}, {_IN_SPACE - 1}):
        raise LineError(min(lengths), f"each row has {found.pop()} numbers; {_SPACE_HINT}")


def _chances(given: list[Fraction]) -> list[Fraction]:
    """Fractint picks the first map at which the running sum passes a random share of 1."""
    # So a negative probability is never picked, and is taken off those that follow.
    reached = [Fraction(0)]
    for total in accumulate(given[:-1]):
        reached.append(min(max(total, reached[-1]), Fraction(1)))
    return [high - low for low, high in pairwise([*reached, Fraction(1)])]
