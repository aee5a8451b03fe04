"""The flame engine: add up the colors of a flame's points in cells, then tone-map those."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpufractal.color.legend import ColorKey, palette_key
from gpufractal.engines.points.bands import cut_bands, pixels_in
from gpufractal.engines.points.engine import EMPTY, camera_keys, settle_points
from gpufractal.engines.points.flame import orbits
from gpufractal.engines.points.flame.counting import Counted, Counter
from gpufractal.engines.points.flame.tone_mapping import ToneMapper
from gpufractal.engines.task import Array, Canvas, DrawingEngine, Task, Work, portion
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.tints import Tints
from gpufractal.waiting import drain

_BAND_CELLS = 2**24
_COUNTING_SHARE = 0.9
_START = (0.1, 0.1, 0.0)


class FlameEngine(DrawingEngine):
    def outline(self, task: Task) -> Work[Array]:
        yield 0
        flame = _flame(task.scene)
        camera = task.scene.view.camera() if flame.space else None
        return orbits.outline(task.device, flame.cloud(), task.scene.image.seed, camera)

    def orbit(self, task: Task, count: int, start: tuple[float, ...] | None) -> Work[Array]:
        flame = _flame(task.scene)
        return orbits.orbit(task, flame.cloud(), count, start or _START[: flame.dimensions])

    def settings_used(self, scene: Scene) -> set[str]:
        color = ("palette", "background", "by", "cycles", "offset")
        keys = {*(f"color.{key}" for key in color), "image.points", "image.reveal", "engine.driver"}
        return keys | camera_keys(scene)

    def color_defaults(self, scene: Scene) -> dict[str, object]:
        if scene.color.by not in (AUTO, "map"):
            raise scene.color.fault("by", "a flame is colored by map, as its transforms say")
        return {"by": "map", **scene.system.color_defaults}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("density",), ("color",)

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        frame, parts = task.scene.view.frame(task.scene.image.size), []
        bands = cut_bands(frame.size, _most_cells(task.scene), 0)
        for index, band in enumerate(bands):
            counter = Counter(task, _flame(task.scene), frame, *band)
            yield from portion(counter.count(), index / len(bands), (index + 1) / len(bands))
            parts.append(counter.read().astype(np.float64))
        colors, weights = np.split(np.concatenate(parts), [3], axis=2)
        if not (total := weights.sum()):
            task.caution(EMPTY)
        with np.errstate(all="ignore"):
            return {
                name: weights[..., 0] / (total or 1) if name == "density" else colors / weights
                for name in names
            }

    def paint(self, task: Task, canvas: Canvas) -> Work[None]:
        settle_points(task)
        scene = task.scene
        mapper, lit = ToneMapper(task, _flame(scene)), False
        size = (mapper.cells.size[0] * mapper.oversample, scene.image.size[1])
        bands = cut_bands(size, _most_cells(scene), -(-mapper.margin // mapper.oversample))
        for band in task.wanted(bands):
            index = bands.index(band)
            start, end = index / len(bands), (index + _COUNTING_SHARE) / len(bands)
            counted = yield from portion(_counted(task, canvas, mapper, band), start, end)
            lit |= counted.lit
            for place in mapper.places(*band):
                canvas.finish((yield from portion(mapper.tile(counted, place), end, end)))
                yield end
            del counted  # before the next band's are made
        if not lit and task.rows is None and scene.image.reveal == 1:
            task.caution(EMPTY)

    def color_keys(self, task: Task) -> Work[list[ColorKey]]:
        yield from ()
        return [palette_key(task.device, task.scene, Tints("color coordinate"))]


def _flame(scene: Scene) -> Flame:
    assert isinstance(scene.system, Flame)
    return scene.system


def _most_cells(scene: Scene) -> int:
    return min(pixels_in(scene.engine.memory, has_payload=True), _BAND_CELLS)


def _counted(
    task: Task, canvas: Canvas, mapper: ToneMapper, band: tuple[int, int]
) -> Work[Counted]:
    memory, rows = task.memory, mapper.cell_rows(*band)
    if memory and (known := memory.recall(task.subject, rows)):
        counted: Counted = known["counted"]
        return counted
    counter = Counter(task, _flame(task.scene), mapper.cells, *rows)
    first = next(mapper.places(*band))
    for share in counter.count():
        if share:  # walkers that warm up have nothing to show
            canvas.draft(lambda: drain(mapper.tile(counter.so_far(), first)))
        yield share
    if memory:
        memory.keep(task.subject, rows, {"counted": counter.so_far()})
    return counter.so_far()
