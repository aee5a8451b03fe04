"""The folder in which one run at a time keeps the work that must outlive its process.

Posters keep strips of rows in one, and videos segments. A run that fills a folder of frames keeps
nothing in its own, but is seen by it.
"""

from __future__ import annotations

import hashlib
import io
import os
import re
import time
import zlib
from collections.abc import Container
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gpufractal.errors import InputError
from gpufractal.formats.atomic import atomic_write, explained, patiently, remove_temporaries
from gpufractal.formats.lock import locked, unlock
from gpufractal.formats.paths import shown
from gpufractal.scene.scene import Scene
from gpufractal.version import __version__

_OWNER = "gpufractal-work"
"""The file that holds the lock, and a label: the release, and then the `Work`."""
_LABEL_BYTES = 256
_PIECE = re.compile(r"(notes|rows|segment|state)((?:-\d+)+)-([0-9a-f]{8})")
# What earlier releases left counts as work, and --restart removes it.
_EARLIER_OWNERS = ("gpufractal-animation", "gpufractal-poster.json")
_EARLIER_PIECE = re.compile(r"frame-\d+\.png|rows-\d+-\d+\.strip")
_LONGEST_NAME = 200  # bytes, which leaves room for our ending
_ATTEMPTS, _PAUSE = 20, 0.005

Place = tuple[int, ...]


class TakenError(InputError):
    """A work folder belongs to another run, to other work, or to somebody else."""


class Work(NamedTuple):
    noun: str
    fingerprint: str
    codec: str = "-"


def fingerprint(scene: Scene) -> str:
    """Sum up all that decides the pixels; another release may draw them differently."""
    return hashlib.sha256(f"{__version__}\n{scene.to_toml()}".encode()).hexdigest()[:16]


def folder_beside(output: Path) -> Path:
    """Name the work folder of a file. All links to one file share it."""
    if output.is_symlink() and (output.is_file() or not output.exists()):
        output = output.resolve()
    name = output.name
    if len(encoded := os.fsencode(name)) > _LONGEST_NAME:
        name = f"{name[:40]}-{zlib.crc32(encoded):08x}"
    return output.with_name(f"{name}.unfinished")


def in_use(folder: Path) -> bool:
    """Whether a living run has this work folder."""
    try:
        if not (folder / _OWNER).exists():
            return False
        if (owner := locked(folder / _OWNER)) is None:
            return True
    except (FileNotFoundError, PermissionError):  # Its run is just removing it.
        return False
    unlock(owner)
    return False


class WorkFolder:
    """Checksummed pieces, each of a kind and at a place. No file but ours is ever touched."""

    def __init__(self, path: Path, output: Path, work: Work, restart: bool = False) -> None:
        """Claim the folder until `close`, or refuse it. Earlier work is not changed yet."""
        self.path, self._work = path, work
        self._label = [__version__, *work]
        with explained(path):
            self._owner = self._claim(output)
            try:
                found = self._read_label()
                self._continues = found == self._label and not restart
                if not (self._continues or restart) and self._files():
                    raise self._other_work(found)
            except BaseException:
                self.close()
                raise

    @property
    def closed(self) -> bool:
        return self._owner.closed

    def pieces(self, kind: str) -> dict[Place, Path]:
        """Return this work's intact pieces of a kind, in the order of their places."""
        found = {}
        with explained(self.path):
            for path in self._files() if self._continues else ():
                name = _PIECE.fullmatch(path.name)
                if name and name[1] == kind and self.read(path) is not None:
                    found[tuple(map(int, name[2].split("-")[1:]))] = path
        return dict(sorted(found.items()))

    def read(self, piece: Path) -> bytes | None:
        """Return a piece's content, unless it is spoiled or gone."""
        with explained(self.path):
            try:
                data = piece.read_bytes()
            except FileNotFoundError:
                return None
        return data if piece.name == self._name(piece.name.rpartition("-")[0], data) else None

    def begin(self, kept: Container[Path | None] = ()) -> None:
        """Make the folder this work's, with no pieces but those `kept`."""
        with explained(self.path):
            self.discard(kept)
            if self._read_label() != self._label:
                self._owner.seek(0)
                self._owner.truncate()
                self._owner.write(" ".join(self._label).encode())
                os.fsync(self._owner.fileno())

    def keep(self, kind: str, place: Place, data: bytes, durable: bool = True) -> Path:
        path = self.path / self._name(kind + "".join(f"-{n:05}" for n in place), data)
        with atomic_write(path, durable, expendable=True) as stream:
            stream.write(data)
        return path

    def remove(self, piece: Path | None) -> None:
        if piece is not None:
            with explained(self.path):
                patiently(lambda: piece.unlink(missing_ok=True))

    def discard(self, kept: Container[Path | None] = ()) -> None:
        with explained(self.path):
            remove_temporaries(self.path)
            for path in (*self._files(), *(self.path / name for name in _EARLIER_OWNERS)):
                if path not in kept:
                    self.remove(path)

    def close(self) -> None:
        """Let go of the folder, and remove it unless it holds work or somebody's own files."""
        if self.closed:
            return
        spent = False
        with suppress(OSError):
            if not self._files():
                remove_temporaries(self.path)
            spent = not (self._files() and self._read_label())
        with suppress(OSError):
            unlock(self._owner, self.path / _OWNER if spent else None)
            self.path.rmdir()

    def _claim(self, output: Path) -> io.FileIO:
        attempts = _ATTEMPTS
        while True:
            try:
                with suppress(FileExistsError):
                    self.path.mkdir()
                if self._is_somebody_elses():
                    raise TakenError(
                        f"{shown(self.path)} is in the way of the work folder, and gpufractal did "
                        "not make it; move it away, or save under another name"
                    )
                owner = locked(self.path / _OWNER)
            except OSError:  # A run that ends may be removing it.
                if not (attempts := attempts - 1):
                    raise
                time.sleep(_PAUSE)
                continue
            if owner is None:
                remedy = "wait for it to end, or save under another name"
                raise TakenError(f"another run is writing {shown(output)}; {remedy}")
            return owner

    def _is_somebody_elses(self) -> bool:
        try:
            names = {path.name for path in self.path.iterdir()}
        except NotADirectoryError:
            return True
        return names.isdisjoint((_OWNER, *_EARLIER_OWNERS)) and any(map(_is_piece, names))

    def _other_work(self, found: list[str]) -> TakenError:
        remedy = "save under another name"
        if len(found) != len(self._label) or found[0] != __version__:
            whose, remedy = "of another release of gpufractal", "finish it with that release"
        elif found[:-1] == self._label[:-1]:
            whose, remedy = f"encoded with {shown(found[-1])}", "give that as --codec"
        else:
            whose = f"on a different {self._work.noun}"
        return TakenError(
            f"{shown(self.path)} holds unfinished work {whose}; {remedy}, "
            "or discard that work with --restart (in Python, restart=True)"
        )

    def _read_label(self) -> list[str]:
        self._owner.seek(0)
        return self._owner.read(_LABEL_BYTES).decode(errors="replace").split()

    def _files(self) -> list[Path]:
        paths = patiently(lambda: list(self.path.iterdir()))
        return [path for path in paths if _is_piece(path.name)]

    def _name(self, stem: str, data: bytes) -> str:
        """The checksum covers the work and the place too, so that no stray piece can get in."""
        label = " ".join([*self._label, stem]).encode()
        return f"{stem}-{zlib.crc32(data, zlib.crc32(label)):08x}"


def _is_piece(name: str) -> bool:
    return bool(_PIECE.fullmatch(name) or _EARLIER_PIECE.fullmatch(name))
