"""The section that makes a figure of a picture: axes, a legend, and sheets of variations."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, ClassVar

from gpufractal.errors import InputError, as_text, quoted
from gpufractal.schema.colors import colormap_stops
from gpufractal.schema.constants import plain_number
from gpufractal.schema.section import Section, key_name, setting
from gpufractal.schema.values import Choice, Custom, Flag, ListOf, Text, as_decimal, as_sequence

MAX_CELLS = 144
CELLS, NAME = "cells", "name"  # a sheet may list its cells, each with a name and any dotted keys
_MAX_DEPTH = 8
_SHEET_WIDE = ("image.size", "image.dpi", "image.bits", "image.transparent", "figure.sheet")


@dataclass(frozen=True)
class SheetAxis:
    """One key of a sheet. Its values are kept as JSON, so that a scene stays immutable."""

    key: str
    encoded: tuple[str, ...]

    @property
    def values(self) -> list[Any]:
        return [json.loads(text) for text in self.encoded]


Sweep = SheetAxis  # its name in pickles of release 0.1


@dataclass(frozen=True)
class Sheet:
    """Unlike a dictionary's, the order of its keys counts: across, then down."""

    sweeps: tuple[SheetAxis, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.sweeps)

    def plain(self) -> dict[str, list[Any]]:
        return {sweep.key: sweep.values for sweep in self.sweeps}

    @property
    def names(self) -> list[str]:
        """Those of its cells, if it lists them."""
        return [cell[NAME] for sweep in self.sweeps if sweep.key == CELLS for cell in sweep.values]

    def changes(self) -> Iterator[dict[str, Any]]:
        """Yield each cell's keys and values, in reading order."""
        if self.names:
            yield from self.sweeps[0].values
            return
        for values in product(*(sweep.values for sweep in self.sweeps[::-1])):
            yield {sweep.key: value for sweep, value in zip(self.sweeps, values[::-1], strict=True)}


def value_text(value: object) -> str:
    """Show a value of a sheet as a label does."""
    if isinstance(value, list):
        return f"[{', '.join(map(value_text, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {value_text(item)}" for key, item in value.items()) + "}"
    return value if isinstance(value, str) else json.dumps(value)


def _read_sheet(value: object) -> Sheet:
    if isinstance(value, Sheet):
        return value
    if not isinstance(value, Mapping):
        example = '{ "system.iterations" = [10, 100] }'
        raise InputError(f"expected a table such as {example}, not {quoted(value)}")
    if CELLS in value:
        return _read_cells(value)
    sweeps = tuple(_read_sweep(key, values) for key, values in _dotted(value, _MAX_DEPTH))
    if len(sweeps) > 2:
        raise InputError(f"has {len(sweeps)} keys; give one, or two for across and down")
    if len(sweeps) == 2 and _holds(*sorted(sweep.key for sweep in sweeps)):
        raise InputError(f"{quoted(sweeps[1].key)} is varied twice; give two separate keys")
    if (cells := math.prod(len(sweep.encoded) for sweep in sweeps)) > MAX_CELLS:
        raise InputError(f"has {cells:,} cells; give values for at most {MAX_CELLS}")
    return Sheet(sweeps)


def _read_cells(sheet: Mapping[Any, object]) -> Sheet:
    items = as_sequence(sheet[CELLS]) or ()
    cells = [dict(item) for item in items if isinstance(item, Mapping)]
    named = [cell for cell in cells if isinstance(cell.get(NAME), str)]
    if len(sheet) > 1 or not 0 < len(named) == len(items) <= MAX_CELLS:
        example = '{ name = "few", "system.iterations" = 10 }'
        raise InputError(f"{CELLS} stands alone, and lists 1 to {MAX_CELLS} tables like {example}")
    for key in (key for cell in cells for key in cell if key != NAME):
        _read_sweep(as_text(key), [0])  # which refuses a key that no cell can have
    encoded = (json.dumps(_storable(cell, _MAX_DEPTH)) for cell in cells)
    return Sheet((SheetAxis(CELLS, tuple(encoded)),))


