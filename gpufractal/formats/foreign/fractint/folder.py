"""The files and entries that a .par entry refers to."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in
from gpufractal.formats.text import read_text


def by_name(blocks: Iterable[EntryBlock]) -> dict[str, EntryBlock]:
    """Of two with one name, the first counts."""
    return {block.name.lower(): block for block in reversed(list(blocks))}


class Folder:
    """What lies beside one .par file, or within it. Each file is read once."""

    def __init__(self, path: Path, embedded: list[EntryBlock]) -> None:
        self.embedded = by_name(embedded)
        self._folder = path.absolute().parent
        self._texts: dict[Path, str] = {}
        self._blocks: dict[Path, dict[str, EntryBlock]] = {}

    @cached_property
    def _files(self) -> dict[str, Path]:
        with suppress(OSError):
            return {path.name.lower(): path for path in sorted(self._folder.iterdir())}
        return {}

    def find(self, name: str, ending: str) -> Path | None:
        """Go by the last part of a path, in any case, and follow no link out of the folder."""
        name = re.split(r"[/\\:]", name)[-1].lower()
        path = self._files.get(name if "." in name else name + ending)
        if path is None or not path.is_file():
            return None
        return path if path.resolve().parent == self._folder.resolve() else None

    def text(self, path: Path) -> str:
        if path not in self._texts:
            self._texts[path] = read_text(path)
        return self._texts[path]

    def blocks(self, path: Path) -> dict[str, EntryBlock]:
        if path not in self._blocks:
            self._blocks[path] = by_name(blocks_in(self.text(path)))
        return self._blocks[path]
