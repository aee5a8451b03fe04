"""Saving lines and polygons as SVG."""

from __future__ import annotations

from pathlib import Path

from gpufractal.engines.shapes.layout import drawn
from gpufractal.engines.shapes.vectors import vector_layers
from gpufractal.errors import InputError
from gpufractal.formats.atomic import atomic_write, check_destination
from gpufractal.formats.svg import write_svg
from gpufractal.gpu.session import Session
from gpufractal.rendering.resolve import picture_task, run_framed
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene


def save(session: Session, scene: Scene, path: Path, progress: Progress | None) -> Scene:
    if not scene.system.is_drawn:
        raise InputError(
            f"SVG holds lines and polygons, and this {scene.system.kind} has none; save a PNG, "
            "or give an ifs, digraph or tile a --depth"
        )
    if scene.figure.has_marks or scene.figure.sheet:
        raise InputError("SVG files get no axes, legends or sheets; leave those out, or save a PNG")
    check_destination(path)
    task = picture_task(session.device, scene)
    layers = run_framed(session, task, vector_layers(task), progress)
    color, image = task.scene.color, task.scene.image
    with atomic_write(path) as stream:
        write_svg(
            stream,
            image.size,
            None if image.transparent else color.background,
            layers,
            task.recorded.to_toml(),
            square=color.join == "square",
            parity=drawn(scene).fills_by_parity,
        )
    return task.recorded
