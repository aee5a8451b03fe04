"""Saving a flame for flam3 and Apophysis."""

from __future__ import annotations

from pathlib import Path

from gpufractal.engines.framing import settle_view
from gpufractal.engines.points.flame.counting import flame_colors
from gpufractal.engines.registry import engine_for
from gpufractal.formats.atomic import atomic_write, check_destination
from gpufractal.formats.foreign.flam3.writer import cautions, flame_text, writable_flame
from gpufractal.formats.overwriting import spare_pack
from gpufractal.gpu.session import Session
from gpufractal.rendering.resolve import picture_task, with_system
from gpufractal.rendering.run import Progress, Run
from gpufractal.scene.scene import Scene, cell_alone


def save(session: Session, scene: Scene, path: Path, progress: Progress | None) -> Scene:
    check_destination(path)
    spare_pack(path)
    if names := scene.figure.sheet.names:  # its cells make a pack
        texts = [
            _written(session, cell_alone(scene, n), name, None)[0] for n, name in enumerate(names)
        ]
        text = "".join(texts).replace("</flames>\n<flames>\n", "")
    else:
        text, scene = _written(session, scene, path.stem, progress)
    with atomic_write(path) as stream:
        stream.write(text.encode("ascii", "xmlcharrefreplace"))
    return scene


def _written(
    session: Session, scene: Scene, name: str, progress: Progress | None
) -> tuple[str, Scene]:
    notes = cautions(with_system(scene).resolved())  # refuses before any work
    task = picture_task(session.device, scene)
    for note in notes:
        task.caution(note)
    Run(session, task, settle_view(task, engine_for(scene.system))).finish(progress)
    colors = flame_colors(task.scene.color, writable_flame(task.scene).palette_size)
    return flame_text(task.scene, *colors, name), task.recorded
