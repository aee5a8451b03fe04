"""A picture's finished rows: in memory while they are few and cheap, and then on disk."""

from __future__ import annotations

import dataclasses
import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpufractal.engines.task import Array
from gpufractal.errors import OutputError, warn
from gpufractal.formats.paths import shown, unused_paths
from gpufractal.rendering.posters.strips import Strip, pack, unpack
from gpufractal.rendering.unfinished import (
    TakenError,
    Work,
    WorkFolder,
    fingerprint,
    folder_beside,
)
from gpufractal.scene.scene import Scene

_BYTES_IN_MEMORY = 2**26
_SECONDS_AT_RISK = 10.0


class RowStore:
    """`done` rows from the top are finished, and `scene` has all that was worked out for them.

    If `new`, the work is not for `output` itself, but for a `name` like it that nobody else has.
    """

    def __init__(self, output: Path, scene: Scene, restart: bool, new: bool) -> None:
        self._output, self._given, self._restart, self._new = output, scene, restart, new
        self.scene, self.done, self.name = scene, 0, output
        self.folder: WorkFolder | None = None
        self._cautions: list[str] = []
        self._held: list[tuple[int, Array]] = []
        self._strips: list[tuple[int, int, Path]] = []
        self._notes: Path | None = None
        self._edition, self._noted = 0, False  # of the notes
        self._deadline = time.monotonic() + _SECONDS_AT_RISK

    @property
    def on_disk(self) -> bool:
        return bool(self._strips)

    def open(self) -> None:
        """Take up earlier work. A small picture that has none needs no folder yet."""
        image = self.scene.image
        size = image.size[0] * image.size[1] * (3 + image.transparent) * image.bits // 8
        first = next(unused_paths(self._output)) if self._new else self._output
        if size <= _BYTES_IN_MEMORY and not folder_beside(first).is_dir():
            return
        folder = self._claim()
        for (edition,), path in folder.pieces("notes").items():
            self._edition, self._notes = edition, path
        if self._notes is not None:
            self._recover(folder, json.loads(self._notes.read_bytes()))
        folder.begin({self._notes, *(path for *_, path in self._strips)})
        if size > _BYTES_IN_MEMORY or self.on_disk:
            self._deadline = 0

    def discard(self) -> None:
        if self.folder is not None:
            self.folder.discard()

    def close(self) -> None:
        if self.folder is not None:
            self.folder.close()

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
        """Claim the folder and move the rows there, if by now they would be missed."""
        if time.monotonic() >= self._deadline:
            if self.folder is None:
                self._claim().begin()
            while self._held:
                self._keep(pack(*self._held.pop(0)))

    def rows(self) -> Iterator[Array]:
        """Yield all the finished rows, from the top."""
        for top, bottom, path in self._strips:
            assert self.folder is not None
            if (data := self.folder.read(path)) is None:
                cause = f"finished rows have gone from {shown(self.folder.path)}"
                raise OutputError(f"{cause}; check that nothing else writes there")
            yield unpack(Strip(top, bottom, data), self.scene)
        yield from (rows for _, rows in self._held)

    def _claim(self) -> WorkFolder:
        work, names = Work("scene", fingerprint(self._given)), unused_paths(self._output)
        while self.folder is None:
            output = next(names) if self._new else self._output
            try:
                self.folder = WorkFolder(folder_beside(output), output, work, self._restart)
            except TakenError:
                if not self._new:
                    raise
            else:
                self.name = output
        return self.folder

    def _recover(self, folder: WorkFolder, notes: dict[str, Any]) -> None:
        self.scene = Scene.from_toml(notes["scene"])
        for (top, bottom), path in folder.pieces("rows").items():
            if top == self.done:
                self._strips.append((top, bottom, path))
                self.done = bottom
        for caution in notes["cautions"]:
            self.caution(caution)

    def _keep(self, strip: Strip) -> None:
        folder = self.folder
        assert folder is not None
        if not self._noted:
            notes = json.dumps({"cautions": self._cautions, "scene": self.scene.to_toml()})
            self._edition += 1
            spent, self._notes = self._notes, folder.keep("notes", (self._edition,), notes.encode())
            folder.remove(spent)
            self._noted = True
        # Waiting for the disk is needless: a strip that a power cut spoils fails its checksum.
        place = strip.top, strip.bottom
        self._strips.append((*place, folder.keep("rows", place, strip.data, durable=False)))
