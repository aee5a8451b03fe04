"""From a scene with motion to a folder of frames, a GIF, a WebP or a video."""

from __future__ import annotations

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, closing, nullcontext
from typing import TYPE_CHECKING, cast

from gpufractal.animation.film import Film, frame_rate, plan
from gpufractal.animation.output.folder import FrameFolder
from gpufractal.animation.output.journal import Journal
from gpufractal.animation.output.stamp import stamped_png
from gpufractal.errors import InputError, each_warning_once, warn
from gpufractal.formats.movies import movie_format, refuse_codec
from gpufractal.formats.paths import shown
from gpufractal.formats.sources import Source, load
from gpufractal.gpu.session import OwnSession, Session
from gpufractal.rendering.results import Picture, as_path
from gpufractal.rendering.run import Progress
from gpufractal.rendering.unfinished import fingerprint
from gpufractal.rendering.workers import check_workers, open_workers
from gpufractal.scene.animation import MAX_FRAMES
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.schema.values import ListOf, Whole
from gpufractal.waiting import awaited

if TYPE_CHECKING:
    from gpufractal.rendering.cluster import Cluster

FrameRange = tuple[int, int] | str
Stage = Callable[[str], AbstractContextManager[Progress | None]]
"""Gives the progress callback for the stage of the work that it is told the name of."""

_RENDERING = "Rendering"
_QUEUE_BYTES = 256 << 20
_LEAST_QUEUED = 3  # frames, however large
_SECONDS_TO_ENCODE = 0.2  # after Ctrl-C
_TASK_BYTES = 256 << 20


def animate(
    source: Source,
    path: str | os.PathLike[str],
    *,
    codec: str | None = None,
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
    `progress` is called with the share of the frames that is done. `codec` names the encoder of a
    video, such as "libx265" or "h264_nvenc".
    """

    def stage(name: str) -> AbstractContextManager[Progress | None]:
        return nullcontext(progress if name == _RENDERING else None)

    scene = load(source)
    save_animation(scene, path, frame_range, restart, workers, scheduler, device, codec, stage)


def save_animation(
    scene: Scene,
    path: str | os.PathLike[str],
    frame_range: FrameRange | None,
    restart: bool,
    workers: int | None,
    scheduler: str | None,
    device: int | None,
    codec: str | None,
    stage: Stage,
) -> None:
    check_workers(workers, scheduler)
    frames = scene.animation.frames
    _wanted_frames(frame_range, None if frames == AUTO else frames)
    animation = fingerprint(scene)
    output = _open_output(path, scene, animation, restart, frame_range is not None, codec)
    with (
        closing(output),
        each_warning_once(),
        open_workers(workers, scheduler, device) as team,
        closing(OwnSession(device)) as session,
    ):
        with stage("Planning") as progress:
            film = plan(scene, session, progress)
        wanted = _wanted_frames(frame_range, film.count)
        missing = output.begin(film.count, film.fps, wanted)
        with stage(_RENDERING) as progress:

            def report(saved: int) -> None:
                if progress is not None:
                    progress((len(wanted) - len(missing) + saved) / len(wanted))

            report(0)
            stamp = animation if isinstance(output, FrameFolder) else None
            room = min(output.backlog, max(_LEAST_QUEUED, _QUEUE_BYTES // _frame_bytes(scene)))
            _save_frames(_rendered(film, missing, session, team, stamp), output, room, report)
        output.finish()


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
    codec: str | None,
) -> FrameFolder | Journal:
    path, text = as_path(name), os.fspath(name)
    if not text or "\0" in text:
        raise InputError(f"cannot write {shown(name)}: it is not a file name; give another")
    if text.endswith(("/", os.sep)) or not path.suffix or os.path.isdir(path):  # noqa: PTH112
        refuse_codec(codec, "a folder of frames")
        return FrameFolder(path, animation, restart)
    format, image = movie_format(path), scene.image
    if partial:
        raise InputError(
            f"a frame range cannot be saved as {format.title}; save to a folder, as in -o frames/"
        )
    cautions = format.check(image.size, 3 + image.transparent, image.bits, frame_rate(scene))
    format = format.with_codec(codec, image.size, frame_rate(scene))
    for caution in cautions:
        warn(caution)
    return Journal(path, format, scene, animation, restart)


def _frame_bytes(scene: Scene) -> int:
    """Return the size of a frame's pixels, at four channels."""
    width, height = scene.image.size
    return width * height * scene.image.bits // 2


def _rendered(
    film: Film, indices: Sequence[int], session: Session, team: Cluster | None, stamp: str | None
) -> Iterator[tuple[int, Picture | bytes]]:
    """Yield the frames in order. Workers make PNGs of them if given a fingerprint to `stamp`."""
    batches = film.batches(indices) if indices else []
    if team is None:
        for batch in batches:
            yield from zip(batch, film.pictures(session, batch), strict=True)
        return
    # A task's frames come back all at once, so a long batch of large ones is cut up.
    most = max(1, _TASK_BYTES // _frame_bytes(film.scene))
    parts = (batch[n : n + most] for batch in batches for n in range(0, len(batch), most))
    for frames in team.map(_rendered_batch, ((film, part, stamp) for part in parts)):
        yield from frames


def _rendered_batch(
    session: Session, task: tuple[Film, Sequence[int], str | None]
) -> list[tuple[int, Picture | bytes]]:
    film, indices, stamp = task
    return [
        (index, picture if stamp is None else stamped_png(picture, index, stamp))
        for index, picture in zip(indices, film.pictures(session, indices), strict=True)
    ]


def _save_frames(
    frames: Iterator[tuple[int, Picture | bytes]],
    output: FrameFolder | Journal,
    room: int,
    report: Callable[[int], None],
) -> None:
    """Save on a second thread while this one renders, at most `room` frames ahead."""

    def add(before: Future[None], index: int, frame: Picture | bytes) -> None:
        before.result()  # After a failure, the encoder must be given nothing more.
        output.add(index, frame)

    def shorten(length: int) -> None:
        # A frame counts when its turn comes, so that progress follows the slower of the threads.
        while len(queue) > length or (len(queue) > 1 and queue[0].done()):
            awaited(queue.popleft())
            report(next(turns))

    with ThreadPoolExecutor(1, "gpufractal-encoder") as encoder:
        start: Future[None] = Future()
        start.set_result(None)
        queue, turns = deque([start]), itertools.count(1)
        try:
            for index, frame in frames:
                queue.append(encoder.submit(add, queue[-1], index, frame))
                shorten(room)
            shorten(1)
            awaited(queue[0])
        except Exception:
            wait(queue)  # What is rendered may still finish a segment.
            raise
        finally:
            if not queue[-1].done():  # Ctrl-C
                try:
                    wait(queue, _SECONDS_TO_ENCODE)
                finally:
                    output.hurry()
