"""Tables of IFS coefficients, as typed from a book or saved from a spreadsheet."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from gpufractal.errors import InputError, quoted
from gpufractal.formats.foreign.cells import number_in
from gpufractal.formats.foreign.cuts import ends_short
from gpufractal.formats.foreign.entries import Entry, Imported, LineError
from gpufractal.scene.scene import Scene
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.systems.points.affine.map_forms import MAX_MAPS

_SEPARATORS = "\t;|&, "
_LONGEST_LINE, _MOST_LINES, _SAMPLED_LINES = 4000, 3 * MAX_MAPS, 100
_LONGEST_TEXT = 2_000_000
_POLAR = ["r", "s", "theta", "phi", "e", "f"]
# The names of the columns, in the order of a scene's rows. Those in space come first.
_LAYOUTS = [
    *(
        names.split()
        for names in (
            "a b c d e f g h i j k l",
            "a b c d e f g h m n q r",
            "a11 a12 a13 a21 a22 a23 a31 a32 a33 b1 b2 b3",
            "a11 a12 a13 a21 a22 a23 a31 a32 a33 tx ty tz",
            "a b c d e f",
            "a b c d tx ty",
            "a11 a12 a21 a22 b1 b2",
            "a11 a12 a21 a22 tx ty",
            "a11 a12 a21 a22 e f",
            "a11 a12 a21 a22 a13 a23",
            "xx xy yx yy tx ty",
        )
    ),
    _POLAR,
]
_SYNONYMS = {
    **dict.fromkeys(("pi", "pr", "prob", "probability", "probabilities", "weight", "chance"), "p"),
    **{f"{old}{axis}": f"t{axis}" for old in ("d", "shift") for axis in "xyz"},
    "x0": "tx",
    "y0": "ty",
    "t1": "b1",
    "t2": "b2",
    "t3": "b3",
    "θ": "theta",
    "φ": "phi",
    "ψ": "phi",
    "psi": "phi",
}
_TOTAL = re.compile(r"(?i)(?:totals?|sum|summe|σ|∑):?")
_LABEL = re.compile(r"(?i)(?:[wfƒts]|map)[_ ]?\d+:?")
_MISTYPED = re.compile(r"\S{0,3}[.,]\d\S*")  # and so no label
_COMMAS = "if decimals have a comma, part the columns by semicolons or tabs"


class _Row(NamedTuple):
    line: int
    cells: list[str]
    numbers: list[str | None]  # one for each cell

    @property
    def filled(self) -> list[int]:
        return [k for k, number in enumerate(self.numbers) if number is not None]


@dataclass
class _Table:
    title: str = ""
    header: _Row | None = None
    above: _Row | None = None  # the last line of text, which may be a header in unknown words
    rows: list[_Row] = field(default_factory=list)


def entries(text: str, path: Path) -> list[Entry]:
    lines = list(_lines(text))
    separator = max(_SEPARATORS, key=partial(_fitness, lines[:_SAMPLED_LINES]))
    tables = _tables(_row(*line, separator) for line in lines)
    if not tables:
        cause = "found no table of IFS coefficients"
        raise LineError(
            lines[-1][0] if lines else 1, f"{cause}; give a row a b c d e f for each map"
        )
    doubts = ends_short(text)
    return [
        Entry(
            table.title if len(tables) > 1 and table.title else path.stem,
            table.rows[0].line,
            partial(_read, table, separator),
            doubts=doubts,
        )
        for table in tables
    ]


def constant(line: int, number: str) -> Constant:
    try:
        return Scalar().parse(number)
    except InputError as error:
        raise LineError(line, error) from None


def ifs_scene(
    maps: Sequence[object], weights: Sequence[object], view: Mapping[str, object]
) -> Scene:
    system = {"kind": "ifs", "maps": maps, "probabilities": weights or "auto"}
    return Scene.from_dict({"system": system, "view": view})


def _lines(text: str) -> Iterator[tuple[int, str]]:
    lines = ((n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(_SEPARATORS))
    length = 0
    for count, (number, line) in enumerate(lines):
        length += len(line)
        if count >= _MOST_LINES or len(line) > _LONGEST_LINE or length > _LONGEST_TEXT:
            limits = (
                f"{_MOST_LINES:,} lines of {_LONGEST_LINE:,} characters, {_LONGEST_TEXT:,} in all"
            )
            raise LineError(number, f"a table of maps has at most {limits}; is it the right file?")
        yield number, line


def _row(line: int, text: str, separator: str) -> _Row:
    text = re.sub(r"(?<=\s)(?:#|//)\s.*|\\\\.*", "", text) if text.strip()[:1] != "#" else text
    text = re.sub(r"[\[\]{}]", "", text)
    if separator == " ":
        cells = re.sub(r"(?<=\d)\s%", "%", text).replace("|", " ").split()
    else:
        reader = csv.reader([text], delimiter=separator, skipinitialspace=True)
        cells = [cell.strip() for cell in next(reader, [])]
    cells = [cell[:-1] if cell.endswith((",", ";")) else cell for cell in cells]
    if cells and separator != " " and (found := re.fullmatch(r"\w+ ?[:=] ?(\S+)", cells[0])):
        cells[0] = found[1] if number_in(found[1]) else cells[0]
    return _Row(line, cells, [number_in(cell) for cell in cells])


def _fitness(lines: list[tuple[int, str]], separator: str) -> int:
    """Count the lines that this separator makes a row or a header of."""
    rows = (_row(*line, separator) for line in lines)
    return sum(len(row.filled) >= 6 or _is_header(row) for row in rows)


def _names(header: _Row) -> list[str]:
    """Reduce such headings as `A_i`, `a₁₁` and `Prob. (%)` to plain names."""
    cells = (unicodedata.normalize("NFKC", cell).lower() for cell in header.cells)
    names = (re.sub(r"(?<=.)\(.*|_[ijkn]\b|[\W_]", "", cell) for cell in cells)
    plain = (re.sub(r"^([a-f])i$", r"\1", name) for name in names)
    return [_SYNONYMS.get(name, name) for name in plain]


def _is_header(row: _Row) -> bool:
    if len(row.filled) > 2:
        return False
    names = set(_names(row))
    return any(len(names.intersection(layout)) >= 4 for layout in _LAYOUTS)


def _tables(rows: Iterator[_Row]) -> list[_Table]:
    """Text that is followed by more rows begins another table."""
    tables = [_Table()]
    for row in rows:
        table, words = tables[-1], [cell for cell in row.cells if cell]
        if not any(map(str.isalnum, "".join(words))) or _TOTAL.fullmatch(words[0]):
            continue
        begun = bool(table.rows or table.header)
        numeric = len(row.filled) >= 3 and 2 * len(row.filled) >= len(words)
        cut_off = begun and (number_in(words[0]) is not None or _LABEL.fullmatch(words[0]))
        if _is_header(row):
            if table.rows and (table.header is None or table.header.cells != row.cells):
                tables.append(_Table())
            tables[-1].header = row
        elif words[0].startswith(("#", "//", "\\")):
            continue
        elif table.rows and row.filled == table.rows[-1].filled[-1:] and len(words) == 1:
            continue  # the sum of the last column
        elif numeric or cut_off or len(row.filled) >= 6:
            table.rows.append(row)
        elif table.rows:
            tables.append(_Table(" ".join(words), table.header, row))
        else:
            table.title, table.above = table.title or " ".join(words), row
    return [table for table in tables if table.rows]


def _read(table: _Table, separator: str) -> Imported:
    rows, hint = table.rows, f"; {_COMMAS}" if separator == "," else ""
    if len(rows) > MAX_MAPS:
        raise LineError(rows[MAX_MAPS].line, f"the table has over {MAX_MAPS:,} maps; remove some")
    if hint and all(row.cells[k].lstrip("-−").isdigit() for row in rows for k in row.filled):
        raise LineError(rows[0].line, f"every number is whole, so no map contracts{hint}")
    layout, names = _named_columns(table.header) if table.header else _assumed_columns(rows, hint)
    wanted = [k for k, name in enumerate(names) if name in (*layout, "p")]
    if wanted[0] and separator != " ":  # the labels have a heading, so cells line up
        starts, first = [0] * len(rows), 0
    else:
        numbered = _is_numbered(rows) and len(rows[0].filled) > len(wanted)
        starts, first = [_first_value(row, numbered) for row in rows], wanted[0]
    records = {
        row.line: _record(row, names[first:], start, hint)
        for row, start in zip(rows, starts, strict=True)
    }
    maps = [_map(line, record, layout) for line, record in records.items()]
    weighted = any(record.get("p") for record in records.values())
    weights = [constant(n, _number(n, record, "p")) for n, record in records.items() if weighted]
    others = (name for name in names[wanted[0] :] if name not in (*layout, "p"))
    dropped = [f"column {quoted(n)}" for n in others if number_in(records[rows[0].line].get(n, ""))]
    above = None if table.header else table.above
    if above and sum(map(bool, above.cells)) - len(names) in (0, 1):
        dropped.append(f"line {above.line} (the columns are read as {' '.join(names)})")
    return Imported(ifs_scene(maps, weights, {}), dropped)


def _is_numbered(rows: list[_Row]) -> bool:
    """Whether the rows' first numbers count them, from 0 or from 1."""
    firsts = [row.numbers[row.filled[0]] if row.filled else None for row in rows]
    counts = ([str(k + base) for k in range(len(rows))] for base in (0, 1))
    return len(rows) > 1 and any(firsts == count for count in counts)


