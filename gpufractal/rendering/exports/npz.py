"""Saving a scene's usual raw fields, and those of the colorings that it chose for itself."""

from pathlib import Path

from gpufractal.engines.registry import engine_for
from gpufractal.formats.atomic import check_destination
from gpufractal.gpu.session import Session
from gpufractal.rendering.computing import compute_fields
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene


def save(session: Session, scene: Scene, path: Path, progress: Progress | None) -> Scene:
    check_destination(path)
    usual, others = engine_for(scene.system).field_names(scene)
    color = scene.color
    shown = [color.by] * (color.by in color.programs) + ["inside"]
    fields = compute_fields(session, scene, [*usual, *(n for n in shown if n in others)], progress)
    fields.save(path)
    return fields.scene
