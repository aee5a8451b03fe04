"""Finds the entries and formulas of a collection. Our own reader has no part in this."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_BLOCK = re.compile(r"(?:^|(?<=\}))[ \t]*+([^\s{}(]++)([^{}\n]*+)\s*+\{([^{}]*+)\}", re.MULTILINE)


@dataclass(frozen=True)
class Sample:
    path: Path
    name: str
    keys: dict[str, str]  # in the file's order

    @property
    def label(self) -> str:
        return f"{self.path.name}:{self.name}"

    @property
    def source(self) -> str:
        return f"{self.path}:{self.name}"

    @property
    def names_a_map(self) -> bool:
        return "map" in self.keys or self.keys.get("colors", "").startswith("@")

    def has(self, wanted: str) -> bool:
        """`wanted` is KEY or KEY=VALUE."""
        key, _, value = wanted.lower().partition("=")
        return key in self.keys and value in ("", self.keys[key].lower())

    def formula(self) -> tuple[str, str] | None:
        """Return the heading and body from the entry's file, the file it names, or any other."""
        name, file = (self.keys.get(key, "").lower() for key in ("formulaname", "formulafile"))
        others = sorted(self.path.parents[1].glob("*/*.[fF][rR][mM]"))
        others.sort(key=lambda path: path.name.lower() != file)
        places = [(self.path, f"frm:{name}"), *((path, name) for path in others)]
        return next((_named(path)[key] for path, key in places if key in _named(path)), None)


def _blocks(path: Path) -> Iterator[tuple[str, str, str]]:
    text = re.sub(r";.*", "", path.read_text(encoding="latin-1"))
    for name, heading, body in _BLOCK.findall(text):
        yield name, heading, re.sub(r"\\[ \t]*\n[ \t]*", "", body)


@cache
def _named(path: Path) -> dict[str, tuple[str, str]]:
    return {name.lower(): (heading, body) for name, heading, body in reversed([*_blocks(path)])}


def samples_in(folder: Path) -> list[Sample]:
    """Of two entries with one name in a file, Fractint reads the first."""
    found: dict[tuple[Path, str], Sample] = {}
    for path in sorted(folder.resolve().glob("*/*.[pP][aA][rR]")):
        for name, _, body in _blocks(path):
            if re.match(r"(?i)comment$|(frm|ifs|lsys):", name):
                continue
            keys: dict[str, str] = {}
            for word in body.split():
                key, _, value = word.partition("=")
                keys.pop(key.lower(), None)
                keys[key.lower()] = value
            if "type" in keys or "reset" in keys:
                found.setdefault((path, name.lower()), Sample(path, name, keys))
    return list(found.values())
