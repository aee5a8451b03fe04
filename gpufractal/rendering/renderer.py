"""The Renderer class."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Self

import moderngl

from gpufractal.errors import InputError
from gpufractal.formats.overwriting import spare_source
from gpufractal.formats.sources import Source, load
from gpufractal.gpu.session import BorrowedSession, OwnSession, Session
from gpufractal.rendering.canvas import DeviceCanvas, WholeCanvas
from gpufractal.rendering.computing import compute_fields
from gpufractal.rendering.exports.savers import saver_for, warn_of_lost_layers
from gpufractal.rendering.job import Job
from gpufractal.rendering.painting import render_picture, start_painting
from gpufractal.rendering.posters.saving import save_picture
from gpufractal.rendering.report import device_report
from gpufractal.rendering.results import Fields, Picture, as_path
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene


class Renderer:
    """Draws scenes on one device.

    `device` is an index from `gpufractal info`; by default, the first real GPU. Such a renderer
    can be used from any thread. With `context`, it works inside the caller's own moderngl context
    and leaves that context's state as it was.

    `progress`, where a method takes it, is called now and then with a number from 0 to 1.
    """

    def __init__(
        self, device: int | None = None, *, context: moderngl.Context | None = None
    ) -> None:
        if device is not None and context is not None:
            raise InputError("give a device or a context, not both")
        self._device = device
        self._session: Session = OwnSession(device) if context is None else BorrowedSession(context)

    def render(self, source: Source, *, progress: Progress | None = None) -> Picture:
        """Return the finished picture."""
        return render_picture(self._session, load(source), progress)

    def compute(
        self,
        source: Source,
        fields: Iterable[str] | None = None,
        *,
        progress: Progress | None = None,
    ) -> Fields:
        """Return raw arrays: those named in `fields`, or the usual ones of the scene's kind."""
        return compute_fields(self._session, load(source), fields, progress)

    def save(
        self,
        source: Source,
        path: str | os.PathLike[str],
        *,
        progress: Progress | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        restart: bool = False,
    ) -> Scene:
        """Write a picture, or raw fields to an .npz file; return the scene that the file carries.

        A .kfr file gets the location, for Kalles Fraktaler, and a .flame or .flam3 file a flame.

        A PNG or a TIFF (which gets 16 bits) is not bound by memory. Large or slow work is kept
        beside the file until it is done, and the same call continues it, unless told to `restart`.
        It can be shared among local `workers`, or on the Dask cluster of a `scheduler`.
        """
        scene, path = load(source), as_path(path)
        spare_source(source, path)
        if saver := saver_for(path):
            if (workers, scheduler) != (None, None):
                remedy = "leave out the workers"
                raise InputError(f"{path.suffix} files are made in one process; {remedy}")
            warn_of_lost_layers(scene, path)
            return saver(self._session, scene, path, progress)
        recorded, _ = save_picture(
            self._session,
            scene,
            path,
            progress=progress,
            workers=workers,
            scheduler=scheduler,
            device=self._device,
            restart=restart,
        )
        return recorded

    def start(self, source: Source) -> Job:
        """Return a job that has done no work yet."""
        scene, session = load(source), self._session
        canvas: WholeCanvas | DeviceCanvas
        fits = max(scene.image.size) <= session.device.max_side
        if isinstance(session, BorrowedSession) and fits:
            canvas = DeviceCanvas(session.device, scene)
            session.keepers.add(canvas)
        else:
            canvas = WholeCanvas(session.device, scene)
        return Job(start_painting(session, scene, canvas), canvas)

    def info(self) -> dict[str, object]:
        """Describe the device and the paths that it gets, as `gpufractal info --json` does."""
        return device_report(self._session)

    def close(self) -> None:
        """Free the device's memory. A caller's own context stays open."""
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def session_of(renderer: Renderer) -> Session:
    """The rest of the package works on sessions, and this is its only way to a renderer's."""
    return renderer._session