def _first_value(row: _Row, numbered: bool) -> int:
    for cell in row.cells[: row.filled[0] if row.filled else 0]:
        if _MISTYPED.fullmatch(cell):
            raise LineError(row.line, f"{quoted(cell)} is not a number; write one such as 0.85")
    return row.filled[0] + numbered if row.filled else len(row.cells)


def _assumed_columns(rows: list[_Row], hint: str) -> tuple[list[str], list[str]]:
    count = len(rows[0].filled) - (_is_numbered(rows) and len(rows[0].filled) not in (6, 12))
    for layout in (list("abcdef"), _LAYOUTS[0]):
        if count - len(layout) in (0, 1):
            return layout, [*layout, "p"][:count]
    cause = (
        f"the row has {count} numbers, but a map takes 6 (12 in space) and perhaps a probability"
    )
    raise LineError(
        rows[0].line, cause + (hint or "; a header such as `a b c d e f p` names columns")
    )


def _named_columns(header: _Row) -> tuple[list[str], list[str]]:
    names = _names(header)
    layout = max(
        _LAYOUTS,
        key=lambda known: (set(known) <= set(names), len(set(known) & set(names)), -len(known)),
    )
    for name in (*layout, "p"):
        if names.count(name) > 1 or (name != "p" and name not in names):
            cause = "has two columns" if name in names else "has no column"
            raise LineError(
                header.line, f"the header {cause} {name}; name each of {' '.join(layout)} once"
            )
    return layout, names


def _record(row: _Row, names: list[str], start: int, hint: str) -> dict[str, str]:
    if (extra := sum(k >= start + len(names) for k in row.filled)) > 0:
        cause = f"the row has {extra} more numbers than the table has columns"
        raise LineError(row.line, cause + (hint or "; remove them, or name them in a header"))
    return dict(zip(names, row.cells[start:], strict=False))


def _number(line: int, record: dict[str, str], name: str) -> str:
    if not (cell := record.get(name)):
        raise LineError(line, f"the row has no number for {name}; is it cut off, or mistyped?")
    if (number := number_in(cell)) is None:
        raise LineError(line, f"{name} is {quoted(cell)}; write a number such as 0.85, 1/3 or 7%")
    return number


def _map(line: int, record: dict[str, str], layout: list[str]) -> list[Constant]:
    numbers = [_number(line, record, name) for name in layout]
    if layout is _POLAR:
        r, s, theta, phi = numbers[:4]
        terms = [(r, "cos", theta), (f"-({s})", "sin", phi), (r, "sin", theta), (s, "cos", phi)]
        numbers[:4] = (f"{size} * {wave}({angle} * pi/180)" for size, wave, angle in terms)
    return [constant(line, number) for number in numbers]
