"""From a scene to a picture file: paint what is missing, and then encode it all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from gpufractal.engines.task import Array
from gpufractal.errors import DeviceError, OutputError
from gpufractal.formats.atomic import KeptElsewhereError, atomic_write, check_destination, write_new
from gpufractal.formats.paths import shown, unused_paths
from gpufractal.formats.pictures import write_picture
from gpufractal.gpu.session import Session
from gpufractal.rendering.posters.painting import paint_here, paint_on
from gpufractal.rendering.posters.store import RowStore
from gpufractal.rendering.results import checked_format
from gpufractal.rendering.run import Progress
from gpufractal.rendering.workers import check_workers, open_workers
from gpufractal.scene.scene import Scene

_PAINTING_SHARE = 0.95


def save_picture(
    session: Session,
    scene: Scene,
    path: Path,
    *,
    progress: Progress | None,
    workers: int | None,
    scheduler: str | None,
    device: int | None,
    restart: bool,
    new: bool = False,
) -> tuple[Scene, Path]:
    """Return the scene that the file carries, and its name: if `new`, one that was not in use."""
    format = checked_format(path, scene)
    check_destination(next(unused_paths(path)) if new else path)
    check_workers(workers, scheduler)
    scene = scene.replace({"image.bits": 16}) if format == "tiff" else scene
    report = progress or (lambda share: None)

    def painted(share: float) -> None:
        report(share * _PAINTING_SHARE)

    with closing(RowStore(path, scene, restart, new)) as store:
        store.open()
        with _discarded_when_done(store):
            if store.done < scene.image.size[1]:
                with open_workers(workers, scheduler, device) as pool:
                    if pool:
                        paint_on(pool, store, painted)
                    else:
                        paint_here(session, store, painted)
            encode = partial(_encode, store, format, report)
            # Half a file that a kill leaves in the folder is found and removed by the next run.
            scratch = store.folder.path if store.folder else None
            if new:
                path = write_new(path if store.name.exists() else store.name, encode, scratch)
            else:
                with atomic_write(path, scratch=scratch) as stream:
                    encode(stream)
    report(1.0)
    return store.scene, path


@contextmanager
def _discarded_when_done(store: RowStore) -> Iterator[None]:
    """If the work fails instead, say where it is kept."""
    try:
        yield
    except KeptElsewhereError:
        store.discard()
        raise
    except (OutputError, DeviceError) as error:
        if not (store.folder and store.on_disk):
            raise
        kept = f"What is finished is kept in {shown(store.folder.path)}"
        message = f"{str(error).rstrip('.')}. {kept}, and the same command continues it"
        raise type(error)(message) from error
    store.discard()


def _encode(store: RowStore, format: str, report: Progress, stream: BinaryIO) -> None:
    image = store.scene.image

    def bands() -> Iterator[Array]:
        done = 0
        for rows in store.rows():
            report(_PAINTING_SHARE + (1 - _PAINTING_SHARE) * done / image.size[1])
            done += len(rows)
            yield rows

    write_picture(stream, format, image.size, bands(), store.scene.to_toml(), image.dpi)
