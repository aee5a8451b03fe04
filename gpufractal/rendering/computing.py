"""From a scene to its raw fields."""

from __future__ import annotations

from collections.abc import Iterable

from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Task
from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.gpu.session import Session
from gpufractal.rendering.canvas import check_fits_memory
from gpufractal.rendering.resolve import run_framed, with_system
from gpufractal.rendering.results import Fields
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene


def compute_fields(
    session: Session, scene: Scene, fields: Iterable[str] | None, progress: Progress | None
) -> Fields:
    if scene.figure.sheet:
        remedy = "save it as a picture, or compute one value at a time"
        raise scene.figure.fault("sheet", f"a sheet has no raw fields; {remedy}")
    check_fits_memory(scene)
    engine = engine_for(scene.system)
    usual, others = engine.field_names(scene)
    names = usual if fields is None else [fields] if isinstance(fields, str) else list(fields)
    for name in names or [""]:
        if name not in usual + others:
            hint = suggestion(str(name), usual + others) or f"; it has {', '.join(usual + others)}"
            raise InputError(f"kind {scene.system.kind} has no field {quoted(name)}{hint}")
    scene = with_system(scene)
    cautions = scene.resolved().system.cautions() + scene.system.cautions_as_given()
    task = Task(session.device, scene, cautions=cautions)
    arrays = run_framed(session, task, engine.compute(task, names), progress)
    return Fields(arrays, task.recorded)
