"""What outlasts the window: the last view, and a bounded folder of recent works."""

from __future__ import annotations

import os
import sys
import tempfile
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from gpufractal.errors import FractalError, InputError
from gpufractal.formats.atomic import atomic_write, remove_scratch
from gpufractal.formats.sources import load
from gpufractal.scene.scene import Scene
from gpufractal.viewer.exploring.keeping import Exports

_KEEP_EVERY = 0.5  # seconds
# Mere moves have a shelf of their own, so that browsing pushes out nothing that was composed.
SHELVES = {"works": 200, "views": 50}
_LONGEST_NAME = 50


def state_folder() -> Path:
    if state := os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(state) / "gpufractal"
    folder = "Library/Application Support" if sys.platform == "darwin" else ".local/state"
    return Path.home() / folder / "gpufractal"


def last_view_path() -> Path:
    return state_folder() / "last-view.toml"


def last_view() -> Scene:
    if not last_view_path().exists():
        raise InputError("there is no earlier view to resume; name a source, such as mandelbrot")
    return load(last_view_path())


class RecentWork(NamedTuple):
    name: str
    path: Path  # of a scene file
    changed: float  # in seconds since 1970


def recent_works(shelf: str | None = None) -> list[RecentWork]:
    """Return what was made in any window, the latest first."""
    works = []
    for name in [shelf] if shelf else SHELVES:
        with suppress(OSError):
            for path in (state_folder() / name).glob("*/*.toml"):
                with suppress(OSError):  # another window may have removed it just now
                    works.append(RecentWork(path.stem, path, path.stat().st_mtime))
    return sorted(works, key=lambda work: (work.changed, work.path), reverse=True)


@dataclass(eq=False)
class _Piece:
    """One work. It has a folder of its own, so that the file can bear the work's name."""

    name: str
    scene: Scene
    opened: Scene | None  # what it began as, if that can be opened again
    path: Path | None = None
    unsaved: bool = False

    @property
    def shelf(self) -> str:
        if (opened := self.opened) is None:
            return "works"
        unmoved = _sized_like(replace(self.scene, view=opened.view), opened)
        return "views" if unmoved == opened else "works"


class Autosave:
    """Writes soon after each change, to outlast a crash. One work never overwrites another."""

    def __init__(self, scene: Scene, name: str, exports: Exports, idle: bool = False) -> None:
        self._exports = exports
        self._idle, self._piece = idle, _Piece(name, scene, scene)
        self._earlier: deque[_Piece] = deque(maxlen=20)
        self._last_view: Scene | None = None
        self._due = 0.0

    @property
    def path(self) -> Path | None:
        """The file of the latest work that this window has kept."""
        pieces = (self._piece, *reversed(self._earlier))
        return next((piece.path for piece in pieces if piece.path), None)

    def note(self, scene: Scene, name: str, opened: bool = False) -> None:
        """Take in an edit, or a scene that was `opened`."""
        piece = self._piece
        if self._idle:
            return
        # Undo leads back into an earlier work.
        alike = (p for p in self._earlier if p.scene.view == scene.view and not opened)
        known = next((p for p in alike if _sized_like(p.scene, scene) == scene), None)
        if not (opened or known or _breaks_with(piece.scene, scene)):
            piece.scene, piece.unsaved = scene, True
            return
        self._save()
        if known is not None:
            self._earlier.remove(known)
        self._piece = known or _Piece(name, scene, scene if opened else None, unsaved=not opened)
        self._earlier.append(piece)

    def keep(self, scene: Scene, at_once: bool = False) -> None:
        """Write the work if it is due, and `scene` as the last view."""
        if self._idle or not (at_once or time.monotonic() >= self._due):
            return
        if at_once and self._piece.path is not None:
            self._piece.unsaved |= not os.path.lexists(self._piece.path)
        if scene is not self._last_view or self._piece.unsaved:
            self._last_view, self._due = scene, time.monotonic() + _KEEP_EVERY
            self._save()
            _written(last_view_path(), scene)

    def _save(self) -> None:
        piece, before = self._piece, self._piece.path
        if not piece.unsaved:
            return
        piece.unsaved, shelf = False, piece.shelf
        scene = piece.scene
        if scene.keyframes:  # they are composed for the video's shape
            scene = scene.replace({"image.size": self._exports.size})
        stamp = f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(3).hex()}"
        own = Path(before.parent.name if before else stamp, f"{piece.name[:_LONGEST_NAME]}.toml")
        if _written(path := state_folder() / shelf / own, scene):
            piece.path = path
            if before != path:
                crowded_out = [work.path for work in recent_works(shelf)[SHELVES[shelf] :]]
                for old in filter(None, (before, *crowded_out)):
                    remove_scratch(old.parent)
        elif not (before and _written(before, scene)):
            with suppress(OSError):  # a read-only home is no reason to stop exploring
                path = Path(tempfile.mkdtemp(prefix="gpufractal-"), own.name)
                if _written(path, scene):
                    piece.path = path
                else:
                    remove_scratch(path.parent)


def _breaks_with(old: Scene, new: Scene) -> bool:
    """Tell whether a step leaves so little of a scene that it begins another work."""
    if old.system.kind != new.system.kind or (old.keyframes and not new.keyframes):
        return True
    return not old.keyframes and old.system != new.system and old.view != new.view


def _sized_like(scene: Scene, other: Scene) -> Scene:
    return replace(scene, image=replace(scene.image, size=other.image.size))


def _written(path: Path, scene: Scene) -> bool:
    with suppress(OSError, FractalError):
        path.parent.mkdir(parents=True, exist_ok=True)
        # Waiting for the disk would stall the window, and only a power cut needs it.
        with atomic_write(path, durable=False, expendable=True) as stream:
            stream.write(scene.to_toml().encode())
        return True
    return False
