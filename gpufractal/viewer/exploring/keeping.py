"""Files that the window keeps: pictures, the last view, and the scene file that it watches."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from gpufractal.errors import FractalError, InputError
from gpufractal.formats.atomic import atomic_write, check_destination, remove_scratch
from gpufractal.formats.paths import unused_paths
from gpufractal.formats.sources import load
from gpufractal.rendering.results import checked_format
from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Export, Exported, Failure
from gpufractal.viewer.background.processes import Link

_REMEMBER_EVERY = 0.5  # seconds


def last_view_path() -> Path:
    if state := os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(state) / "gpufractal" / "last-view.toml"
    folder = "Library/Application Support" if sys.platform == "darwin" else ".local/state"
    return Path.home() / folder / "gpufractal" / "last-view.toml"


def last_view() -> Scene:
    if not last_view_path().exists():
        raise InputError("there is no earlier view to resume; name a source, such as mandelbrot")
    return load(last_view_path())


class LastView:
    """The file for `view --resume`. It is written soon after each change, to outlast a crash."""

    def __init__(self) -> None:
        self._written: Scene | None = None
        self._due = 0.0

    def keep(self, scene: Scene, at_once: bool = False) -> None:
        if scene is self._written or not (at_once or time.monotonic() >= self._due):
            return
        self._written, self._due = scene, time.monotonic() + _REMEMBER_EVERY
        with suppress(OSError, FractalError):  # a read-only home is no reason to stop exploring
            path = last_view_path()
            path.parent.mkdir(parents=True, exist_ok=True)
            # Waiting for the disk would stall the window, and only a power cut needs it.
            with atomic_write(path, durable=False, expendable=True) as stream:
                stream.write(scene.to_toml().encode())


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
    """Pictures that are being written. None ever replaces another file."""

    def __init__(self, device: int | None, wake: Callable[[], None]) -> None:
        self._open = partial(Link, "background.exporter", device, wake)
        self._link: Link | None = None
        self._scratch: list[Path] = []
        self.pending: dict[Path, float] = {}  # with the progress of each

    def free_path(self, name: str) -> Path:
        return next(path for path in unused_paths(Path(name)) if path not in self.pending)

    def start(self, scene: Scene, name: str) -> Path:
        checked_format(Path(name), scene)
        path = self.free_path(name)
        check_destination(path)
        self._link = self._link or self._open()
        self._scratch.append(path.with_name(f".gpufractal-{os.urandom(8).hex()}"))
        self._link.post(path, Export(scene, path, self._scratch[-1]))
        self.pending[path] = 0.0
        return path

    def news(self) -> list[Exported]:
        """Take in the progress, and return the exports that have ended."""
        ended = []
        for message in self._link.arrivals() if self._link else ():
            if isinstance(message, Failure):
                ended += [Exported(path, failure=message.message) for path in self.pending]
            elif isinstance(message, Exported):
                self.pending[message.path] = message.progress
                ended += [message] * (message.progress == 1)
        for message in ended:
            self.pending.pop(message.path, None)
        if not self.pending:
            self.close()
        return ended

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = None
        self.pending.clear()
        while self._scratch:  # a process that is killed cannot tidy up
            remove_scratch(self._scratch.pop())
