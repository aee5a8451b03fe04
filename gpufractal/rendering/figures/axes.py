"""Painting one picture, with axes if its scene asks for them."""

from __future__ import annotations

import math

from gpufractal.engines.framing import settle_view
from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Canvas, Task, Work
from gpufractal.rendering.figures.marks import Mark
from gpufractal.rendering.figures.overlay import InkedCanvas, ink_of
from gpufractal.rendering.figures.plane_axes import plane_axes
from gpufractal.rendering.figures.space_axes import space_axes
from gpufractal.rendering.layers import LayerPainter
from gpufractal.scene.layers import painted
from gpufractal.scene.scene import Scene

_LEGIBLE = 11.0  # pixels


def paint_picture(task: Task, canvas: Canvas) -> Work[None]:
    engine = engine_for(task.scene.system)
    yield from settle_view(task, engine)
    scene = task.scene
    if scene.figure.axes:
        marks = axis_marks(scene, scene.system.in_space)
        ink = ink_of(task.device, marks, scene.image.size, scene.color.background)
        canvas = InkedCanvas(canvas, ink)
    elif scene.figure.labels:
        task.caution("figure.labels has no effect without figure.axes")
    if painted(scene.layers):
        yield from LayerPainter(task, canvas).paint()
    else:
        yield from engine.paint(task, canvas)


def axis_marks(scene: Scene, in_space: bool) -> list[Mark]:
    """Return the lines and labels for a scene whose view has been worked out."""
    width, height = scene.image.size
    size = max(_LEGIBLE, min(math.sqrt(width * height) / 42, min(width, height) / 14))
    own, given = scene.system.axis_names(), scene.figure.labels
    names = [*given, *own[len(given) :]]
    names += ["x", "y", "z"][len(names) :]
    frame = scene.view.frame((width, height))
    if in_space:
        return space_axes(frame, scene.view.camera(), names[:3], size)
    return plane_axes(frame, names, size)
