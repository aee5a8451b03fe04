"""The Renderer class."""

from __future__ import annotations

import os
from collections.abc import Iterable
from types import TracebackType
from typing import Self

import moderngl
import numpy as np

from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Canvas, Task
from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.formats.atomic import check_destination
from gpufractal.formats.sources import Source, load
from gpufractal.gpu.session import BorrowedSession, OwnSession, Session
from gpufractal.rendering.canvas import BlindCanvas, WholeCanvas, check_fits_memory
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.rendering.figures.sheet import SheetPainter
from gpufractal.rendering.job import Job
from gpufractal.rendering.posters.saving import save_picture
from gpufractal.rendering.report import device_report
from gpufractal.rendering.resolve import framed, picture_task, with_system
from gpufractal.rendering.results import Fields, Picture, as_path, checked_format, is_npz
from gpufractal.rendering.run import Progress, Run
from gpufractal.rendering.vector import is_svg, save_svg
from gpufractal.rendering.workers import check_workers
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO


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
        if device is not None and (
            isinstance(device, bool) or not isinstance(device, int | np.integer)
        ):
            raise InputError(f"device is an index from `gpufractal info`, not {quoted(device)}")
        self._device = device
        self._session: Session = OwnSession(device) if context is None else BorrowedSession(context)

    def render(self, source: Source, *, progress: Progress | None = None) -> Picture:
        """Return the finished picture."""
        scene = load(source)
        canvas = WholeCanvas(scene)
        run = self._paint(scene, canvas)
        run.finish(progress)
        return Picture(canvas.pixels(), run.task.recorded)

    def compute(
        self,
        source: Source,
        fields: Iterable[str] | None = None,
        *,
        progress: Progress | None = None,
    ) -> Fields:
        """Return raw arrays: those named in `fields`, or the usual ones of the scene's kind."""
        scene = load(source)
        if scene.figure.sheet:
            remedy = "save it as a picture, or compute one value at a time"
            raise scene.figure.fault("sheet", f"a sheet has no raw fields; {remedy}")
        check_fits_memory(scene)
        engine = engine_for(scene.system)
        usual, others = engine.field_names(scene)
        names = usual if fields is None else [fields] if isinstance(fields, str) else list(fields)
        for name in names or [""]:
            if name not in usual + others:
                hint = (
                    suggestion(str(name), usual + others) or f"; it has {', '.join(usual + others)}"
                )
                raise InputError(f"kind {scene.system.kind} has no field {quoted(name)}{hint}")
        task = self._task(with_system(scene))
        run = Run(self._session, task, framed(task, engine, engine.compute(task, names)))
        run.finish(progress)
        return Fields(run.result, task.recorded)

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
        is_kfr = path.suffix.lower() == ".kfr"
        is_flame = path.suffix.lower() in (".flame", ".flam3")
        is_shared = (workers, scheduler) != (None, None)
        if (is_svg(path) or is_npz(path) or is_kfr or is_flame) and is_shared:
            raise InputError(f"{path.suffix} files are made in one process; leave out the workers")
        if is_flame:
            from gpufractal.rendering.genomes import save_flame

            return save_flame(self._session, scene, path, progress)
        if is_kfr:
            from gpufractal.rendering.locations import save_kfr

            return save_kfr(self._session, scene, path, progress)
        if is_svg(path):
            return save_svg(self._session, scene, path, progress)
        format = None if is_npz(path) else checked_format(path, scene)
        check_destination(path)
        if format is None:
            fields = self.compute(scene, progress=progress)
            fields.save(path)
            return fields.scene
        check_workers(workers, scheduler)
        return save_picture(
            self,
            scene.replace({"image.bits": 16}) if format == "tiff" else scene,
            path,
            format,
            progress=progress,
            workers=workers,
            scheduler=scheduler,
            device=self._device,
            restart=restart,
        )

    def start(self, source: Source) -> Job:
        """Return a job that has done no work yet."""
        scene = load(source)
        canvas = WholeCanvas(scene)
        return Job(self._paint(scene, canvas), canvas)

    def info(self) -> dict[str, object]:
        """Describe the device and the paths that it gets, as `gpufractal info --json` does."""
        return device_report(self._session)

    def close(self) -> None:
        """Free the device's memory. A caller's own context stays open."""
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def _prepare(self, scene: Scene, table: str = "color") -> Scene:
        """Record automatic values, as far as the view's or the colors', and draw little."""
        canvas = BlindCanvas()
        run = self._paint(scene, canvas)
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

    def _task(self, scene: Scene) -> Task:
        return Task(self._session.device, scene, cautions=scene.resolved().system.cautions())

    def _paint(self, scene: Scene, canvas: Canvas) -> Run[None]:
        self._session.run(lambda: None)  # a closed renderer starts no job
        if scene.figure.sheet:
            sheet = SheetPainter(self._session.device, scene)
            return Run(self._session, sheet.task, sheet.paint(canvas))
        task = picture_task(self._session.device, scene)
        return Run(self._session, task, paint_picture(task, canvas))
