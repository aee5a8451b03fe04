"""From a scene to a picture file: paint what is missing, and then encode it all."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from gpufractal.engines.task import Array
from gpufractal.errors import OutputError
from gpufractal.formats.atomic import atomic_write
from gpufractal.formats.paths import shown
from gpufractal.formats.pictures import write_picture
from gpufractal.rendering.posters.painting import paint_here, paint_on
from gpufractal.rendering.posters.store import RowStore
from gpufractal.rendering.run import Progress
from gpufractal.rendering.workers import open_workers
from gpufractal.scene.scene import Scene

if TYPE_CHECKING:
    from gpufractal.rendering.renderer import Renderer

_PAINTING_SHARE = 0.95


def save_picture(
    renderer: Renderer,
    scene: Scene,
    path: Path,
    format: str,
    *,
    progress: Progress | None,
    workers: int | None,
    scheduler: str | None,
    device: int | None,
    restart: bool,
) -> Scene:
    report = progress or (lambda share: None)
    store = RowStore(path, scene, restart)

    def painted(share: float) -> None:
        report(share * _PAINTING_SHARE)

    try:
        if store.done < scene.image.size[1]:
            with open_workers(workers, scheduler, device) as pool:
                if pool.distributed:
                    paint_on(pool, store, painted)
                else:
                    paint_here(renderer, store, painted)
        _encode(store, path, format, report)
    except OutputError as error:
        if not store.on_disk:
            raise
        kept = f"What is finished is kept in {shown(store.folder.path)}"
        raise OutputError(f"{error}. {kept}, and the same command continues it") from error
    if store.on_disk:
        store.folder.discard()
    report(1.0)
    return store.scene


def _encode(store: RowStore, path: Path, format: str, report: Progress) -> None:
    image = store.scene.image

    def bands() -> Iterator[Array]:
        done = 0
        for rows in store.rows():
            report(_PAINTING_SHARE + (1 - _PAINTING_SHARE) * done / image.size[1])
            done += len(rows)
            yield rows

    # Half a file that a kill leaves in the folder is found and removed by the next run.
    with atomic_write(path, scratch=store.folder.path if store.on_disk else None) as stream:
        write_picture(stream, format, image.size, bands(), store.scene.to_toml(), image.dpi)
