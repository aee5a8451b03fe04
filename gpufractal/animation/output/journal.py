"""A GIF, WebP or video in the making, kept in a work folder beside it.

The folder holds the finished segments. A later run starts again at the first one that is missing,
and so makes the same bytes.
"""

from pathlib import Path

from gpufractal.errors import InputError
from gpufractal.formats.atomic import KeptElsewhereError, atomic_write, check_destination, explained
from gpufractal.formats.frame_format import Encoder, FrameFormat
from gpufractal.formats.movies import MovieFormat
from gpufractal.formats.paths import shown
from gpufractal.rendering.results import Picture
from gpufractal.rendering.unfinished import Work, WorkFolder, folder_beside
from gpufractal.scene.scene import Scene


class Journal:
    _encoder: Encoder

    def __init__(
        self, path: Path, format: MovieFormat, scene: Scene, animation: str, restart: bool
    ) -> None:
        """Claim the work folder, or refuse it. Earlier work is not changed yet."""
        self._path, self._format, self._scene = path, format, scene
        self.backlog = format.encoder_type.backlog
        self._segments: list[Path] = []
        self._state: Path | None = None
        self._next = 0
        self._hurried = False
        check_destination(path)
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {shown(path)}: an animation needs an ordinary file")
        work = Work("animation", animation, *([format.codec.name] if format.codec else []))
        self._folder = WorkFolder(folder_beside(path), path, work, restart)

    def begin(self, count: int, fps: float, wanted: range) -> list[int]:
        """Return the frames that are still to be rendered."""
        image = self._scene.image
        self._encoder = self._format.encoder(
            FrameFormat(image.size, 3 + image.transparent, count, fps)
        )
        self._recover()
        self._folder.begin({*self._segments, self._state})
        return list(range(self._next, count))

    def add(self, index: int, frame: Picture | bytes) -> None:
        """Encode the next frame, and save the segment if it ends one."""
        if self._hurried:
            return
        assert index == self._next and isinstance(frame, Picture)
        encoder = self._encoder
        encoder.add(index, frame.pixels)
        self._next += 1
        if self._next % encoder.segment_frames and self._next < encoder.frame_format.count:
            return
        number, segment = len(self._segments), encoder.cut()
        if self._folder.closed:  # After a second Ctrl-C, it may be another run's by now.
            return
        self._segments.append(self._folder.keep("segment", (number,), segment))
        if state := encoder.state():
            spent, self._state = self._state, self._folder.keep("state", (number,), state)
            self._folder.remove(spent)

    def hurry(self) -> None:
        """From now on drop the frames. The next run renders them again."""
        self._hurried = True

    def finish(self) -> None:
        try:
            with atomic_write(self._path, scratch=self._folder.path) as stream:
                self._encoder.join(stream, self._segments, self._scene.to_toml())
        except KeptElsewhereError:
            self._folder.discard()
            raise
        self._folder.discard()

    def close(self) -> None:
        try:
            if hasattr(self, "_encoder"):
                self._encoder.close()
        finally:
            self._folder.close()

    def _recover(self) -> None:
        segments, states = self._folder.pieces("segment"), self._folder.pieces("state")
        done = next(number for number in range(len(segments) + 1) if (number,) not in segments)
        if self._encoder.state():
            done = max((number + 1 for (number,) in states if number < done), default=0)
            if done:
                self._state = states[done - 1,]
                with explained(self._state):
                    self._encoder.restore(self._state.read_bytes())
        count = self._encoder.frame_format.count
        self._segments = [segments[number,] for number in range(done)]
        self._next = min(done * self._encoder.segment_frames, count)
