"""The files and entries that a .par entry refers to."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from gpufractal.errors import InputError, quoted
from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in
from gpufractal.formats.foreign.search_path import folders_for
from gpufractal.formats.text import read_text

MAX_SEARCHED_FILES, MAX_SEARCHED_BYTES = 5000, 64 << 20  # for an entry that its file lacks
WHERE = "beside this file, in a sibling folder or in one given by --search-path"
Splitter = Callable[[str], Iterable[EntryBlock]]


def by_name(blocks: Iterable[EntryBlock]) -> dict[str, EntryBlock]:
    """Of two with one name, the first counts."""
    return {block.name.lower(): block for block in reversed(list(blocks))}


class Folder:
    """What lies within one .par file, around it and on the search path. Each file is read once."""

    def __init__(self, path: Path, embedded: list[EntryBlock]) -> None:
        self.embedded = by_name(embedded)
        self._folders = folders_for(path)
        self._listings: dict[Path, dict[str, Path]] = {}
        self._texts: dict[Path, str] = {}
        self._folded: dict[Path, str] = {}
        self._blocks: dict[tuple[Path, Splitter], dict[str, EntryBlock]] = {}

    def find(self, name: str, ending: str) -> Path | None:
        """Go by the last part of a path, in any case."""
        return next(self._named(name, ending), None)

    def text(self, path: Path) -> str:
        if path not in self._texts:
            self._texts[path] = read_text(path)
        return self._texts[path]

    def blocks(self, path: Path, split: Splitter = blocks_in) -> dict[str, EntryBlock]:
        if (path, split) not in self._blocks:
            self._blocks[path, split] = by_name(split(self.text(path)))
        return self._blocks[path, split]

    def entry(
        self, name: str, file: str, ending: str, prefix: str, split: Splitter = blocks_in
    ) -> tuple[EntryBlock, str]:
        """Return an entry, and its file for messages. In a .par file its name has the `prefix`.

        Look in the .par itself, then in the files named `file`, then in all with the ending.
        """
        key = name.lower()
        if block := self.embedded.get(prefix + key):
            return block, "this file"
        for path in self._named(file, ending):
            try:
                blocks = self.blocks(path, split)
            except InputError as error:
                raise InputError(f"in {quoted(path.name)}, {error}") from None
            if block := blocks.get(prefix + key if path.suffix.lower() == ".par" else key):
                return block, quoted(path.name)
        size, remedy = 0, f"put {quoted(file)} with that entry {WHERE}"
        for count, path in enumerate(self._all(ending) if key else ()):
            with suppress(InputError, OSError):  # a file that nobody named may be anything
                if count >= MAX_SEARCHED_FILES or size > MAX_SEARCHED_BYTES:
                    limits = f"{MAX_SEARCHED_FILES:,} files or {MAX_SEARCHED_BYTES >> 20} MiB"
                    remedy = f"the search of other files ends after {limits}, so {remedy}"
                    break
                size += path.stat().st_size
                if self._mentions(path, key) and (block := self.blocks(path, split).get(key)):
                    return block, quoted(path.name)
        raise InputError(f"there is no entry {quoted(name)}; {remedy}")

    def _mentions(self, path: Path, key: str) -> bool:
        if path not in self._folded:
            self._folded[path] = self.text(path).lower()
        return key in self._folded[path]

    def _named(self, name: str, ending: str) -> Iterator[Path]:
        """Away from the .par, only the usual endings are opened."""
        name = re.split(r"[/\\:]", name)[-1].lower()
        name = name if "." in name else name + ending
        for folder in self._folders if name.endswith((ending, ".par")) else self._folders[:1]:
            if (path := self._listing(folder).get(name)) and _stays_in(folder, path):
                yield path

    def _all(self, ending: str) -> Iterator[Path]:
        for folder in self._folders:
            for name, path in self._listing(folder).items():
                if name.endswith(ending) and _stays_in(folder, path):
                    yield path

    def _listing(self, folder: Path) -> dict[str, Path]:
        if folder not in self._listings:
            self._listings[folder] = {}
            with suppress(OSError):
                self._listings[folder] = {p.name.lower(): p for p in sorted(folder.iterdir())}
        return self._listings[folder]


def _stays_in(folder: Path, path: Path) -> bool:
    """Whether it is a plain file, and no link out of the folder."""
    return os.path.isfile(path) and path.resolve().parent == folder  # noqa: PTH113
