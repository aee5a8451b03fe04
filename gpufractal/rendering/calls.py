"""The package's plain functions, which share one renderer on the default device."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable

from gpufractal.formats.overwriting import spare_source
from gpufractal.formats.sources import Source, load
from gpufractal.rendering.renderer import Renderer
from gpufractal.rendering.results import Fields, Picture, as_path
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene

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
