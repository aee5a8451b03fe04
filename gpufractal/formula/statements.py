"""Reads a program: labeled parts of assignments and branches. docs/programs.md describes them.

Each part is run on trees in place of numbers, so what comes out is one tree for each variable.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from gpufractal.errors import quoted, suggestion
from gpufractal.formula.builder import MAX_DEPTH
from gpufractal.formula.parse import parse_tokens
from gpufractal.formula.tokens import FormulaError, Token, tokenize
from gpufractal.formula.tree import Name, Node, call, substitute
from gpufractal.formula.vocabulary import FUNCTIONS, caseless

MAX_STATEMENTS = 2000
LOOP = "loop"
_VALUED = ("until", "while", "final")  # parts whose last line is a value
_BRANCHES = {"elseif": "elseif", "elif": "elseif", "else": "else", "end": "end", "endif": "end"}
_COMPOUND = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
_DANGLING = {*_COMPOUND, "^", "and", "or", "=", "<", "<=", ">", ">=", "==", "!="}
Line = list[Token]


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


def _lines(tokens: Sequence[Token], labels: Collection[str]) -> Iterator[Line]:
    """A line goes on inside brackets and after an operator, but never into the next part."""
    line: Line = []
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
        goes_on = depth > 0 or (line and line[-1].kind in _DANGLING)
        match tokens[index + 1 : index + 3]:
            case [word, colon] if colon.kind == ":" and caseless(word.text) in labels:
                goes_on = False
        if token.kind == "end" or token.kind == ";" or (token.kind == "newline" and not goes_on):
            yield from [line] if line else ()
            line, depth = [], 0
        elif token.kind != "newline":
            line.append(token)


class _ProgramReader:
    def __init__(self, text: str, names: Collection[str], labels: Sequence[str]) -> None:
        self._text, self._labels, self._given = text, labels, names
        self._names = dict.fromkeys(names)
        self._pending: list[Line] = []

    def parts(self) -> dict[str, ProgramPart]:
        sections = self._sections()
        for _, lines in sections.values():
            for line in lines:
                self._names |= dict.fromkeys(name for name, _ in self._targets(line)[0])
        return {label: self._part(label, *section) for label, section in sections.items()}

    def _error(self, cause: str, token: Token) -> FormulaError:
        return FormulaError(cause, self._text, token.start + 1)

    def _sections(self) -> dict[str, tuple[Token, list[Line]]]:
        """Return each part's first token and its statements. Without a label, they are the loop."""
        tokens = tokenize(self._text, program=True)
        sections: dict[str, tuple[Token, list[Line]]] = {}
        lines: list[Line] | None = None
        statements = (s for each in _lines(tokens, self._labels) for s in _statements(each))
        for count, line in enumerate(statements):
            if count == MAX_STATEMENTS:
                raise self._error(f"a program has at most {MAX_STATEMENTS:,} statements", line[0])
            if line[-1].kind == ":" and len(line) == 2 and not _keyword(line):
                lines = []
                sections[self._label(line[0], sections)] = line[0], lines
            elif lines is None:
                sections[LOOP] = line[0], (lines := [line])
            else:
                lines.append(line)
        if not sections:
            raise self._error("the program is empty; docs/programs.md has examples", tokens[-1])
        return sections

    def _label(self, token: Token, earlier: Collection[str]) -> str:
        label, known = caseless(token.text), ", ".join(self._labels)
        if label == "bailout" and "until" in self._labels:
            cause = "write until: for a condition that ends the orbit, or while: for one that"
            raise self._error(f"{cause} keeps it going", token)
        if label not in self._labels:
            hint = suggestion(label, self._labels) or f"; the parts are {known}"
            raise self._error(f"{quoted(token.text)} is no part of this program{hint}", token)
        if label in earlier or {"until", "while"} <= {label, *earlier}:
            unlabeled = "; label the lines above it" if label == LOOP else "; keep one"
            raise self._error(f"the program has such a part already{unlabeled}", token)
        return label

    def _targets(self, line: Line) -> tuple[list[tuple[str, str]], Line]:
        """Split `a = b += 1` into the names with their operations, and the rest."""
        targets = []
        while len(line) > 1 and line[0].kind == "name":
            operation = _COMPOUND.get(line[1].kind, "")
            sign = 2 if operation else 1
            if [token.kind for token in line[sign : sign + 1]] != ["="]:
                break
            word, key = line[0].text, caseless(line[0].text)
            if key in FUNCTIONS:
                raise self._error(f"{quoted(word)} is a function; choose another name", line[0])
            alike = [name for name in self._given if caseless(name) == key]
            targets.append((alike[0] if len(alike) == 1 else word, operation))
            line = line[sign + 1 :] or [Token("end", "", line[sign].end)]
        return targets, line

    def _value(self, line: Line, values: Mapping[str, Node]) -> Node:
        for token in line:
            if token.kind == "=":
                cause = "only a name at the start of a line can be assigned; compare with '=='"
                raise self._error(cause, token)
        tokens = [*line, Token("end", "", line[-1].end)]
        return substitute(parse_tokens(self._text, tokens, self._names, "complex"), values)

    def _part(self, label: str, first: Token, lines: list[Line]) -> ProgramPart:
        last = lines.pop() if label in _VALUED and lines else None
        if label in _VALUED and (last is None or _keyword(last) or self._targets(last)[0]):
            wanted = "a value" if label == "final" else "a condition, such as abs(z) > 2"
            raise self._error(f"{label}: must end with {wanted}", last[0] if last else first)
        if label in ("until", "while") and lines:
            cause = f"{label}: holds one condition; move statements to the loop"
            raise self._error(f"{cause}, or join conditions with 'and' or 'or'", lines[0][0])
        self._pending = lines[::-1]
        values = self._block({}, 0)
        if self._pending:
            stray = self._pending[-1][0]
            raise self._error(f"this {quoted(stray.text)} follows no 'if'; remove it", stray)
        return ProgramPart(tuple(values.items()), self._value(last, values) if last else None)

    def _block(self, before: Mapping[str, Node], depth: int) -> dict[str, Node]:
        """Run statements up to the next `elseif`, `else` or `end`."""
        values = dict(before)
        while self._pending and _keyword(self._pending[-1]) in ("", "if"):
            line = self._pending.pop()
            if _keyword(line):
                values = self._branches(line, values, depth + 1)
                continue
            targets, rest = self._targets(line)
            value = self._value(rest, values)
            if not targets:
                raise self._error("this value goes nowhere; assign it, as in z = ...", line[0])
            for name, operation in reversed(targets):
                value = call(operation, values.get(name, Name(name)), value) if operation else value
                values[name] = value
        return values

    def _branches(self, line: Line, before: Mapping[str, Node], depth: int) -> dict[str, Node]:
        opener = line[0]
        if depth > MAX_DEPTH:
            raise self._error(f"branches nest at most {MAX_DEPTH} deep; flatten them", opener)
        taken: list[tuple[Node, dict[str, Node]]] = []
        while _keyword(line) in ("if", "elseif"):
            condition = line[2:] if line[0].kind == "else" else line[1:]
            test = self._value(condition or [Token("end", "", line[-1].end)], before)
            taken.append((test, self._block(before, depth)))
            line = self._closing(opener)
        values = dict(before)
        if _keyword(line) == "else":
            values = self._block(before, depth)
            if _keyword(line := self._closing(opener)) != "end":
                raise self._error("no branch can follow 'else'; add 'end' before this", line[0])
        for test, chosen in reversed(taken):
            for name in chosen | values:
                yes, no = chosen.get(name, Name(name)), values.get(name, Name(name))
                values[name] = yes if yes is no else call("if", test, yes, no)
        return values

    def _closing(self, opener: Token) -> Line:
        if not self._pending:
            raise self._error("this 'if' is never closed; add a line with 'end'", opener)
        return self._pending.pop()


