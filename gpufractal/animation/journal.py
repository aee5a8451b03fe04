"""A GIF, WebP or video in the making, kept in a work folder beside it.

A frame is saved there as a PNG until its segment is. A later run encodes those frames again from
the segment's start, so that it makes the same bytes, and renders none of them twice.
"""

import io
import re
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from gpufractal.animation.lock import locked
from gpufractal.animation.stamp import frame_name, is_intact, stamped_png
from gpufractal.errors import InputError
from gpufractal.formats.atomic import atomic_write, check_destination, explained, remove_temporaries
from gpufractal.formats.movies import MovieFormat
from gpufractal.formats.paths import shown
from gpufractal.formats.reel import Encoder, Pixels, Reel
from gpufractal.rendering.results import Picture
from gpufractal.scene.scene import Scene

_OWNER = "gpufractal-animation"
"""The file that holds the animation's fingerprint, and the lock."""
_PIECE = re.compile(r"(segment|state)-(\d+)-[0-9a-f]{8}|frame-\d+\.png")


class Journal:
    _encoder: Encoder

    def __init__(
        self, path: Path, format: MovieFormat, scene: Scene, animation: str, restart: bool
    ) -> None:
        """Claim the work folder, or refuse it. Earlier work is not changed yet."""
        self._path, self._format, self._scene = path, format, scene
        self._animation, self._restart = animation, restart
        self._segments: list[Path] = []
        self._state: Path | None = None
        self._waiting: set[int] = set()
        self._next = 0
        self._hurried = False
        check_destination(path)
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {shown(path)}: an animation needs an ordinary file")
        target = path.resolve()
        self._folder = target.with_name(f"{target.name}.unfinished")
        with explained(self._folder):
            self._claim()

    def begin(self, count: int, fps: float, wanted: range) -> list[int]:
        """Return the frames that are still to be rendered."""
        image = self._scene.image
        self._encoder = self._format.encoder(Reel(image.size, 3 + image.transparent, count, fps))
        with explained(self._folder):
            if not self._restart:
                self._recover()
            self._remove_all_but({*self._segments, *map(self._frame, self._waiting), self._state})
            if self._owner.read(64) != self._animation.encode():
                self._owner.seek(0)
                self._owner.truncate()
                self._owner.write(self._animation.encode())
        return [index for index in range(self._next, count) if index not in self._waiting]

    def catch_up(self) -> None:
        """Encode the saved frames whose turn it is."""
        from PIL import Image

        while self._next in self._waiting and not self._hurried:
            with explained(self._folder):
                data = self._frame(self._next).read_bytes()
            self._encode(np.asarray(Image.open(io.BytesIO(data))))

    def add(self, index: int, frame: Picture | bytes) -> None:
        data = frame if isinstance(frame, bytes) else stamped_png(frame, index, self._animation)
        # A power cut can only damage it, and then its checksums have it rendered again.
        with atomic_write(self._frame(index), durable=False) as stream:
            stream.write(data)
        self._waiting.add(index)
        if index == self._next and isinstance(frame, Picture) and not self._hurried:
            self._encode(frame.pixels)
        self.catch_up()

    def hurry(self) -> None:
        """From now on only save the frames. The next run encodes them."""
        self._hurried = True

    def finish(self) -> None:
        with atomic_write(self._path, scratch=self._folder) as stream:
            self._encoder.join(stream, self._segments, self._scene.to_toml())
        with explained(self._folder):
            self._remove_all_but(set())

    def close(self) -> None:
        """Let go of the work folder, and remove it unless it holds work."""
        if hasattr(self, "_encoder"):
            self._encoder.close()
        with suppress(OSError), self._owner:
            if not self._pieces():
                remove_temporaries(self._folder)
                self._owner.close()  # Windows removes no open file.
                (self._folder / _OWNER).unlink()
                self._folder.rmdir()

    def _claim(self) -> None:
        owner = self._folder / _OWNER
        if not self._folder.exists():
            self._folder.mkdir(exist_ok=True)
        if not self._folder.is_dir() or (any(self._folder.iterdir()) and not owner.exists()):
            raise InputError(
                f"{shown(self._folder)} is in the way of the work folder, and gpufractal did not "
                "make it; move it away, or save under another name"
            )
        self._owner = locked(owner, f"another run is writing {shown(self._path)}")
        same = self._owner.read(64) == self._animation.encode()
        self._owner.seek(0)
        if self._pieces() and not (same or self._restart):
            self._owner.close()
            raise InputError(
                f"{shown(self._folder)} holds work on a different animation; "
                "save under another name, or add --restart to discard that work"
            )

    def _recover(self) -> None:
        found: dict[str, dict[int, Path]] = {"segment": {}, "state": {}}
        for path in self._pieces():
            kind, *rest = path.name.split("-")
            if kind in found and rest[1] == _checksum(path.read_bytes()):
                found[kind][int(rest[0])] = path
        segments, states = found["segment"], found["state"]
        done = next(number for number in range(len(segments) + 1) if number not in segments)
        if self._encoder.state():
            done = max((number + 1 for number in states if number < done), default=0)
            if done:
                self._state = states[done - 1]
                self._encoder.restore(self._state.read_bytes())
        count = self._encoder.reel.count
        self._segments = [segments[number] for number in range(done)]
        self._next = min(done * self._encoder.segment_frames, count)
        rest_of_film = range(self._next, count)
        self._waiting = {n for n in rest_of_film if is_intact(self._frame(n), n, self._animation)}

    def _encode(self, pixels: Pixels) -> None:
        encoder = self._encoder
        encoder.add(self._next, pixels)
        self._waiting.remove(self._next)
        self._next += 1
        if self._next % encoder.segment_frames and self._next < encoder.reel.count:
            return
        number = len(self._segments)
        spent = [self._frame(n) for n in range(number * encoder.segment_frames, self._next)]
        self._segments.append(self._save("segment", number, encoder.cut()))
        if state := encoder.state():
            spent += [self._state] if self._state else []
            self._state = self._save("state", number, state)
        with explained(self._folder):
            for path in spent:
                path.unlink(missing_ok=True)

    def _save(self, kind: str, number: int, data: bytes) -> Path:
        path = self._folder / f"{kind}-{number:05}-{_checksum(data)}"
        with atomic_write(path) as stream:
            stream.write(data)
        return path

    def _frame(self, index: int) -> Path:
        return self._folder / frame_name(index, self._encoder.reel.count)

    def _pieces(self) -> list[Path]:
        return [path for path in self._folder.iterdir() if _PIECE.fullmatch(path.name)]

    def _remove_all_but(self, kept: set[Path | None]) -> None:
        remove_temporaries(self._folder)
        for path in self._pieces():
            if path not in kept:
                path.unlink()


def _checksum(data: bytes) -> str:
    return f"{zlib.crc32(data):08x}"
