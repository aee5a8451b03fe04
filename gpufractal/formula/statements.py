"""Reads a program: labeled parts of assignments and branches. docs/programs.md describes them.

Each part is run on trees in place of numbers, so what comes out is one tree for each variable.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from gpufractal.errors import quoted, suggestion
from gpufractal.formula.blocks import (
    Assigning,
    BlockReader,
    Branching,
    Line,
    Statements,
    branch_word,
)
from gpufractal.formula.tokens import Token, tokenize
from gpufractal.formula.tree import Name, Node, call, substitute
from gpufractal.formula.vocabulary import caseless

LOOP = "loop"
_VALUED = ("until", "while", "final")  # parts whose last line is a value


@dataclass(frozen=True)
class ProgramPart:
    """The variables that a part assigns, and its value, as trees in the values before it."""

    assigned: tuple[tuple[str, Node], ...] = ()
    value: Node | None = None


@lru_cache(maxsize=64)
def parse_program(
    text: str, names: tuple[str, ...], labels: tuple[str, ...]
) -> Mapping[str, ProgramPart]:
    """Return the parts by their labels. `names` have values before the program begins."""
    return _ProgramReader(text, names, labels).parts()


class _ProgramReader(BlockReader):
    def __init__(self, text: str, names: Collection[str], labels: Sequence[str]) -> None:
        super().__init__(text, names)
        self._labels = labels

    def parts(self) -> dict[str, ProgramPart]:
        sections = self._sections()
        for _, lines in sections.values():
            self.declare(lines)
        return {label: self._section(label, *section) for label, section in sections.items()}

    def _sections(self) -> dict[str, tuple[Token, list[Line]]]:
        """Return each part's first token and its statements. Without a label, they are the loop."""
        sections: dict[str, tuple[Token, list[Line]]] = {}
        lines: list[Line] | None = None
        for line in self.lines(self._labels):
            if line[-1].kind == ":" and len(line) == 2 and not branch_word(line):
                lines = []
                sections[self._label(line[0], sections)] = line[0], lines
            elif lines is None:
                sections[LOOP] = line[0], (lines := [line])
            else:
                lines.append(line)
        if not sections:
            raise self.error(
                "the program is empty; docs/programs.md has examples",
                tokenize(self._text, program=True)[-1],
            )
        return sections

    def _label(self, token: Token, earlier: Collection[str]) -> str:
        label, known = caseless(token.text), ", ".join(self._labels)
        if label == "bailout" and "until" in self._labels:
            cause = "write until: for a condition that ends the orbit, or while: for one that"
            raise self.error(f"{cause} keeps it going", token)
        if label not in self._labels:
            hint = suggestion(label, self._labels) or f"; the parts are {known}"
            raise self.error(f"{quoted(token.text)} is no part of this program{hint}", token)
        if label in earlier or {"until", "while"} <= {label, *earlier}:
            unlabeled = "; label the lines above it" if label == LOOP else "; keep one"
            raise self.error(f"the program has such a part already{unlabeled}", token)
        return label

    def _section(self, label: str, first: Token, lines: list[Line]) -> ProgramPart:
        last = lines.pop() if label in _VALUED and lines else None
        if label in _VALUED and (last is None or not self.is_value(last)):
            wanted = "a value" if label == "final" else "a condition, such as abs(z) > 2"
            raise self.error(f"{label}: must end with {wanted}", last[0] if last else first)
        if label in ("until", "while") and lines:
            cause = f"{label}: holds one condition; move statements to the loop"
            raise self.error(f"{cause}, or join conditions with 'and' or 'or'", lines[0][0])
        values = _run(self.statements(lines), {})
        value = substitute(self.value(last), values) if last else None
        return ProgramPart(tuple(values.items()), value)


def _run(block: Statements, before: Mapping[str, Node]) -> dict[str, Node]:
    values = dict(before)
    for statement in block:
        if isinstance(statement, Branching):
            values = _merged(statement, values)
            continue
        assert isinstance(statement, Assigning)
        value = substitute(statement.value, values)
        for name, operation in reversed(statement.targets):
            value = call(operation, values.get(name, Name(name)), value) if operation else value
            values[name] = value
    return values


def _merged(branching: Branching, before: Mapping[str, Node]) -> dict[str, Node]:
    values = _run(branching.otherwise, before)
    for condition, block in reversed(branching.arms):
        test, chosen = substitute(condition, before), _run(block, before)
        for name in chosen | values:
            yes, no = chosen.get(name, Name(name)), values.get(name, Name(name))
            values[name] = yes if yes is no else call("if", test, yes, no)
    return values
