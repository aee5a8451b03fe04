"""Fractint's .l files of L-systems."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from gpufractal.errors import quoted
from gpufractal.formats.foreign.entries import Entry, Imported, LineError
from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in, doubts_about
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.systems.shapes.lsystem.fractint_turtle import RESERVED
from gpufractal.systems.shapes.lsystem.system import MAX_SYMBOLS

_STATEMENT = re.compile(r"(angle|axiom|[^\s=])(?:\s*+=|\s|$)(.*)", re.DOTALL)
_STEPS = re.compile(r"\+?([0-9]{1,9})(?:[.,]0*)?")
_DECIMAL_COMMA = re.compile(r"([\\/@][iq]{0,2}[0-9]*+),(?=[0-9])")
_FEWEST_STEPS, _MOST_STEPS = 3, 50


def entries(text: str, path: Path) -> list[Entry]:
    blocks = [block for block in blocks_in(text) if not _is_preface(block)]
    doubts = doubts_about(blocks)
    return [Entry(b.name, b.line, partial(from_block, b), b.comment, doubts=doubts) for b in blocks]


def _is_preface(block: EntryBlock) -> bool:
    """Authors leave notes in an entry that has no axiom, to be seen in Fractint's menu."""
    axioms = (re.match(r"(?i)\s*+axiom[\s=]++\S", text) for _, text in block.lines)
    return block.name.lower() == "readme" and not any(axioms)


def from_block(block: EntryBlock, depth: int | None = None) -> Imported:
    words: dict[str, str] = {}
    steps, length = 0, 0
    for line, text in block.body():
        key, word = _statement(line, text)
        if key == "angle":
            steps = _steps(line, word)
        else:  # a second rule continues the first, but a second axiom replaces it
            words[key] = ("" if key == "axiom" else words.get(key, "")) + word
        if (length := length + len(key) + len(word)) > MAX_SYMBOLS:
            raise LineError(line, f"the entry has over {MAX_SYMBOLS:,} symbols; shorten it")
    if not words.get("axiom"):
        raise LineError(block.line, "the entry has no axiom; add a line such as `Axiom F`")
    if not steps:
        raise LineError(block.line, "the entry has no angle; add `Angle 4` for right angles")
    words = {key: _paired(_DECIMAL_COMMA.sub(r"\1.", word)) for key, word in words.items()}
    system = {
        "kind": "lsystem",
        "turtle": "fractint",
        "axiom": words.pop("axiom"),
        "rules": words,
        "angle": f"360/{steps}" if 360 % steps else 360 // steps,
        "depth": AUTO if depth is None else depth,
    }
    return Imported(Scene.from_dict({"system": system}))


def _statement(line: int, text: str) -> tuple[str, str]:
    if not (found := _STATEMENT.fullmatch(text.strip().lower())):
        cause = "is not Angle, Axiom or a rule for one symbol, such as F=F+F"
        raise LineError(line, f"{quoted(text.strip())} {cause}; a comment begins with ;")
    key, (word, *rest) = found[1], found[2].split(maxsplit=1) or [""]
    if rest:
        cause = f"{quoted(rest[0])} follows a blank, which ends a word"
        raise LineError(line, f"{cause}; remove the blank, or begin a comment with ;")
    if key in RESERVED:
        raise LineError(
            line, f"{key} steers the turtle, so it can have no rule; use another symbol"
        )
    return key, word


def _steps(line: int, word: str) -> int:
    found = _STEPS.fullmatch(word)
    if found and _FEWEST_STEPS <= int(found[1]) <= _MOST_STEPS:
        return int(found[1])
    raise LineError(
        line,
        f"Angle is the number of steps in a full turn, a whole one from {_FEWEST_STEPS} to "
        f"{_MOST_STEPS}, not {quoted(word)}; for turns of 60 degrees write `Angle 6`",
    )


def _paired(word: str) -> str:
    """A surplus ] ends a word, and the word's end closes what is open."""
    open_brackets = 0
    for place, symbol in enumerate(word):
        open_brackets += (symbol == "[") - (symbol == "]")
        if open_brackets < 0:
            return word[:place]
    return word + "]" * open_brackets