def _keyword(line: Line) -> str:
    """Return "if", "elseif", "else" or "end" for a line of a branch, and "" for any other."""
    kinds = [token.kind for token in line]
    if kinds[0] == "if":
        depth = 0
        for kind in kinds[1:]:  # if(a, b, c) is a value
            depth += (kind == "(") - (kind == ")")
            if depth <= 0 or (depth == 1 and kind == ","):
                return "" if depth > 0 else "if"
        return "if"
    if kinds[:2] == ["else", "if"]:
        return "elseif"
    word = _BRANCHES.get(caseless(line[0].text), "")
    return word if word == "elseif" or len(line) == 1 else ""


def _statements(line: Line) -> Iterator[Line]:
    """Part a label, or the head of a branch, from what follows its colon or its `then`."""
    while line:
        first = caseless(line[0].text)
        if first == "end" and [token.kind for token in line[1:]] == ["if"]:
            line = line[:1]
        is_head = first in ("if", "elseif", "elif", "else")
        cut, choices = len(line), 0
        for index, token in enumerate(line if is_head else line[:2]):
            choices += (token.kind == "?") - (token.kind == ":")
            if choices < 0 or (is_head and caseless(token.text) == "then"):
                cut = index
                break
        if first == "else" and cut > 1 and line[1:] and line[1].kind != "if":
            yield line[:1]
            line = line[1:]
        else:
            yield line[: cut + (not is_head)]
            line = line[cut + 1 :]
