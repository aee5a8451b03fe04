"""A GIF, WebP or video in the making, kept in a work folder beside it.

The folder holds the finished segments. A later run starts again at the first one that is missing,
and so makes the same bytes.
"""

import re
import zlib
from contextlib import suppress
from pathlib import Path

from gpufractal.animation.lock import locked
from gpufractal.errors import InputError
from gpufractal.formats.atomic import atomic_write, check_destination, explained, remove_temporaries
from gpufractal.formats.movies import MovieFormat
from gpufractal.formats.paths import shown
from gpufractal.formats.reel import Encoder, Reel
from gpufractal.rendering.results import Picture
from gpufractal.scene.scene import Scene

_OWNER = "gpufractal-animation"
"""The file that holds the lock, and a label: the layout, the fingerprint and the codec."""
_LAYOUT = "segments"
_LABEL_BYTES = 256
# Earlier releases left frames too. Those count as work, and --restart removes them.
_PIECE = re.compile(r"(segment|state)-(\d+)-[0-9a-f]{8}|frame-\d+\.png")


class Journal:
    _encoder: Encoder

    def __init__(
        self, path: Path, format: MovieFormat, scene: Scene, animation: str, restart: bool
    ) -> None:
        """Claim the work folder, or refuse it. Earlier work is not changed yet."""
        self._path, self._format, self._scene = path, format, scene
        self._label = [_LAYOUT, animation, *([format.codec.name] if format.codec else [])]
        self._restart = restart
        self.backlog = format.encoder_type.backlog
        self._segments: list[Path] = []
        self._state: Path | None = None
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
            self._remove_all_but({*self._segments, self._state})
            if self._read_label() != self._label:
                self._owner.seek(0)
                self._owner.truncate()
                self._owner.write(" ".join(self._label).encode())
        return list(range(self._next, count))

    def add(self, index: int, frame: Picture | bytes) -> None:
        """Encode the next frame, and save the segment if it ends one."""
        if self._hurried:
            return
        assert index == self._next and isinstance(frame, Picture)
        encoder = self._encoder
        encoder.add(index, frame.pixels)
        self._next += 1
        if self._next % encoder.segment_frames and self._next < encoder.reel.count:
            return
        number, segment = len(self._segments), encoder.cut()
        if self._owner.closed:  # After a second Ctrl-C, the folder may be another run's by now.
            return
        self._segments.append(self._save("segment", number, segment))
        if state := encoder.state():
            spent, self._state = self._state, self._save("state", number, state)
            if spent is not None:
                with explained(self._folder):
                    spent.unlink(missing_ok=True)

    def hurry(self) -> None:
        """From now on drop the frames. The next run renders them again."""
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
        found = self._read_label()
        if found == self._label or self._restart or not self._pieces():
            return
        self._owner.close()
        if found[:1] != [_LAYOUT]:
            whose, remedy = "of another release of gpufractal", "finish it with that release"
        elif found[:-1] == self._label[:-1] and self._format.codec:
            whose, remedy = f"encoded with {shown(found[-1])}", "give that as --codec"
        else:
            whose, remedy = "on a different animation", "save under another name"
        raise InputError(
            f"{shown(self._folder)} holds work {whose}; "
            f"{remedy}, or add --restart to discard that work"
        )

    def _read_label(self) -> list[str]:
        self._owner.seek(0)
        return self._owner.read(_LABEL_BYTES).decode(errors="replace").split()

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

    def _save(self, kind: str, number: int, data: bytes) -> Path:
        path = self._folder / f"{kind}-{number:05}-{_checksum(data)}"
        with atomic_write(path) as stream:
            stream.write(data)
        return path

    def _pieces(self) -> list[Path]:
        return [path for path in self._folder.iterdir() if _PIECE.fullmatch(path.name)]

    def _remove_all_but(self, kept: set[Path | None]) -> None:
        remove_temporaries(self._folder)
        for path in self._pieces():
            if path not in kept:
                path.unlink()


def _checksum(data: bytes) -> str:
    return f"{zlib.crc32(data):08x}"
