"""Saving a scene's usual raw fields."""

from pathlib import Path

from gpufractal.formats.atomic import check_destination
from gpufractal.gpu.session import Session
from gpufractal.rendering.computing import compute_fields
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene


def save(session: Session, scene: Scene, path: Path, progress: Progress | None) -> Scene:
    check_destination(path)
    fields = compute_fields(session, scene, None, progress)
    fields.save(path)
    return fields.scene
