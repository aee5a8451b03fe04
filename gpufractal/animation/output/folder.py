"""A folder of numbered frames, which several runs may fill at once."""

import itertools
import os
import re
from contextlib import suppress
from pathlib import Path

from gpufractal.animation.output.stamp import frame_name, is_intact, read_stamp, stamped_png
from gpufractal.errors import InputError
from gpufractal.formats.atomic import atomic_write, explained
from gpufractal.formats.paths import shown
from gpufractal.rendering.results import Picture
from gpufractal.rendering.unfinished import TakenError, Work, WorkFolder, in_use

_NUMBERED = re.compile(r"(frame[-_. ]?\d+|\d+|.*\d{3})\.png", re.IGNORECASE)
_OUR_NAME = re.compile(r"frame-(\d{5,})\.png")
# A run's work folder holds its half-written file, and shows it to others before it has a frame.
_SCRATCH = re.compile(r"\.unfinished-([0-9a-f]{16})-(\d+)-(\d+)(-\d+)?")


class FrameFolder:
    backlog = 3
    """How many frames may wait to be saved."""

    def __init__(self, path: Path, animation: str, restart: bool) -> None:
        """Refuse a folder that cannot take this animation. Nothing in it is changed yet."""
        self._path, self._animation, self._restart = path, animation, restart
        self._count = 0
        self._scratch: WorkFolder | None = None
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
        with explained(self._path):
            # Showing first and looking second, two animations that start together cannot mix.
            self._scratch = self._claim(wanted)
            others = self._other_work()
            if self._restart:
                self._refuse_runs_on(wanted)
            for path in others:
                self._remove(path)
            missing = []
            for index in wanted:
                path = self._path / frame_name(index, self._count)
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
        path = self._path / frame_name(index, self._count)
        try:
            with explained(path):
                self._scratch.path.mkdir(exist_ok=True)
            with atomic_write(path, scratch=self._scratch.path, expendable=True) as stream:
                stream.write(data)
        except OSError:
            # A run with the same frames may have finished first, and on a disk without locks
            # have tidied up.
            if not is_intact(path, index, self._animation):
                raise

    def finish(self) -> None:
        """Remove the work folder of every killed run whose frames are all there."""
        with explained(self._path):
            names = {path.name for path in self._path.iterdir()}
        for found in filter(None, map(_SCRATCH.fullmatch, names)):
            frames = range(int(found[2]), int(found[3]) + 1)
            if all(frame_name(index, self._count) in names for index in frames):
                self._remove(self._path / found[0])

    def close(self) -> None:
        if self._scratch is not None:
            self._scratch.close()
        if self._is_new:
            with suppress(OSError):  # It stays unless it is empty.
                self._path.rmdir()

    def _claim(self, wanted: range) -> WorkFolder:
        """Runs with the same frames write the same files, so each may have its folder."""
        name, numbers = f".unfinished-{self._animation}-{wanted[0]}-{wanted[-1]}", itertools.count()
        while True:
            self._path.mkdir(exist_ok=True)  # A run that made it, and failed, has removed it.
            with suppress(TakenError):
                return self._work_folder(self._path / f"{name}-{next(numbers)}")

    def _work_folder(self, path: Path) -> WorkFolder:
        return WorkFolder(path, self._path, Work("animation", self._animation))

    def _remove(self, path: Path) -> None:
        if _SCRATCH.fullmatch(path.name):
            with suppress(TakenError, OSError):  # Another run is at work there.
                self._work_folder(path).close()
        else:
            path.unlink(missing_ok=True)

    def _refuse_runs_on(self, wanted: range) -> None:
        """A restart would delete the frames that a living run believes it has saved."""
        for path in self._path.iterdir():
            found = _SCRATCH.fullmatch(path.name)
            mine = self._scratch is not None and path == self._scratch.path
            if found and not mine and int(found[2]) <= wanted[-1] and int(found[3]) >= wanted[0]:
                self._refuse_if_in_use(path, "the same frames")

    def _refuse_if_in_use(self, scratch: Path, what: str) -> None:
        if in_use(scratch):
            raise InputError(
                f"another run is writing {what} to {shown(self._path)}; "
                "wait for it to end, or choose another folder"
            )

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
                if scratch:
                    self._refuse_if_in_use(path, "a different animation")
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
