"""The flame engine: add up the colors of a flame's points in cells, then develop those."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gpufractal.color.palettes import palette_bytes
from gpufractal.color.shading import palette_of
from gpufractal.engines.points.bands import cut_bands, pixels_in
from gpufractal.engines.points.engine import EMPTY, settle_points
from gpufractal.engines.points.flame import orbits
from gpufractal.engines.points.flame.develop import Developer
from gpufractal.engines.points.flame.sums import ColorSums
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.swarm import swarm
from gpufractal.engines.task import Array, Canvas, Task, Work, portion
from gpufractal.engines.transitional import HostRows
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO
from gpufractal.systems.flame.rule import flame_rule
from gpufractal.systems.flame.system import Flame

_BAND_CELLS = 2**24
_COUNTING_SHARE = 0.9
_COLORS = 256
_FEW_VOID = 0.02


class FlameEngine:
    def is_in_space(self, scene: Scene) -> bool:
        return False

    def outline(self, task: Task) -> Work[Array]:
        yield 0
        return orbits.outline(task.device, _flame(task.scene), task.scene.image.seed)

    def orbit(self, task: Task, count: int, start: tuple[float, ...] | None) -> Work[Array]:
        return orbits.orbit(task, _flame(task.scene), count, start)

    def settings_used(self, scene: Scene) -> set[str]:
        color = ("palette", "background", "by", "cycles", "offset")
        return {*(f"color.{key}" for key in color), "image.points", "image.reveal", "engine.driver"}

    def look(self, scene: Scene) -> dict[str, object]:
        if scene.color.by not in (AUTO, "map"):
            raise scene.color.fault("by", "a flame is colored by map, as its transforms say")
        return {"by": "map", **scene.system.look}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("density",), ("color",)

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        frame, parts = task.scene.view.frame(task.scene.image.size), []
        bands = cut_bands(frame.size, _most_cells(task.scene), 0)
        for index, (top, bottom) in enumerate(bands):
            sums = ColorSums(task, frame.size[0], top, bottom)
            work = _count(task, frame, sums)
            yield from portion(work, index / len(bands), (index + 1) / len(bands))
            parts.append(sums.window(slice(None), slice(None)))
        colors, weights = np.split(np.concatenate(parts).astype(np.float64), [3], axis=2)
        if not (total := weights.sum()):
            task.caution(EMPTY)
        with np.errstate(all="ignore"):
            return {
                name: weights[..., 0] / (total or 1) if name == "density" else colors / weights
                for name in names
            }

    def paint(self, task: Task, tiles: Canvas) -> Work[None]:
        canvas = HostRows(task.device, tiles)
        settle_points(task)
        scene = task.scene
        developer, lit = Developer(task.device, scene, _flame(scene)), False
        cells, oversample = developer.cells, developer.oversample
        size = (cells.size[0] * oversample, scene.image.size[1])
        bands = cut_bands(size, _most_cells(scene), -(-developer.margin // oversample))
        for top, bottom in task.wanted(bands):
            index, part = bands.index((top, bottom)), developer.cell_rows(top, bottom)
            sums = ColorSums(task, cells.size[0], *part)
            known = task.memory and task.memory.recall(_subject(scene), part)
            for share in () if known else _count(task, cells, sums):
                canvas.draft(top, partial(_draft, developer, sums, top, bottom))
                yield (index + share * _COUNTING_SHARE) / len(bands)
            if known:
                sums.restore(known)
            elif task.memory:
                task.memory.keep(_subject(scene), part, sums.arrays())
            lit |= not sums.is_empty()
            for rows in developer.rows(sums, top, bottom):
                canvas.finish(top, rows)
                top += len(rows)
                yield (index + _COUNTING_SHARE) / len(bands)
            del sums  # before the next band's are made
        if not lit and task.rows is None and scene.image.reveal == 1:
            task.caution(EMPTY)


def _flame(scene: Scene) -> Flame:
    assert isinstance(scene.system, Flame)
    return scene.system


def _most_cells(scene: Scene) -> int:
    return min(pixels_in(scene.engine.memory, marked=True), _BAND_CELLS)


def _subject(scene: Scene) -> Hashable:
    """All that decides the sums."""
    flame, color = _flame(scene), scene.color
    untoned = replace(flame, **{key: getattr(Flame, key) for key in Flame.tone_keys})
    return untoned, scene.view, scene.image, scene.engine, color.palette, color.cycles, color.offset


def flame_colors(scene: Scene) -> Array:
    """Return the 256 colors that a flame's points take, from 0 to 255."""
    color = scene.color
    if color.palette == AUTO:  # raw fields come without a look
        color = replace(color, palette=str(Flame.look["palette"]))
    palette_of(color)  # which names a fault
    return palette_bytes(color.palette, np.linspace(0, 1, _COLORS) * color.cycles + color.offset)


def _count(task: Task, frame: Frame, sums: ColorSums) -> Work[None]:
    """Play the scene's points, and then as many more as make up for the void steps."""
    rule, points = flame_rule(_flame(task.scene), flame_colors(task.scene)), settle_points(task)
    for share in swarm(task, rule, Projection.of(frame), points, sums.accumulator):
        sums.steps = round(share * points)
        yield share
    sums.update()
    if _FEW_VOID < (void := sums.void / max(task.revealed(points), 1)) < 1:
        more = max(round(points * void / (1 - min(void, 0.8))), 1)
        for share in swarm(task, rule, Projection.of(frame), more, sums.accumulator, series=1):
            sums.steps = points + round(share * more)
            yield 1
        sums.update()


def _draft(developer: Developer, sums: ColorSums, top: int, bottom: int) -> Array:
    sums.update()
    return np.concatenate(list(developer.rows(sums, top, bottom)))
