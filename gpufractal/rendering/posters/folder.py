"""The folder beside a poster in which its finished rows outlive the process."""

from __future__ import annotations

import hashlib
import json
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gpufractal.errors import InputError, OutputError
from gpufractal.formats.atomic import atomic_write
from gpufractal.formats.paths import shown
from gpufractal.rendering.posters.strips import Strip
from gpufractal.scene.scene import Scene
from gpufractal.version import __version__

_NOTES = "gpufractal-poster.json"
_STRIP = re.compile(r"rows-(\d{6})-(\d{6})\.strip")
_TEMPORARY = re.compile(r"\.gpufractal-[0-9a-f]{16}\.tmp")
_LONGEST_NAME = 200  # bytes, which leaves room for our ending


class WorkFolder:
    """Nothing is written before `keep_notes`, and no file but ours is ever touched."""

    def __init__(self, output: Path, scene: Scene) -> None:
        name = output.name
        if len(encoded := os.fsencode(name)) > _LONGEST_NAME:
            name = f"{name[:40]}-{zlib.crc32(encoded):08x}"
        self.path = output.with_name(f"{name}.unfinished")
        self._identity = hashlib.sha256(f"{__version__}\n{scene.to_toml()}".encode()).hexdigest()

    def notes(self) -> tuple[Scene, list[str]] | None:
        """Return the worked-out scene and the warnings of an earlier run of the same scene."""
        try:
            notes = json.loads((self.path / _NOTES).read_bytes())
            if notes["identity"] == self._identity:
                return Scene.from_toml(notes["scene"]), [str(c) for c in notes["cautions"]]
            same_release = notes["version"] == __version__
            whose = "of a different scene" if same_release else "of another gpufractal release"
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (ValueError, KeyError, TypeError):
            whose = "that is damaged"
        raise InputError(
            f"{shown(self.path)} holds unfinished work {whose}; "
            "discard it with --restart (in Python, restart=True), or save under another name"
        )

    def keep_notes(self, recorded: Scene, cautions: list[str]) -> None:
        self.notes()  # another process may have begun meanwhile
        try:
            self.path.mkdir(exist_ok=True)
        except OSError as error:
            remedy = "move what is in the way, free some space or save elsewhere"
            cause = f"cannot make the folder {shown(self.path)}: {error.strerror}"
            raise OutputError(f"{cause}; {remedy}") from error
        notes = {"identity": self._identity, "version": __version__, "cautions": cautions}
        with atomic_write(self.path / _NOTES) as stream:
            stream.write(json.dumps({**notes, "scene": recorded.to_toml()}, indent=1).encode())

    def keep(self, strip: Strip) -> None:
        # Waiting for the disk is needless: a strip that a power cut spoils fails its checksum.
        with atomic_write(self._file(strip.top, strip.bottom), durable=False) as stream:
            stream.write(self._checksum(strip))
            stream.write(strip.data)

    def strips(self) -> Iterator[Strip]:
        """Yield the intact strips from the top, as far as the first gap."""
        found = filter(None, (_STRIP.fullmatch(path.name) for path in self._files()))
        done = 0
        for top, bottom in sorted((int(match[1]), int(match[2])) for match in found):
            if top == done:
                content = self._file(top, bottom).read_bytes()
                strip = Strip(top, bottom, content[4:])
                if content[:4] == self._checksum(strip):
                    done = bottom
                    yield strip

    def discard_half_written(self) -> None:
        self._remove(_TEMPORARY)

    def discard(self) -> None:
        if self.path.is_dir():
            self._remove(_TEMPORARY)
            self._remove(_STRIP)
            (self.path / _NOTES).unlink(missing_ok=True)
            with suppress(OSError):  # somebody's own files are in it
                self.path.rmdir()

    def _remove(self, pattern: re.Pattern[str]) -> None:
        for path in self._files():
            if pattern.fullmatch(path.name):
                path.unlink(missing_ok=True)

    def _files(self) -> list[Path]:
        return list(self.path.iterdir()) if self.path.is_dir() else []

    def _file(self, top: int, bottom: int) -> Path:
        return self.path / f"rows-{top:06}-{bottom:06}.strip"

    def _checksum(self, strip: Strip) -> bytes:
        """It covers the scene and the place too, so that no stray strip can get in."""
        label = f"{self._identity} {strip.top} {strip.bottom}".encode()
        return zlib.crc32(strip.data, zlib.crc32(label)).to_bytes(4)
