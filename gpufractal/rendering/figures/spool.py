"""Rows that wait in a temporary file."""

from __future__ import annotations

import os
from typing import IO

from gpufractal.engines.task import Array
from gpufractal.rendering.posters.strips import Strip, pack, unpack
from gpufractal.scene.scene import Scene


class Spool:
    """Takes the rows of `scene`, and packs at most `step` together. Several may share a file."""

    def __init__(self, file: IO[bytes], scene: Scene, step: int) -> None:
        self._file, self._scene, self._step = file, scene, step
        self._parts: list[tuple[int, int, int, int]] = []  # top, bottom, offset and length

    def add(self, top: int, rows: Array) -> None:
        for first in range(0, len(rows), self._step):
            strip = pack(top + first, rows[first : first + self._step])
            offset = self._file.seek(0, os.SEEK_END)
            self._parts.append((strip.top, strip.bottom, offset, self._file.write(strip.data)))

    def read_into(self, target: Array, top: int) -> None:
        """Fill in the rows that exist, of a target that begins at row `top`."""
        for first, end, offset, length in self._parts:
            if (low := max(first, top)) < (high := min(end, top + len(target))):
                self._file.seek(offset)
                rows = unpack(Strip(first, end, self._file.read(length)), self._scene)
                target[low - top : high - top] = rows[low - first : high - first]
