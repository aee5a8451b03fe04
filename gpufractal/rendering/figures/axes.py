"""Painting one picture, with the axes and the legend that its scene asks for."""

from __future__ import annotations

import math
from functools import partial

from gpufractal.engines.framing import settle_view
from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Canvas, Task, Work
from gpufractal.rendering.figures.legend import LegendCanvas, legend_of
from gpufractal.rendering.figures.marks import Mark, Point
from gpufractal.rendering.figures.overlay import InkedCanvas, ink_of
from gpufractal.rendering.figures.plane_axes import plane_axes
from gpufractal.rendering.figures.ray_labels import ray_labels
from gpufractal.rendering.figures.space_axes import space_axes
from gpufractal.rendering.layers import LayerPainter
from gpufractal.scene.layers import painted
from gpufractal.scene.scene import Scene

_LEGIBLE = 11.0  # pixels
_LEGEND_SIZE = 0.72  # of the axes' text
_NEEDS = {"labels": "axes", "legend_title": "legend", "legend_corner": "legend"}


def paint_picture(task: Task, canvas: Canvas) -> Work[None]:
    engine = engine_for(task.scene.system)
    yield from settle_view(task, engine)
    scene = task.scene
    marks = axis_marks(scene, scene.system.in_space) if scene.figure.axes else []
    size = max(_LEGIBLE, _LEGEND_SIZE * _text_size(scene))
    marks += yield from ray_labels(task, size, _clearance(scene))
    if scene.figure.legend:
        canvas = LegendCanvas(canvas, task, partial(legend_of, task, size, _clearance(scene)))
    if marks:
        canvas = InkedCanvas(canvas, ink_of(task, marks, scene.color.background))
    for key, needed in _NEEDS.items():
        if key in scene.figure.given() and not getattr(scene.figure, needed):
            task.caution(f"figure.{key} has no effect without figure.{needed}")
    if len(scene.figure.labels) > 2 and not scene.resolved().system.in_space:
        task.caution("the third of figure.labels has no effect on a flat picture")
    if painted(scene.layers):
        yield from LayerPainter(task, canvas).paint()
    else:
        yield from engine.paint(task, canvas)


def _text_size(scene: Scene) -> float:
    width, height = scene.image.size
    return max(_LEGIBLE, min(math.sqrt(width * height) / 42, min(width, height) / 14))


def _clearance(scene: Scene) -> Point:
    """Return the pixels that the axes of a plane take, at the left and at the bottom."""
    size = _text_size(scene) * (scene.figure.axes and not scene.system.in_space)
    return 3.5 * size, 3 * size


def axis_marks(scene: Scene, in_space: bool) -> list[Mark]:
    """Return the lines and labels for a scene whose view has been worked out."""
    size = _text_size(scene)
    own, given = scene.system.axis_names(), scene.figure.labels
    names = [*given, *own[len(given) :]]
    names += ["x", "y", "z"][len(names) :]
    frame = scene.view.frame(scene.image.size)
    if in_space:
        return space_axes(frame, scene.view.camera(), names[:3], size)
    return plane_axes(frame, names, size)
