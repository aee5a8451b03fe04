"""Painting a sheet, a row of cells at a time."""

from __future__ import annotations

import dataclasses
import tempfile
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gpufractal.color.shading import pixel_type, top_level
from gpufractal.engines.task import Array, Canvas, Task, Work
from gpufractal.errors import InputError
from gpufractal.gpu.device import Device
from gpufractal.gpu.tiles import PictureTile, tiles_of
from gpufractal.rendering.canvas import MAX_PIXELS_IN_MEMORY, RowCanvas
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.rendering.figures.headings import headings
from gpufractal.rendering.figures.overlay import InkedCanvas, ink_of, is_dark
from gpufractal.rendering.figures.spool import Spool
from gpufractal.rendering.resolve import picture_task
from gpufractal.scene.figure import cell_name, naming_cell
from gpufractal.scene.grid import grid_of
from gpufractal.scene.scene import CELL_PREFIX, Cell, Scene, cell_entries, cells_of
from gpufractal.schema.colors import shares_of

_PIXELS_HELD, _PIXELS_JOINED = 2**24, 2**21  # a larger row of cells waits on the disk
_GUTTER_TINT = 0.09  # sets the gutters apart from cells that are mostly background


def _with_tasks(device: Device, cells: list[Cell]) -> list[tuple[Cell, Task]]:
    """Pair each cell with its task. An error names its cell, unless every cell has it."""
    tasks, faults = [], []
    for cell in cells:
        try:
            tasks.append((cell, picture_task(device, cell.scene)))
        except InputError as fault:
            faults.append((cell, fault))
        if faults and (tasks or str(faults[-1][1]) != str(faults[0][1])):
            with naming_cell(faults[0][0].changes):
                raise faults[0][1]
    if faults:
        raise faults[0][1]
    return tasks


class SheetPainter:
    """Making one checks every cell, so that no fault waits for its turn to be drawn."""

    def __init__(self, device: Device, scene: Scene) -> None:
        self._scene = scene
        self._grid = grid_of(scene.figure.sheet, scene.image.size)
        if scene.image.size[0] * self._grid.pitch[1] > MAX_PIXELS_IN_MEMORY:
            cause = f"a row of a sheet's cells can have at most {MAX_PIXELS_IN_MEMORY:,} pixels"
            raise scene.image.fault("size", f"{cause}; make it smaller")
        self._cells = _with_tasks(device, cells_of(scene))
        first = self._cells[0][1]
        self._background = first.scene.color.background
        self._shared = [c for c in first.cautions if all(c in t.cautions for _, t in self._cells)]
        self.task = Task(device, scene, cautions=[f"every cell: {c}" for c in self._shared])

    def paint(self, canvas: Canvas) -> Work[None]:
        grid, image, count = self._grid, self._scene.image, len(self._cells)
        labels = headings(self._scene.figure.sheet, grid)
        ink = ink_of(self.task, labels, self._background, image.transparent)
        canvas = InkedCanvas(canvas, ink)
        firsts = range(0, count, grid.columns)
        edges = [0, *(grid.corner(first)[1] + grid.cell[1] for first in firsts[:-1]), image.size[1]]
        for top, bottom in self.task.wanted(pairwise(edges)):
            first = firsts[edges.index(top)]
            cells = range(first, min(first + grid.columns, count))
            large = (bottom - top) * image.size[0] > _PIXELS_HELD
            paint_row = self._paint_spooled if large else self._paint_held
            yield from paint_row(cells, top, bottom, canvas)
            yield cells.stop / count

    def _paint_held(self, cells: range, top: int, bottom: int, canvas: Canvas) -> Work[None]:
        grid, strip = self._grid, self._gutters(bottom - top)
        for index in cells:
            left, upper = grid.corner(index)
            place = strip[upper - top :, left:][: grid.cell[1], : grid.cell[0]]
            cell = _CellPlace(self.task.device, canvas, top, strip, place)
            rows = RowCanvas(self.task.device, grid.cell[0], cell.take, cell.offer)
            yield from self._paint_cell(index, rows)
        self._record()
        self._finish(canvas, top, strip)

    def _finish(self, canvas: Canvas, top: int, strip: Array) -> None:
        for tile in tiles_of(self.task.device, top, strip):
            canvas.finish(tile)

    def _paint_spooled(self, cells: range, top: int, bottom: int, canvas: Canvas) -> Work[None]:
        grid, step = self._grid, max(1, _PIXELS_JOINED // self._scene.image.size[0])
        with tempfile.TemporaryFile() as file:
            spools = {index: Spool(file, self._cells[index][0].scene, step) for index in cells}
            for index, spool in spools.items():
                rows = RowCanvas(self.task.device, grid.cell[0], spool.add)
                yield from self._paint_cell(index, rows)
            self._record()
            for first in range(top, bottom, step):
                strip = self._gutters(min(step, bottom - first))
                for index, spool in spools.items():
                    left, upper = grid.corner(index)
                    spool.read_into(strip[:, left : left + grid.cell[0]], first - upper)
                self._finish(canvas, first, strip)
                yield cells.stop / len(self._cells)

    def _paint_cell(self, index: int, canvas: Canvas) -> Work[None]:
        cell, task = self._cells[index]
        task.seconds = self.task.seconds
        work = paint_picture(task, canvas)
        try:
            with naming_cell(cell.changes):
                for progress in work:
                    yield (index + progress) / len(self._cells)
                    task.seconds = self.task.seconds
        finally:
            work.close()
        for caution in task.cautions:
            if caution not in self._shared:
                self.task.caution(f"{cell_name(cell.changes)}: {caution}")

    def _record(self) -> None:
        own = (entry for entry in self._scene.record if not entry.key.startswith(CELL_PREFIX))
        cells = cell_entries(task.recorded for _, task in self._cells)
        self.task.recorded = dataclasses.replace(self._scene, record=(*own, *cells))

    def _gutters(self, rows: int) -> Array:
        image, dtype = self._scene.image, pixel_type(self._scene)
        color = np.array(shares_of(self._background))
        color += (is_dark(self._background) - color) * _GUTTER_TINT
        pixel = np.rint(np.append(color, not image.transparent) * top_level(dtype))
        return np.tile(pixel.astype(dtype), (rows, image.size[0], 1))


@dataclasses.dataclass(frozen=True)
class _CellPlace:
    """Puts a cell's rows in their place in a strip of the sheet, and offers that as a draft."""

    device: Device
    canvas: Canvas
    strip_top: int
    strip: Array
    place: Array

    def offer(self, rows: Callable[[], tuple[int, Array]]) -> None:
        def drafted() -> PictureTile:
            self._put(*rows())
            return self._tile()

        self.canvas.draft(drafted)

    def take(self, top: int, rows: Array) -> None:
        self._put(top, rows)
        self.canvas.draft(self._tile)

    def _put(self, top: int, rows: Array) -> None:
        self.place[top : top + len(rows)] = rows

    def _tile(self) -> PictureTile:
        return next(tiles_of(self.device, self.strip_top, self.strip))
