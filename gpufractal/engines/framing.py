"""Working out the automatic keys of the view."""

import numpy as np

from gpufractal.engines.task import DrawingEngine, Task, Work, portion
from gpufractal.schema.section import AUTO


def settle_view(task: Task, engine: DrawingEngine) -> Work[None]:
    system = task.scene.system
    task.record({f"view.{name}": value for name, value in system.viewpoint().items()})
    view, in_space = task.scene.view, system.in_space
    if AUTO not in (view.center, view.span) and not (
        in_space and AUTO in (view.pivot, view.radius)
    ):
        return
    outline = yield from portion(engine.outline(task), 0, 0)
    if in_space:
        middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
        radius = float(np.linalg.norm(outline - middle, axis=1).max()) or 1.0
        places = 3 - int(np.floor(np.log10(radius)))
        task.record({"view.pivot": middle.round(places), "view.radius": round(radius, places)})
        outline = task.scene.view.camera().project(outline)
    task.record(task.scene.view.framing(outline))