def _holds(outer: str, inner: str) -> bool:
    return f"{inner}.".startswith(f"{outer}.")


def _dotted(table: Mapping[Any, object], depth: int) -> Iterator[tuple[str, object]]:
    """TOML reads an unquoted dotted key as nested tables."""
    for key, value in table.items():
        if isinstance(value, Mapping) and depth:
            yield from (
                (f"{as_text(key)}.{rest}", item) for rest, item in _dotted(value, depth - 1)
            )
        else:
            yield as_text(key), value


def _read_sweep(key: str, values: object) -> SheetAxis:
    parts = key.strip().split(".")
    key = ".".join([*map(key_name, parts[:2]), *parts[2:]])  # parameters keep their case
    if len(parts) < 2:
        raise InputError(f"expected a dotted key such as system.iterations, not {quoted(key)}")
    if any(_holds(shared, key) for shared in _SHEET_WIDE):
        raise InputError(f"{quoted(key)} belongs to the whole sheet; vary another key")
    items = values if isinstance(values, range) else as_sequence(values)
    if not items or items[MAX_CELLS:]:
        raise InputError(f"{quoted(key)} needs a list of 1 to {MAX_CELLS} values")
    return SheetAxis(key, tuple(json.dumps(_storable(item, _MAX_DEPTH)) for item in items))


def _storable(value: object, depth: int) -> object:
    """Return a value in a form that TOML gives back unchanged."""
    value = colormap_stops(value) or value
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, complex):
        return f"{value.real}{value.imag:+}i"
    if (number := as_decimal(value)) is not None:
        return plain_number(number)
    if depth and isinstance(value, Mapping):
        return {as_text(key): _storable(item, depth - 1) for key, item in value.items()}
    if depth and (items := as_sequence(value)) is not None:
        return [_storable(item, depth - 1) for item in items]
    shown = quoted(value) if depth else "a list nested this deeply"
    raise InputError(f"{shown} cannot be a value; give text, finite numbers, lists or tables")


@dataclass(frozen=True, kw_only=True)
class Figure(Section):
    """Axes and a legend over the picture, and sheets that compare values of one or two keys."""

    table: ClassVar[str] = "figure"

    axes: bool = setting(Flag(), False, "Draws labeled ticks over the picture.")
    labels: tuple[str, ...] = setting(
        ListOf(Text(), 0, 3, r"\s*,\s*"), (), "Names for the axes, in place of the system's own."
    )
    legend: bool = setting(
        Flag(), False, "Draws a color bar, or swatches, for whatever the colors stand for."
    )
    legend_corner: str = setting(
        Choice(("top-right", "bottom-right", "bottom-left", "top-left")),
        "top-right",
        "Where the legend lies.",
    )
    legend_title: str = setting(Text(), "", "A name for that quantity, in place of its own.")
    sheet: Sheet = setting(
        Custom(_read_sheet, "a table of one or two dotted keys, each with a list of values"),
        Sheet(),
        "Draws a grid with a cell for each value; of two keys, the first runs across.",
    )

    @property
    def has_marks(self) -> bool:
        """Whether something is drawn over the picture that does not move with the view."""
        return self.axes or self.legend

    def check(self) -> None:
        for name, value in self.to_dict().items():
            try:
                json.dumps(value, ensure_ascii=False).encode()
            except UnicodeEncodeError:  # no file could carry it
                raise self.fault(name, "has bytes that are not text; write it in UTF-8") from None


def cell_name(changes: Mapping[str, object]) -> str:
    if NAME in changes:
        return f"the cell {quoted(changes[NAME])}"
    pairs = (f"{quoted(key)[1:-1]} = {quoted(value_text(value))}" for key, value in changes.items())
    return f"the cell with {' and '.join(pairs)}"


@contextmanager
def naming_cell(changes: Mapping[str, object]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Figure.fault("sheet", f"{cell_name(changes)}: {error}") from None
