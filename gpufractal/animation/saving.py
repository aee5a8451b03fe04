"""From a scene with motion to a folder of frames, a GIF, a WebP or a video."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import cast

from gpufractal.animation.film import Film, plan
from gpufractal.animation.folder import FrameFolder
from gpufractal.animation.journal import Journal
from gpufractal.animation.stamp import fingerprint, stamped_png
from gpufractal.errors import InputError, each_warning_once, warn
from gpufractal.formats.movies import movie_format
from gpufractal.formats.paths import shown
from gpufractal.formats.sources import Source, load
from gpufractal.rendering.renderer import Renderer
from gpufractal.rendering.results import Picture, as_path
from gpufractal.rendering.run import Progress
from gpufractal.rendering.workers import Workers, check_workers, open_workers
from gpufractal.scene.animation import MAX_FRAMES
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.schema.values import ListOf, Whole

FrameRange = tuple[int, int] | str
Stage = Callable[[str], AbstractContextManager[Progress | None]]
"""Gives the progress callback for the stage of the work that it is told the name of."""

_RENDERING = "Rendering"
_QUEUED_FRAMES = 3
_SECONDS_TO_ENCODE = 0.2  # after Ctrl-C
_TASK_BYTES = 256 << 20


def animate(
    source: Source,
    path: str | os.PathLike[str],
    *,
    frame_range: FrameRange | None = None,
    restart: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    device: int | None = None,
    progress: Progress | None = None,
) -> None:
    """Save a scene's animation as .gif, .webp, .mp4 or .webm, or as PNGs in a folder.

    After an interruption the same call continues, unless `restart` is set. `frame_range` is the
    first and the last frame to put in a folder, counted from 0 and both included. The work can be
    shared among `workers` local processes, or on the Dask cluster at the address `scheduler`.
    `progress` is called with the share of the frames that is done.
    """

    def stage(name: str) -> AbstractContextManager[Progress | None]:
        return nullcontext(progress if name == _RENDERING else None)

    save_animation(load(source), path, frame_range, restart, workers, scheduler, device, stage)


def save_animation(
    scene: Scene,
    path: str | os.PathLike[str],
    frame_range: FrameRange | None,
    restart: bool,
    workers: int | None,
    scheduler: str | None,
    device: int | None,
    stage: Stage,
) -> None:
    check_workers(workers, scheduler)
    frames = scene.animation.frames
    _wanted_frames(frame_range, None if frames == AUTO else frames)
    animation = fingerprint(scene)
    output = _open_output(path, scene, animation, restart, frame_range is not None)
    with closing(output), each_warning_once(), open_workers(workers, scheduler, device) as team:
        with stage("Planning") as progress:
            film = plan(scene, team.renderer, progress)
        wanted = _wanted_frames(frame_range, film.count)
        missing = output.begin(film.count, film.fps, wanted)
        with stage(_RENDERING) as progress:

            def report(saved: int) -> None:
                if progress is not None:
                    progress((len(wanted) - len(missing) + saved) / len(wanted))

            report(0)
            _save_frames(_rendered(film, missing, team, animation), output, report)
        output.finish()


def _rate(scene: Scene) -> float:
    """Return the frames in a second, which need no planning."""
    animation = scene.animation
    if animation.frames == AUTO or animation.duration == AUTO:
        return animation.fps
    return animation.frames / animation.duration


def _wanted_frames(frame_range: FrameRange | None, count: int | None) -> range:
    """Check a range against the number of frames, as far as that is known."""
    end = "" if count is None else f" to {count - 1}"
    rule = f"give FIRST:LAST, counted from 0{end} and both included"
    count = count or MAX_FRAMES
    if frame_range is None:
        return range(count)
    try:
        ends = ListOf(Whole(0, count - 1), 2, 2, ":").parse(frame_range)
    except InputError as error:
        raise InputError(f"frame range: {error}; {rule}") from None
    first, last = cast(tuple[int, int], ends)
    if first > last:
        raise InputError(f"frame range: {first} comes after {last}; {rule}")
    return range(first, last + 1)


def _open_output(
    name: str | os.PathLike[str],
    scene: Scene,
    animation: str,
    restart: bool,
    partial: bool,
) -> FrameFolder | Journal:
    path, text = as_path(name), os.fspath(name)
    if not text or "\0" in text:
        raise InputError(f"cannot write {shown(name)}: it is not a file name; give another")
    if text.endswith(("/", os.sep)) or not path.suffix or _is_folder(path):
        return FrameFolder(path, animation, restart)
    format, image = movie_format(path), scene.image
    if partial:
        raise InputError(
            f"a frame range cannot be saved as {format.title}; save to a folder, as in -o frames/"
        )
    for caution in format.check(image.size, 3 + image.transparent, image.bits, _rate(scene)):
        warn(caution)
    return Journal(path, format, scene, animation, restart)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # Writing will explain.
        return False


def _rendered(
    film: Film, indices: Sequence[int], team: Workers, animation: str
) -> Iterator[tuple[int, Picture | bytes]]:
    batches = film.batches(indices) if indices else []
    if not team.distributed:
        for batch in batches:
            yield from zip(batch, film.pictures(team.renderer, batch), strict=True)
        return
    # A task's frames come back all at once, so a long batch of large ones is cut up.
    image = film.scene.image
    most = max(1, _TASK_BYTES // (image.size[0] * image.size[1] * image.bits // 2))
    parts = (batch[n : n + most] for batch in batches for n in range(0, len(batch), most))
    for frames in team.map(_encoded_batch, ((film, part, animation) for part in parts)):
        yield from frames


def _encoded_batch(
    renderer: Renderer, task: tuple[Film, Sequence[int], str]
) -> list[tuple[int, bytes]]:
    film, indices, animation = task
    pictures = zip(indices, film.pictures(renderer, indices), strict=True)
    return [(index, stamped_png(picture, index, animation)) for index, picture in pictures]


def _save_frames(
    frames: Iterator[tuple[int, Picture | bytes]],
    output: FrameFolder | Journal,
    report: Callable[[int], None],
) -> None:
    """Save on a second thread while this one renders. Whatever happens, the queue is emptied."""

    def add(before: Future[None], index: int, frame: Picture | bytes) -> None:
        before.result()  # After a failure, the encoder must be given nothing more.
        output.add(index, frame)

    with ThreadPoolExecutor(1, "gpufractal-encoder") as encoder:
        queue = deque([encoder.submit(output.catch_up)])
        try:
            for number, (index, frame) in enumerate(frames, 1):
                queue.append(encoder.submit(add, queue[-1], index, frame))
                while len(queue) > _QUEUED_FRAMES or (len(queue) > 1 and queue[0].done()):
                    queue.popleft().result()
                report(number)
            queue[-1].result()
        except (KeyboardInterrupt, SystemExit):
            if wait(queue, _SECONDS_TO_ENCODE).not_done:
                output.hurry()
            raise
