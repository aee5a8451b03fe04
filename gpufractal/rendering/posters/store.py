"""A picture's finished rows: in memory while they are few and cheap, and then on disk."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Iterator
from pathlib import Path

from gpufractal.engines.task import Array
from gpufractal.errors import OutputError, warn
from gpufractal.formats.paths import shown
from gpufractal.rendering.posters.folder import WorkFolder
from gpufractal.rendering.posters.strips import Strip, pack, unpack
from gpufractal.scene.scene import Scene

_BYTES_IN_MEMORY = 2**26
_SECONDS_AT_RISK = 10.0


class RowStore:
    """`done` rows from the top are finished, and `scene` has all that was worked out for them."""

    def __init__(self, output: Path, scene: Scene, restart: bool) -> None:
        self.folder = WorkFolder(output, scene)
        self.scene, self.done, self.on_disk = scene, 0, False
        self._cautions: list[str] = []
        self._held: list[tuple[int, Array]] = []
        self._noted = False
        image = scene.image
        size = image.size[0] * image.size[1] * (3 + image.transparent) * image.bits // 8
        self._deadline = time.monotonic() + (size <= _BYTES_IN_MEMORY) * _SECONDS_AT_RISK
        if restart:
            self.folder.discard()
        elif notes := self.folder.notes():
            self.scene, self.on_disk, self._deadline = notes[0], True, 0
            self.folder.discard_half_written()
            self.done = max((strip.bottom for strip in self.folder.strips()), default=0)
            for caution in notes[1]:
                self.caution(caution)

    def caution(self, message: str) -> None:
        """Warn once, and again whenever the work is continued."""
        if message not in self._cautions:
            self._cautions.append(message)
            self._noted = False
            warn(message)

    def learn(self, recorded: Scene) -> None:
        known = {entry.key for entry in self.scene.record}
        if new := [entry for entry in recorded.record if entry.key not in known]:
            # The order of the record shows in the file, so it is that of an unbroken run.
            later = {entry.key for entry in recorded.record}
            whole = recorded.record if known <= later else (*self.scene.record, *new)
            self.scene, self._noted = dataclasses.replace(self.scene, record=whole), False

    def add(self, top: int, rows: Array) -> None:
        assert top == self.done, "rows come in order"
        self._held.append((top, rows))
        self.done += len(rows)
        self.secure()

    def add_strip(self, strip: Strip) -> None:
        if self.on_disk:
            self._keep(strip)
            self.done = strip.bottom
        else:
            self.add(strip.top, unpack(strip, self.scene))

    def secure(self) -> None:
        """Move the rows to the disk, if by now they would be missed."""
        if time.monotonic() >= self._deadline:
            while self._held:
                self._keep(pack(*self._held.pop(0)))

    def rows(self) -> Iterator[Array]:
        """Yield all the finished rows, from the top."""
        if not self.on_disk:
            yield from (rows for _, rows in self._held)
            return
        read = 0
        for strip in self.folder.strips():
            read = strip.bottom
            yield unpack(strip, self.scene)
        if read < self.done:
            cause = f"finished rows have gone from {shown(self.folder.path)}"
            raise OutputError(f"{cause}; check that nothing else writes there")

    def _keep(self, strip: Strip) -> None:
        if not self._noted:
            self.folder.keep_notes(self.scene, self._cautions)
            self._noted = self.on_disk = True
        self.folder.keep(strip)
