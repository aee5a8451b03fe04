"""The point engine: count a cloud's points in each pixel, then map the counts to tones."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from gpufractal.engines.points.histogram import Histogram
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.strata import stratified
from gpufractal.engines.points.swarm import Tally, swarm
from gpufractal.engines.points.tone import background_for, density_levels, toned
from gpufractal.engines.task import Array, Canvas, Task, Work, portion
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.cloud import PointSystem, Rule
from gpufractal.systems.graph import Graph

POINTS_PER_PIXEL = 32
_BAND_PIXELS = 2**24  # each band replays every point, so bands are large
_TONED_PIXELS = 2**20
_PILOT_PIXELS = 2**22
_SOURCES: Mapping[type, Callable[..., Work[None]]] = {Rule: swarm, Graph: stratified}


class PointEngine:
    def is_in_space(self, scene: Scene) -> bool:
        return False

    def outline(self, task: Task) -> Work[Array]:
        yield 0
        return task.scene.system.outline()

    def settings_used(self, scene: Scene) -> set[str]:
        color = ("palette", "background", "by", "scale", "levels", "cycles", "offset", "gamma")
        return {*(f"color.{key}" for key in color), "image.points", "engine.driver"}

    def look(self, scene: Scene) -> dict[str, object]:
        if scene.color.by not in (AUTO, "density"):
            raise scene.color.fault("by", f"{scene.system.kind} is colored by density")
        look = {"by": "density", **scene.system.look}
        return {"background": background_for(scene, str(look["palette"])), **look}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("density",), ("counts",)

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        frame, points = _begin(task)
        bands = _bands(frame)
        parts = []
        for index, (top, bottom) in enumerate(bands):
            tally = Tally(Histogram(frame.size[0], top, bottom, points, marked=False))
            work = _count(task, frame, points, tally)
            yield from portion(work, index / len(bands), (index + 1) / len(bands))
            parts.append(tally.histogram.planes()[0])
        counts = parts[0] if len(parts) == 1 else np.concatenate(parts)
        total = int(counts.sum(dtype=np.uint64))
        _judge(task, total)
        return {
            name: counts / max(total, 1) if name == "density" else counts.astype(np.int64)
            for name in names
        }

    def paint(self, task: Task, canvas: Canvas) -> Work[None]:
        frame, points = _begin(task)
        bands, (width, height) = _bands(frame), frame.size
        if len(bands) > 1 and task.scene.color.levels == AUTO:
            yield from portion(_expose_by_pilot(task, frame, points), 0, 0)
        total = 0
        for index, (top, bottom) in enumerate(bands):
            tally = Tally(Histogram(width, top, bottom, points, marked=False))
            work = _count(task, frame, points, tally)
            for progress in portion(work, index / len(bands), (index + 0.95) / len(bands)):
                share = (progress * len(bands) - index) / 0.95
                canvas.draft(top, partial(_draft, task, tally, max(share, 1e-9) * points))
                yield progress
            planes, gain = tally.histogram.planes(), width * height / points
            total += int(planes[0].sum(dtype=np.uint64))
            if task.scene.color.levels == AUTO:
                task.settle({"color.levels": density_levels(planes[0], gain)})
            rows = max(1, _TONED_PIXELS // width)
            for row in range(0, bottom - top, rows):
                canvas.finish(
                    top + row, toned(task.device, task.scene, planes[:, row : row + rows], gain)
                )
                yield (index + 0.95 + 0.05 * row / (bottom - top)) / len(bands)
        _judge(task, total)


def _begin(task: Task) -> tuple[Frame, int]:
    width, height = task.scene.image.size
    task.settle({"image.points": max(width * height * POINTS_PER_PIXEL, 100_000)})
    return task.scene.view.frame((width, height)), settled(task.scene.image.points)


def _bands(frame: Frame) -> list[tuple[int, int]]:
    width, height = frame.size
    rows = max(1, _BAND_PIXELS // width)
    return [(top, min(height, top + rows)) for top in range(0, height, rows)]


def _count(task: Task, frame: Frame, points: int, tally: Tally) -> Work[None]:
    system = task.scene.system
    assert isinstance(system, PointSystem)
    cloud = system.cloud()
    yield from _SOURCES[type(cloud)](task, cloud, Projection.of(frame), points, tally)


def _expose_by_pilot(task: Task, frame: Frame, points: int) -> Work[None]:
    """Find the levels of a picture that does not fit in memory, from a smaller one."""
    pilot = frame.coarse(_PILOT_PIXELS)
    width, height = pilot.size
    points = min(points, width * height * POINTS_PER_PIXEL)
    tally = Tally(Histogram(width, 0, height, points, marked=False))
    yield from _count(task, pilot, points, tally)
    counts = tally.histogram.planes()[0]
    halved = counts[: height // 2 * 2, : width // 2 * 2].reshape(height // 2, 2, -1, 2).sum((1, 3))
    # A fractal's points crowd into an ever smaller share of the pixels as these shrink.
    crowding = np.clip(4 * np.count_nonzero(halved) / (np.count_nonzero(counts) + 1), 1, 4)
    gain = width * height / points * crowding ** np.log2(frame.size[0] / width)
    task.settle({"color.levels": density_levels(counts, gain)})


def _draft(task: Task, tally: Tally, points_so_far: float) -> Array:
    scene, planes = task.scene, tally.current().planes()
    gain = scene.image.size[0] * scene.image.size[1] / points_so_far
    if scene.color.levels == AUTO:
        scene = scene.replace({"color.levels": density_levels(planes[0], gain)})
    return toned(task.device, scene, planes, gain)


def _judge(task: Task, total: int) -> None:
    if total == 0:
        task.caution(
            "the picture is empty: no point falls in view; move view.center, widen view.span "
            'or leave both "auto"'
        )
