"""What the rest of the package may ask of a renderer, beyond its public methods."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gpufractal.engines.task import Canvas
from gpufractal.gpu.session import Session
from gpufractal.rendering.canvas import BlindCanvas
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.rendering.figures.sheet import SheetPainter
from gpufractal.rendering.resolve import picture_task
from gpufractal.rendering.run import Run
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO

if TYPE_CHECKING:
    from gpufractal.rendering.renderer import Renderer


def session_of(renderer: Renderer) -> Session:
    return renderer._session


def start_painting(renderer: Renderer, scene: Scene, canvas: Canvas) -> Run[None]:
    session = session_of(renderer)
    session.check_open()
    if scene.figure.sheet:
        sheet = SheetPainter(session.device, scene)
        return Run(session, sheet.task, sheet.paint(canvas))
    task = picture_task(session.device, scene)
    return Run(session, task, paint_picture(task, canvas))


def prepared(renderer: Renderer, scene: Scene, table: str = "color") -> Scene:
    """Record automatic values, as far as the view's or the colors', and draw little."""
    canvas = BlindCanvas()
    run = start_painting(renderer, scene, canvas)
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
