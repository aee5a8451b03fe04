"""Files that the window exports, and the scene file that it watches."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from gpufractal.animation.film import frame_rate
from gpufractal.formats.atomic import check_destination, remove_scratch, write_new
from gpufractal.formats.movies import movie_format
from gpufractal.formats.paths import unused_paths
from gpufractal.formats.video import pyav
from gpufractal.rendering.results import checked_format
from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Export, Exported, Failure
from gpufractal.viewer.background.processes import Link

USUAL_EXPORT = (1920, 1080)
NEEDING_PYAV = (".mp4", ".webm")


class WatchedFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._seen = self._stamp()

    def _stamp(self) -> tuple[int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    def changed(self) -> bool:
        """Editors remove or empty a file for a moment as they save it; that is no change."""
        stamp = self._stamp()
        if stamp is None or not stamp[1] or stamp == self._seen:
            return False
        self._seen = stamp
        return True


class Exports:
    """Files that are being written, one after another. None ever replaces another file."""

    def __init__(self, device: int | None, wake: Callable[[], None]) -> None:
        self._open = partial(Link, "background.exporter", device, wake)
        self._link: Link | None = None
        self._jobs: list[Export] = []  # the first is under way
        self.pending: dict[Path, float] = {}  # with the progress of each
        self.size = USUAL_EXPORT  # that the user has chosen

    def suit(self, scene: Scene) -> None:
        """Take the size of a scene that was opened, if it gives one."""
        self.size = scene.image.given().get("size", self.size)

    def free_path(self, name: str) -> Path:
        return next(path for path in unused_paths(Path(name)) if path not in self.pending)

    def start(self, scene: Scene, name: str, moving: bool = False) -> str:
        """Save a picture, a flame, the scene itself, or what is `moving`; return a notice."""
        ending = Path(name).suffix.lower()
        if ending == ".toml":
            check_destination(path := self.free_path(name))
            return f"Saved {write_new(path, lambda stream: stream.write(scene.to_toml().encode()))}"
        if moving:
            scene = scene.replace({"image.bits": 8})  # all that any movie holds
            image = scene.image
            movie_format(Path(name)).check(image.size, 3 + image.transparent, 8, frame_rate(scene))
            if ending in NEEDING_PYAV and find_spec("av") is None:
                pyav(f"saving {ending}")
        elif ending != ".flame":
            checked_format(Path(name), scene)
        check_destination(path := self.free_path(name))
        scratch = path.with_name(f".gpufractal-{os.urandom(8).hex()}")
        self._jobs.append(Export(scene, path, scratch, moving))
        self.pending[path] = 0.0
        if len(self._jobs) == 1:
            self._begin()
        return f"Saving {path}"

    def cancel(self, path: Path) -> None:
        if self._jobs and self._jobs[0].path == path:
            self._stop_process()
        self._drop(path)

    def news(self) -> list[Exported]:
        """Take in the progress, and return the exports that have ended."""
        ended = []
        for message in self._link.arrivals() if self._link else ():
            if isinstance(message, Failure) and self._jobs:
                ended.append(Exported(self._jobs[0].path, failure=message.message))
                self._stop_process()
            elif isinstance(message, Exported):
                self.pending[message.path] = message.progress
                ended += [message] * (message.progress == 1)
        ended = ended[:1]  # a process may die just after it has finished
        for message in ended:
            self._drop(message.path)
        return ended

    def close(self) -> None:
        self._stop_process()
        for job in self._jobs[::-1]:
            self._drop(job.path)

    def _begin(self) -> None:
        self._link = self._link or self._open()
        self._link.post("export", self._jobs[0])

    def _drop(self, path: Path) -> None:
        if self.pending.pop(path, None) is None:
            return
        index = [job.path for job in self._jobs].index(path)
        remove_scratch(self._jobs.pop(index).scratch)  # a process that is killed cannot tidy up
        if not self._jobs:
            self._stop_process()
        elif not index:
            self._begin()

    def _stop_process(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = None
