"""Reads the statements of a program into blocks: assignments, branches and bounded repeats."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from gpufractal.errors import quoted
from gpufractal.formula.builder import MAX_DEPTH
from gpufractal.formula.parse import parse_tokens
from gpufractal.formula.tokens import FormulaError, Token, tokenize
from gpufractal.formula.tree import ONE, Node
from gpufractal.formula.vocabulary import FUNCTIONS, caseless

MAX_STATEMENTS = 2000
_BRANCHES = {"elseif": "elseif", "elif": "elseif", "else": "else", "end": "end", "endif": "end"}
_COMPOUND = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
_DANGLING = {*_COMPOUND, "^", "and", "or", "=", "<", "<=", ">", ">=", "==", "!="}
Line = list[Token]


class Assigning(NamedTuple):
    targets: list[tuple[str, str]]  # names, each with its operation, or "" for a plain `=`
    value: Node
    start: Token


class Branching(NamedTuple):
    arms: list[tuple[Node, Statements]]  # the first whose condition holds is taken
    otherwise: Statements


class Repeating(NamedTuple):
    times: Node
    condition: Node  # tested before each round
    body: Statements
    start: Token


Statements = list[Assigning | Branching | Repeating]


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


class BlockReader:
    """`names` have values before the text begins.

    With `functions`, which gives each further function's count of arguments, `repeat` is read too.
    """

    def __init__(
        self, text: str, names: Collection[str], functions: Mapping[str, int] | None = None
    ) -> None:
        self._text, self._given, self._functions = text, names, functions
        self._names = dict.fromkeys(names)
        self._pending: list[Line] = []

    def error(self, cause: str, token: Token) -> FormulaError:
        return FormulaError(cause, self._text, token.start + 1)

    def lines(self, labels: Collection[str] = ()) -> Iterator[Line]:
        """Yield each statement's tokens."""
        tokens = tokenize(self._text, program=True)
        for count, line in enumerate(s for e in _lines(tokens, labels) for s in _statements(e)):
            if count == MAX_STATEMENTS:
                raise self.error(f"a program has at most {MAX_STATEMENTS:,} statements", line[0])
            yield line

    def declare(self, lines: Sequence[Line]) -> list[str]:
        """Make the names that these lines assign known to all lines, and return them."""
        assigned = [name for line in lines for name, _ in self._targets(line)[0]]
        self._names |= dict.fromkeys(assigned)
        return assigned

    def is_value(self, line: Line) -> bool:
        return not (self._keyword(line) or self._targets(line)[0])

    def value(self, line: Line) -> Node:
        for token in line:
            if token.kind == "=":
                cause = "only a name at the start of a line can be assigned; compare with '=='"
                raise self.error(cause, token)
        tokens = [*line, Token("end", "", line[-1].end)]
        return parse_tokens(self._text, tokens, self._names, "complex", self._functions)

    def statements(self, lines: Sequence[Line]) -> Statements:
        self._pending = list(lines[::-1])
        block = self._block(0)
        if self._pending:
            stray = self._pending[-1][0]
            raise self.error(f"this {quoted(stray.text)} follows no 'if'; remove it", stray)
        return block

    def _keyword(self, line: Line) -> str:
        may_repeat = self._functions is not None and caseless(line[0].text) == "repeat"
        return "repeat" if may_repeat and not self._targets(line)[0] else branch_word(line)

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
                raise self.error(f"{quoted(word)} is a function; choose another name", line[0])
            alike = [name for name in self._given if caseless(name) == key]
            targets.append((alike[0] if len(alike) == 1 else word, operation))
            line = line[sign + 1 :] or [Token("end", "", line[sign].end)]
        return targets, line

    def _block(self, depth: int) -> Statements:
        """Read up to the next `elseif`, `else` or `end`."""
        block: Statements = []
        while self._pending and (word := self._keyword(self._pending[-1])) in ("", "if", "repeat"):
            line = self._pending.pop()
            if word and depth == MAX_DEPTH:
                raise self.error(f"branches nest at most {MAX_DEPTH} deep; flatten them", line[0])
            if word:
                block.append((self._branches if word == "if" else self._repeat)(line, depth + 1))
                continue
            targets, rest = self._targets(line)
            value = self.value(rest)
            if not targets:
                example = "z" if self._functions is None else "out"
                cause = f"this value goes nowhere; assign it, as in {example} = ..."
                raise self.error(cause, line[0])
            block.append(Assigning(targets, value, line[0]))
        return block

    def _part(self, tokens: Line, after: Token) -> Node:
        return self.value(tokens or [Token("end", "", after.end)])

    def _branches(self, line: Line, depth: int) -> Branching:
        opener, arms, otherwise = line[0], [], Statements()
        while branch_word(line) in ("if", "elseif"):
            test = self._part(line[2:] if line[0].kind == "else" else line[1:], line[-1])
            arms.append((test, self._block(depth)))
            line = self._closing(opener)
        if branch_word(line) == "else":
            otherwise = self._block(depth)
            if branch_word(line := self._closing(opener)) != "end":
                raise self.error("no branch can follow 'else'; add 'end' before this", line[0])
        return Branching(arms, otherwise)

    def _repeat(self, line: Line, depth: int) -> Repeating:
        line = line[:-1] if line[-1].kind == ":" else line
        words = [caseless(token.text) for token in line]
        cut = words.index("while") if "while" in words else len(line)
        times = self._part(line[1:cut], line[0])
        condition = self._part(line[cut + 1 :], line[-1]) if line[cut:] else ONE
        body = self._block(depth)
        if branch_word(last := self._closing(line[0])) != "end":
            raise self.error("this 'repeat' is still open; add 'end' before this", last[0])
        return Repeating(times, condition, body, line[0])

    def _closing(self, opener: Token) -> Line:
        if not self._pending:
            word = caseless(opener.text)
            raise self.error(f"this '{word}' is never closed; add a line with 'end'", opener)
        return self._pending.pop()


def branch_word(line: Line) -> str:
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
