"""The `name { ... }` blocks that Fractint's .ifs, .l and .par files share."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from gpufractal.formats.foreign.entries import MAX_ENTRIES, LineError

_NAME = re.compile(r"[^\s(]*")
_LONE_NAME = re.compile(r"(?i)[^\s(]++\s*+(?:\(3d\))?")
_NO_HEADING = re.compile(r"(?i)\s*+(?:\{\s*+$|(?:angle|axiom)[\s=]++[^\s(]|\S\s*+=)")
_MOST_LINES = 2_000_000


@dataclass
class EntryBlock:
    name: str
    line: int
    heading: str  # what stands between the name and the brace, such as "(3D)"
    comment: str = ""  # the first one
    lines: list[tuple[int, str]] = field(default_factory=list)  # numbered, without comments
    closed: bool = False

    def body(self) -> list[tuple[int, str]]:
        """Return the lines between the braces, the rest of the first line included."""
        if not self.closed:
            last = self.lines[-1][0] if self.lines else self.line
            raise LineError(
                last, f"the entry from line {self.line} has no closing }}; is it cut off?"
            )
        return self.lines


def blocks_in(text: str) -> list[EntryBlock]:
    """Text between blocks is prose, and so is a block with no name or the name `comment`."""
    blocks: list[EntryBlock] = []
    current: EntryBlock | None = None
    braces, above = 0, ""  # the last line of text since a block
    if text.count("\n") > _MOST_LINES:
        raise LineError(_MOST_LINES + 1, f"the file has over {_MOST_LINES:,} lines; split it")
    for number, line in enumerate(text.split("\n"), 1):
        code, _, comment = line.partition(";")
        if current is not None and "{" in code and _NO_HEADING.match(code):
            code = _without_strays(code)
        braces += code.count("{") + code.count("}")
        if braces > 2 * MAX_ENTRIES:
            raise LineError(number, f"the file has over {MAX_ENTRIES:,} entries; split it")
        for index, part in enumerate(parts := _parts(code)):
            if part == "{":
                words = parts[index - 1].strip()
                if current is not None and current.line == number and not words:
                    continue  # a doubled brace
                words, above = words or (above if _LONE_NAME.fullmatch(above) else ""), ""
                name = _NAME.findall(words)[0]
                if current is not None and blocks[-1:] == [current] and current.name == name:
                    blocks.pop()  # begun twice
                current = EntryBlock(name, number, words[len(name) :].strip())
                if name and name.lower() != "comment":
                    blocks.append(current)
            elif part == "}" and current is not None:
                current.closed, current = True, None
            elif not part.strip() or parts[index + 1 : index + 2] == ["{"]:
                continue
            elif current is None:
                above = part.strip()
            else:
                current.lines.append((number, part))
        if current is not None and not current.comment:
            current.comment = comment.strip("; \t")
    return blocks


def doubts_about(blocks: list[EntryBlock]) -> list[str]:
    """An entry may be whole though its file is not."""
    if not blocks or blocks[-1].closed:
        return []
    return [f"the entry from line {blocks[-1].line} has no closing }}, so the file may be cut off"]


def _without_strays(code: str) -> str:
    """Within an L-system, a `{` does nothing, and neither does a `}` that pairs with it."""
    parts, depth = _parts(code), 0
    for index, part in enumerate(parts):
        if part == "}" and (not depth or _stands_alone(parts, index)):
            break
        if part in ("{", "}"):
            parts[index], depth = "", depth + (1 if part == "{" else -1)
    return "".join(parts)


def _stands_alone(parts: list[str], index: int) -> bool:
    return parts[index - 1][-1:].isspace()


def _parts(code: str) -> list[str]:
    return re.split(r"([{}])", code) if "{" in code or "}" in code else [code]
