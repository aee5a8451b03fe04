"""Where the cells of a sheet lie. This follows from sizes alone, never from a font."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gpufractal.scene.figure import Figure, Sheet

SMALLEST_CELL = 32
_CELL_SHAPE = 1.15  # width over height: between a square and a usual picture


@dataclass(frozen=True)
class Grid:
    """In pixels. Headings lie above each row of cells, or with two keys above and to the left."""

    columns: int
    rows: int
    cell: tuple[int, int]
    first: tuple[int, int]  # the top left corner of the first cell
    pitch: tuple[int, int]
    text_size: float
    heading: int  # the room for one line of text

    def corner(self, index: int) -> tuple[int, int]:
        row, column = divmod(index, self.columns)
        return self.first[0] + column * self.pitch[0], self.first[1] + row * self.pitch[1]


def grid_of(sheet: Sheet, size: tuple[int, int]) -> Grid:
    counts = [len(sweep.encoded) for sweep in sheet.sweeps]
    if len(counts) == 2:
        grid = _laid_out(size, counts[0], counts[1], crossed=True)
    else:
        shapes = ((columns, -(-counts[0] // columns)) for columns in range(1, counts[0] + 1))
        grids = [_laid_out(size, *shape, crossed=False) for shape in shapes]
        grid = max(grids, key=lambda grid: _merit(grid, counts[0]))
    if min(grid.cell) < SMALLEST_CELL:
        raise Figure.fault(
            "sheet",
            f"at {size[0]}x{size[1]}, its cells would be under {SMALLEST_CELL} pixels on a side; "
            "make image.size larger, or give fewer values",
        )
    return grid


def _merit(grid: Grid, cells: int) -> float:
    """Prefer large cells of a usual shape, and few empty places."""
    filled = cells / (grid.columns * grid.rows)
    return min(grid.cell[0] / _CELL_SHAPE, grid.cell[1]) * math.sqrt(filled)


def _laid_out(size: tuple[int, int], columns: int, rows: int, crossed: bool) -> Grid:
    width, height = size
    text = max(10.0, min(math.sqrt(width * height) / 48, width / columns / 11, height / rows / 8))
    gap, heading = round(0.45 * text), round(1.6 * text)
    left, between = (heading, gap) if crossed else (0, gap + heading)
    across = (width - left - gap * (columns + 1)) // columns
    down = (height - heading - 2 * gap - between * (rows - 1)) // rows
    spare_x = width - left - columns * (across + gap) + gap
    spare_y = height - heading - rows * (down + between) + between
    first = (left + spare_x // 2, heading + spare_y // 2)
    return Grid(columns, rows, (across, down), first, (across + gap, down + between), text, heading)
