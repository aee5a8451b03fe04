"""From a scene to its picture, on a session."""

from __future__ import annotations

from gpufractal.engines.task import Canvas
from gpufractal.gpu.session import Session
from gpufractal.rendering.canvas import BlindCanvas, WholeCanvas
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.rendering.figures.sheet import SheetPainter
from gpufractal.rendering.resolve import picture_task
from gpufractal.rendering.results import Picture
from gpufractal.rendering.run import Progress, Run
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO


def start_painting(session: Session, scene: Scene, canvas: Canvas) -> Run[None]:
    session.check_open()
    if scene.figure.sheet:
        sheet = SheetPainter(session.device, scene)
        return Run(session, sheet.task, sheet.paint(canvas))
    task = picture_task(session.device, scene)
    return Run(session, task, paint_picture(task, canvas))


def render_picture(session: Session, scene: Scene, progress: Progress | None = None) -> Picture:
    canvas = WholeCanvas(session.device, scene)
    run = start_painting(session, scene, canvas)
    run.finish(progress)
    return Picture(canvas.pixels(), run.task.recorded)


def prepared(session: Session, scene: Scene, table: str = "color") -> Scene:
    """Return the scene with automatic values recorded, up to those of "view" or of "color"."""
    canvas = BlindCanvas()
    run = start_painting(session, scene, canvas)
    unleveled = run.task.scene.color.levels == AUTO

    def settled() -> bool:
        view, color = run.task.scene.view, run.task.scene.color
        if AUTO in (view.center, view.span):
            return False
        surveyed = unleveled and color.levels != AUTO
        return table == "view" or surveyed or canvas.begun

    run.warn = lambda message: None
    run.finish(None, until=settled)
    run.cancel()
    return run.task.recorded
