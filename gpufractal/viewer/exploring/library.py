"""What the browser offers: presets, a folder's files, a file's entries, and bookmarks."""

from __future__ import annotations

import os
import re
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from gpufractal.errors import FractalError, InputError
from gpufractal.formats.atomic import explained, move_to_unused, write_new
from gpufractal.formats.foreign.readers import SCENE_ENDINGS
from gpufractal.formats.palettes.files import ENDINGS
from gpufractal.formats.paths import shown
from gpufractal.formats.presets import preset_entries
from gpufractal.formats.sources import entry_titles
from gpufractal.scene.scene import Scene
from gpufractal.viewer.exploring.works import recent_works, state_folder

_FIRST_KINDS = ("escape", "flame", "newton")
_ENDINGS = tuple({".toml", ".svg", *SCENE_ENDINGS, *ENDINGS} - {".txt"})
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]+')  # of files, on some system
_LONGEST_NAME = 60
FOLDERS = "Folders"


class Card(NamedTuple):
    title: str
    source: str  # for `load`, unless it is a folder
    group: str = ""
    description: str = ""
    changed: float = 0.0  # when its file was


class Contents(NamedTuple):
    path: Path
    cards: Sequence[Card] = ()
    is_file: bool = False
    failure: str = ""


@cache
def preset_cards() -> list[Card]:
    """In each kind, those that others are named after come first, and the slow deep ones last."""
    cards = [Card(e["name"], e["name"], e["kind"], e["description"]) for e in preset_entries()]
    ranks = {kind: rank for rank, kind in enumerate(_FIRST_KINDS)}
    namesakes = Counter(card.title.partition("-")[0] for card in cards)
    cards.sort(key=lambda card: (card.title.startswith("deep-"), -max(namesakes[card.title], 1)))
    return sorted(cards, key=lambda card: (ranks.get(card.group, len(ranks)), card.group))


def recent_cards() -> list[Card]:
    return [
        Card(work.name, str(work.path), group, _when(work.changed), work.changed)
        for shelf, group in (("works", "Works"), ("views", "Places that you moved to"))
        for work in recent_works(shelf)
    ]


def grouped(cards: Iterable[Card], search: str = "") -> dict[str, list[Card]]:
    """Keep the cards that mention every word. Those that are named so come first."""
    words, groups = search.casefold().split(), dict[str, list[Card]]()
    if words:
        texts = ((c, f"{c.title} {c.group} {c.description}".casefold()) for c in cards)
        found, wanted = [c for c, text in texts if all(w in text for w in words)], "-".join(words)
        names = {c: "-".join(c.title.casefold().split()) for c in found}
        cards = sorted(found, key=lambda c: (names[c] != wanted, wanted not in names[c]))
    for card in cards:
        groups.setdefault(card.group, []).append(card)
    return groups


def listed(path: Path) -> Contents:
    """Return a folder's files, or a file's entries. No entry is read yet."""
    try:
        if path.is_dir():
            return Contents(path, _files_in(path))
        if not path.is_file():
            raise InputError(f"there is no file or folder {shown(path)}; check the name")
        return Contents(path, _entries_of(path), is_file=True)
    except FractalError as error:
        return Contents(path, failure=str(error))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        return Contents(path, failure=f"cannot read {shown(path)}: {cause}; choose another")


def _files_in(folder: Path) -> list[Card]:
    cards = []
    with os.scandir(folder) as entries:
        for entry in (entry for entry in entries if not entry.name.startswith(".")):
            with suppress(OSError):
                if entry.is_dir():
                    cards.append(Card(entry.name, entry.path, FOLDERS))
                elif entry.name.lower().endswith(_ENDINGS) and entry.is_file():
                    changed = entry.stat().st_mtime
                    cards.append(Card(entry.name, entry.path, "Files", _when(changed), changed))
    return sorted(cards, key=lambda card: (card.group != FOLDERS, card.title.casefold()))


def _entries_of(path: Path) -> list[Card]:
    titles, changed, cards = entry_titles(path), path.stat().st_mtime, []
    names = {name.strip() for name, _ in titles}
    for index, (name, description) in enumerate(titles, 1):
        number = str(index)  # since names may repeat
        while number in names:  # but a name would win over a number
            number = f"0{number}"
        source = f"{path}:{number}" if len(titles) > 1 else str(path)
        cards.append(Card(name.strip() or str(index), source, "Entries", description, changed))
    return cards


def _when(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M", time.localtime(max(seconds, 0)))


class Lister:
    """Lists on a thread, since a file may be long and a disk slow. Only the last request counts."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._answers: list[Contents] | None = None

    @property
    def busy(self) -> bool:
        return self._answers is not None

    def ask(self, path: Path) -> None:
        answers = self._answers = []

        def work() -> None:
            try:
                answers.append(listed(path))
            except Exception as error:  # or the browser would wait for ever
                answers.append(Contents(path, failure=f"cannot list {shown(path)}: {error!r}"))
            if answers is self._answers:
                self._wake()

        threading.Thread(target=work, daemon=True).start()

    def cancel(self) -> None:
        self._answers = None

    def answer(self) -> Contents | None:
        if not self._answers:
            return None
        (listing,), self._answers = self._answers, None
        return listing


class Bookmarks:
    """Scene files under their names. None ever replaces another."""

    def __init__(self) -> None:
        self.folder = state_folder().absolute() / "bookmarks"
        self.deleted: list[tuple[str, bytes]] = []

    def cards(self) -> list[Card]:
        files = (card for card in listed(self.folder).cards if card.title.endswith(".toml"))
        cards = (card._replace(title=Path(card.title).stem, group="") for card in files)
        return sorted(cards, key=lambda card: -card.changed)

    def add(self, scene: Scene, name: str) -> Path:
        return self._write(name, scene.to_toml().encode())

    def rename(self, path: Path, name: str) -> Path:
        if (wanted := self._path_for(name)) == path:
            return path
        with explained(wanted):
            return move_to_unused(path, wanted)

    def delete(self, path: Path) -> None:
        with explained(path):
            content = path.read_bytes()
            path.unlink()
        self.deleted.append((path.stem, content))

    def restore(self) -> None:
        """Bring back the one that was deleted last."""
        self._write(*self.deleted[-1])
        self.deleted.pop()

    def _write(self, name: str, content: bytes) -> Path:
        with explained(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
        return write_new(self._path_for(name), lambda stream: stream.write(content))

    def _path_for(self, name: str) -> Path:
        stem = _NOT_IN_NAMES.sub("-", name)[:_LONGEST_NAME].strip(" .")
        return self.folder / f"{stem or 'bookmark'}.toml"
