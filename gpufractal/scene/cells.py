"""The scenes of a sheet's cells, and their share of the sheet's record.

What `view.span` came to in the third cell is recorded as `cell.3.view.span`, with that cell's
own fingerprint.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from gpufractal.errors import InputError, quoted
from gpufractal.scene.figure import Figure, Sheet, value_text
from gpufractal.scene.grid import grid_of
from gpufractal.schema.section import plain

if TYPE_CHECKING:
    from gpufractal.scene.scene import Recorded, Scene

CELL_PREFIX = "cell."


class Cell(NamedTuple):
    changes: Mapping[str, object]
    scene: Scene


def cell_name(changes: Mapping[str, object]) -> str:
    pairs = (f"{quoted(key)[1:-1]} = {quoted(value_text(value))}" for key, value in changes.items())
    return f"the cell with {' and '.join(pairs)}"


@contextmanager
def naming_cell(changes: Mapping[str, object]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Figure.fault("sheet", f"{cell_name(changes)}: {error}") from None


def cells_of(scene: Scene) -> list[Cell]:
    """Return a sheet's cells in reading order, each with what is recorded of it."""
    sweeps = scene.figure.sheet.sweeps
    size = grid_of(scene.figure.sheet, scene.image.size).cell
    single = dataclasses.replace(
        scene,
        figure=dataclasses.replace(scene.figure, sheet=Sheet()),
        image=dataclasses.replace(scene.image, size=size),
        record=tuple(entry for entry in scene.record if not entry.key.startswith(CELL_PREFIX)),
    )
    cells = []
    for number, values in enumerate(product(*(sweep.values for sweep in sweeps[::-1])), 1):
        changes = {sweep.key: value for sweep, value in zip(sweeps, values[::-1], strict=True)}
        with naming_cell(changes):
            cell = single.replace(changes)
            cells.append(Cell(changes, _with_record(cell, f"{CELL_PREFIX}{number}.", scene.record)))
    return cells


def cell_entries(cells: Iterable[Scene]) -> tuple[Recorded, ...]:
    """Return the cells' records as entries of their sheet's."""
    return tuple(
        entry._replace(key=f"{CELL_PREFIX}{number}.{entry.key}")
        for number, cell in enumerate(cells, 1)
        for entry in cell.record
    )


def current_cell_entries(scene: Scene) -> tuple[Recorded, ...]:
    """Return the cells' entries whose inputs still hold."""
    if not scene.figure.sheet or not any(e.key.startswith(CELL_PREFIX) for e in scene.record):
        return ()
    try:
        return cell_entries(cell.scene for cell in cells_of(scene))
    except InputError:  # a scene may be edited in steps; rendering reports the fault
        return ()


def _with_record(cell: Scene, prefix: str, record: tuple[Recorded, ...]) -> Scene:
    table = {
        key.removeprefix(prefix): {"inputs": inputs, "value": plain(value)}
        for key, value, inputs in record
        if key.startswith(prefix)
    }
    own = dataclasses.replace(cell, record=cell._read_record(table)).record
    inherited = (entry for entry in cell.record if all(entry.key != e.key for e in own))
    return dataclasses.replace(cell, record=(*own, *inherited))
