"""A folder of numbered frames, which several runs may fill at once."""

import os
import re
from contextlib import suppress
from pathlib import Path

from gpufractal.animation.stamp import frame_name, is_intact, read_stamp, stamped_png
from gpufractal.errors import InputError
from gpufractal.formats.atomic import atomic_write, explained, remove_temporaries
from gpufractal.formats.paths import shown
from gpufractal.rendering.results import Picture

_NUMBERED = re.compile(r"(frame[-_. ]?\d+|\d+|.*\d{3})\.png", re.IGNORECASE)
_OUR_NAME = re.compile(r"frame-(\d{5,})\.png")
# Holds a run's half-written file, and shows the run to others before it has a frame.
_SCRATCH = re.compile(r"\.unfinished-([0-9a-f]{16})-(\d+)-(\d+)")


class FrameFolder:
    backlog = 3
    """How many frames may wait to be saved."""

    def __init__(self, path: Path, animation: str, restart: bool) -> None:
        """Refuse a folder that cannot take this animation. Nothing in it is changed yet."""
        self._path, self._animation, self._restart = path, animation, restart
        self._count = 0
        self._scratch: Path | None = None
        with explained(path):
            self._is_new = not path.is_dir()
            if not path.parent.is_dir():
                problem = f"there is no folder {shown(path.parent)}; create it first"
                raise InputError(f"cannot write {shown(path)}: {problem}")
            if os.path.lexists(path) and not path.is_dir():
                raise InputError(f"cannot write frames to {shown(path)}: it is not a folder")
            path.mkdir(exist_ok=True)
            self._other_work()

    def begin(self, count: int, fps: float, wanted: range) -> list[int]:
        """Return those of the wanted frames that are still to be rendered."""
        self._count = count
        self._scratch = self._path / f".unfinished-{self._animation}-{wanted[0]}-{wanted[-1]}"
        with explained(self._path):
            # Showing first and looking second, two animations that start together cannot mix.
            self._scratch.mkdir(parents=True, exist_ok=True)
            for path in self._other_work():
                _remove(path)
            missing = []
            for index in wanted:
                path = self._frame(index)
                there = path.exists()  # If not, another run may put it there at any moment.
                if there and not self._restart and is_intact(path, index, self._animation):
                    continue
                missing.append(index)
                if there:
                    path.unlink(missing_ok=True)
        return missing

    def hurry(self) -> None:
        """Saving a frame is all that there is to do."""

    def add(self, index: int, frame: Picture | bytes) -> None:
        assert self._scratch is not None
        data = frame if isinstance(frame, bytes) else stamped_png(frame, index, self._animation)
        path = self._frame(index)
        try:
            with explained(path):
                self._scratch.mkdir(exist_ok=True)
            with atomic_write(path, scratch=self._scratch) as stream:
                stream.write(data)
        except OSError:
            # A run with the same frames may have finished first, and tidied up.
            if not is_intact(path, index, self._animation):
                raise

    def finish(self) -> None:
        """Remove the scratch folder of every run whose frames are all there, killed ones too."""
        with explained(self._path):
            names = {path.name for path in self._path.iterdir()}
        for found in filter(None, map(_SCRATCH.fullmatch, names)):
            frames = range(int(found[2]), int(found[3]) + 1)
            if all(frame_name(index, self._count) in names for index in frames):
                _remove(self._path / found[0])

    def close(self) -> None:
        for folder in (self._scratch, self._path if self._is_new else None):
            if folder is not None:
                with suppress(OSError):  # It stays unless it is empty.
                    folder.rmdir()

    def _frame(self, index: int) -> Path:
        return self._path / frame_name(index, self._count)

    def _other_work(self) -> list[Path]:
        """Return what other animations left, if that is to be discarded; else refuse it."""
        others = []
        for path in sorted(self._path.iterdir()):
            if scratch := _SCRATCH.fullmatch(path.name):
                animation = scratch[1]
            elif _NUMBERED.fullmatch(path.name):
                try:
                    animation = self._animation_of(path)
                except FileNotFoundError:  # Another run is replacing it.
                    continue
            else:
                continue
            if animation != self._animation:
                others.append(path)
        if others and not self._restart:
            raise InputError(
                f"{shown(self._path)} holds work on a different animation ({others[-1].name}); "
                "choose another folder, or add --restart to discard that work"
            )
        return others

    def _animation_of(self, path: Path) -> str:
        name, stamp = _OUR_NAME.fullmatch(path.name), read_stamp(path)
        if name and stamp and stamp[0] == int(name[1]):
            return stamp[1]
        # A copy that failed leaves an empty file, and nothing is lost in replacing that.
        if not path.lstat().st_size and name:
            return self._animation
        raise InputError(
            f"{shown(self._path)} holds numbered pictures that are not frames as gpufractal "
            f"saved them, such as {shown(path.name)}; choose another folder, or move them away"
        )


def _remove(path: Path) -> None:
    if not _SCRATCH.fullmatch(path.name):
        path.unlink(missing_ok=True)
        return
    with suppress(OSError):  # Another run may be doing the same.
        remove_temporaries(path)
        path.rmdir()
