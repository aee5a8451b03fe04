"""The package's plain functions, which share one renderer on the default device."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Task
from gpufractal.errors import read_as
from gpufractal.formats.overwriting import spare_source
from gpufractal.formats.sources import Source, load
from gpufractal.rendering.renderer import Renderer, session_of
from gpufractal.rendering.resolve import with_system
from gpufractal.rendering.results import Fields, Picture, as_path
from gpufractal.rendering.run import Progress, Run
from gpufractal.scene.scene import Scene
from gpufractal.schema.values import ListOf, Real, Whole

MAX_ORBIT = 10**8
_lock = threading.Lock()
_shared: list[Renderer] = []


def shared_renderer() -> Renderer:
    with _lock:
        if not _shared:
            _shared.append(Renderer())
        return _shared[0]


def render(source: Source, *, progress: Progress | None = None) -> Picture:
    """Return the picture of a scene, or of any other source."""
    scene = load(source)
    return shared_renderer().render(scene, progress=progress)


def compute(
    source: Source, fields: Iterable[str] | None = None, *, progress: Progress | None = None
) -> Fields:
    """Return raw arrays: those named in `fields`, or the usual ones of the scene's kind."""
    scene = load(source)
    return shared_renderer().compute(scene, fields, progress=progress)


def save(
    source: Source,
    path: str | os.PathLike[str],
    *,
    progress: Progress | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
) -> Scene:
    """Write a picture, or raw fields to an .npz file; return the scene that the file carries.

    See `Renderer.save` for continuing unfinished work, and for workers.
    """
    scene = load(source)
    spare_source(source, as_path(path))
    return shared_renderer().save(
        scene, path, progress=progress, workers=workers, scheduler=scheduler, restart=restart
    )


def orbit(
    source: Source, count: int, start: Sequence[float] | complex | None = None
) -> NDArray[np.float64]:
    """Return `count` consecutive points of one orbit as rows; row n is n steps from `start`.

    In a parameter plane whose c is not among the parameters, `start` is that c, and the orbit
    begins at the first critical point. Random choices follow `image.seed`.
    """
    scene = with_system(load(source)).resolved()
    size = scene.system.dimensions
    if isinstance(start, complex | float | int | np.number):
        start = [start.real, start.imag][: max(size, 1 + bool(start.imag))]
    count, first = read_as("count", Whole(0, MAX_ORBIT).parse, count), None
    if start is not None:
        first = tuple(np.array(read_as("start", ListOf(Real(), size, size).parse, start), float))
    if not scene.system.host_orbits:
        session = session_of(shared_renderer())
        task = Task(session.device, scene)
        return Run(session, task, engine_for(scene.system).orbit(task, count, first)).outcome()
    return scene.system.orbit(count, first, scene.image.seed)
