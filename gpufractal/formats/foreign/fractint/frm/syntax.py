"""Reads a formula into statements. Their trees still call Fractint's functions and operators."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from gpufractal.errors import quoted, suggestion
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.foreign.fractint.frm.statements import Assignment, Branch, Statements
from gpufractal.formula.tree import Name, Node, Number, call

MAX_CHARACTERS = 16_000  # Fractint stops at 8,190
MAX_BRANCHES, MAX_NESTING, MAX_OPERATORS = 200, 40, 250
_UNSIGNED = r"(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d{1,3})?"
_TOKEN = re.compile(
    rf"(?P<pair>\(-?{_UNSIGNED},-?{_UNSIGNED}\))|(?P<number>{_UNSIGNED})|(?P<name>[a-z_]\w*)"
    r"|(?P<close>[\n,:]+)|[<>=!]=|&&|\|\||[-+*/^<>=|()]",
    re.ASCII,
)
_LEVELS = (
    {"&&": "and", "||": "or"},
    {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"},
    {"+": "add", "-": "sub"},
    {"*": "mul", "/": "div"},
)
_BRANCH_WORDS = ("if", "elseif", "else", "endif")


class Formula(NamedTuple):
    init: Statements
    loop: Statements  # the value of its last statement keeps an orbit going


class _Word(NamedTuple):
    kind: str  # "pair", "number", "name", ",", ":", "end", or the symbol or keyword itself
    text: str
    line: int


def parse_formula(lines: Sequence[tuple[int, str]], functions: Collection[str], at: int) -> Formula:
    """`lines` are numbered and have no comments. The entry begins in line `at`."""
    return _FormulaReader(_words(lines, at), functions).formula()


def _words(lines: Sequence[tuple[int, str]], at: int) -> list[_Word]:
    """Blanks vanish, even within a name, and a backslash at a line's end joins the next."""
    text, starts, numbers = "", [0], [at]
    for number, line in lines:
        starts.append(len(text))
        numbers.append(number)
        line = "".join(line.lower().split())
        text += line.replace("\\", "") + "\n" * (not line.endswith("\\"))
        if len(text) > MAX_CHARACTERS:
            raise LineError(number, f"a formula has at most {MAX_CHARACTERS:,} characters")
    words, place = [], 0
    text = text.rstrip("\n,:")
    while place < len(text):
        number = numbers[bisect_right(starts, place) - 1]
        if (found := _TOKEN.match(text, place)) is None:
            raise LineError(number, f"a formula cannot hold {quoted(text[place])}; remove it")
        kind = found[0] if found[0] in _BRANCH_WORDS else found.lastgroup or found[0]
        if kind == "close":
            kind = ":" if ":" in found[0] else ","
        words.append(_Word(kind, found[0], number))
        place = found.end()
    return [*words, _Word("end", "", words[-1].line if words else at)]


def _number(text: str) -> Number:
    return Number(Fraction(Decimal(text)))


class _FormulaReader:
    def __init__(self, words: list[_Word], functions: Collection[str]) -> None:
        self._words, self._functions = words[::-1], functions
        self._branches = self._operators = self._nesting = 0
        self._numbers: set[str] = set()  # as they have been spelled so far
        self._waiting: list[Node] = []  # left operands
        self._inner: list[Assignment] = []  # those within the statement that is being read
        taken = {word.text for word in words}
        self._spare_names = (name for k in count(1) if (name := f"held{k}") not in taken)

    @property
    def _next(self) -> _Word:
        return self._words[-1]

    def _takes(self, kind: str) -> bool:
        return self._next.kind == kind and bool(self._words.pop())

    def _fault(self, cause: str) -> LineError:
        return LineError(self._next.line, cause)

    def _here(self) -> str:
        if self._next.kind in (",", ":", "end"):
            return "at the statement's end, which a comma or a line's end makes"
        return f"before {quoted(self._next.text)}"

    def formula(self) -> Formula:
        parts = [self._statements()]
        while self._takes(":"):
            parts.append(self._statements())
        if self._next.kind != "end":
            raise self._fault(f"this {quoted(self._next.text)} follows no 'if'; remove it")
        if not parts[-1]:
            raise self._fault("the formula is empty; write one, as in z = 0: z = z*z + pixel")
        # Early versions took a second colon for a comma.
        return Formula(parts[0], sum(parts[1:], ())) if parts[1:] else Formula((), parts[0])

    def _statements(self) -> Statements:
        found: list[Assignment | Branch] = []
        while self._next.kind not in (":", "end", *_BRANCH_WORDS[1:]):
            if self._takes(","):
                continue
            self._operators = 0
            if self._next.kind == "if":
                found += self._branch()
            else:
                last = self._assignments()
                found += [*self._taken_out(), *last]
            self._close()
        return tuple(found)

    def _close(self) -> None:
        if self._next.kind == "=":
            raise self._fault("only a name can be assigned; compare with ==")
        if self._next.kind == ")":
            raise self._fault("this ')' closes nothing; remove it")
        if self._next.kind not in (",", ":", "end"):
            raise self._fault(f"an operator or a comma is missing {self._here()}")

    def _taken_out(self) -> list[Assignment]:
        inner, self._inner = self._inner, []
        return inner

    def _branch(self) -> Statements:
        opener, self._operators = self._words.pop(), 0
        self._branches += 1
        if self._branches > MAX_BRANCHES:
            raise self._fault(f"a formula has at most {MAX_BRANCHES} branches")
        if self._next.kind != "(":
            raise self._fault(f"{opener.text} needs a condition in brackets")
        condition, before = self._expression(), self._taken_out()
        self._close()
        yes = self._statements()
        if self._next.kind == "elseif":
            return (*before, Branch(condition, yes, self._branch()))
        no = self._statements() if self._takes("else") else ()
        if not self._takes("endif"):
            cause = f"the {opener.text} from line {opener.line} needs its endif before this"
            raise self._fault(cause)
        return (*before, Branch(condition, yes, no))

    def _assignments(self) -> list[Assignment]:
        """`a = b = value` gives b the value, and then a."""
        names = []
        while self._next.kind == "name" and self._words[-2].kind == "=":
            names.append(self._words.pop().text)
            self._words.pop()
        value, found = self._expression(), []
        for name in reversed(names or [""]):
            found.append(Assignment(name, value))
            value = Name(name)
        return found

    def _call(self, function: str, *arguments: Node) -> Node:
        self._operators += 1
        if self._operators > MAX_OPERATORS:
            raise self._fault(f"a statement has at most {MAX_OPERATORS} operations; split it")
        return call(function, *arguments)

    def _expression(self, level: int = 0) -> Node:
        if level == len(_LEVELS):
            return self._power()
        tree = self._expression(level + 1)
        while self._next.kind in _LEVELS[level]:
            function = _LEVELS[level][self._words.pop().kind]
            self._waiting.append(tree)
            right = self._expression(level + 1)
            tree = self._call(function, self._waiting.pop(), right)
        return tree

    def _power(self) -> Node:
        """A sign binds as tightly as a power, and both group to the left: -2^2 is 4."""
        tree = self._signed()
        while self._takes("^"):
            tree = self._call("pow", tree, self._signed())
        return tree

    def _signed(self) -> Node:
        negative = False
        while self._next.kind in ("+", "-"):
            negative ^= self._words.pop().kind == "-"
        if negative and self._next.kind == "|":
            # Fractint applies this sign too early, to the value before it if there is one.
            self._waiting[-1:] = [self._call("neg", tree) for tree in self._waiting[-1:]]
        elif negative and self._next.kind == "number" and self._next.text not in self._numbers:
            # A new number takes the sign in, and so its imaginary part stays a positive zero.
            return _number("-" + self._words.pop().text)
        elif negative and not self._loses_number():
            return self._call("neg", self._operand())
        return self._operand()

    def _loses_number(self) -> bool:
        """In -(2/z) a new number takes in the bracket for its sign, and Fractint reads 0/z."""
        place = next(k for k in count(-1, -1) if self._words[k].kind != "(")
        kind, text, line = self._words[place]
        if kind == "pair" and text[1] != "-":
            self._words[place] = _Word(kind, f"(0,{text.partition(',')[2]}", line)
        elif kind == "number" and text not in self._numbers:
            self._words[place] = _Word("pair", "(0,0)", line)
        else:
            return False
        return True

    def _operand(self) -> Node:
        kind, text, _ = self._next
        if kind in ("(", "|"):
            return self._bracketed()
        if kind not in ("number", "pair", "name"):
            raise self._fault(f"a value is missing {self._here()}")
        self._words.pop()
        if kind == "number":
            self._numbers.add(text)
            return _number(text)
        if kind == "pair":
            return call("pair", *map(_number, text[1:-1].split(",")))
        if self._next.kind not in ("(", "pair"):
            return Name(text)
        if text not in self._functions:
            hint = suggestion(text, self._functions) or "; for a product, put * before the bracket"
            raise self._fault(f"{quoted(text)} is no function{hint}")
        return self._call(text, self._operand())

    def _value_of(self, assignments: list[Assignment]) -> Node:
        """Early versions let brackets assign, as in (x < 1)*(z = 0), whatever the other factor."""
        name, value = assignments[-1]
        if not name:
            return value
        for place, operand in enumerate(self._waiting):  # these were worked out before
            self._inner.append(Assignment(held := next(self._spare_names), operand))
            self._waiting[place] = Name(held)
        self._inner += assignments
        return Name(name)

    def _bracketed(self) -> Node:
        opener = self._words.pop().kind
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise self._fault(f"brackets nest at most {MAX_NESTING} deep; split the statement")
        tree, closer = self._value_of(self._assignments()), ")" if opener == "(" else "|"
        if not self._takes(closer):
            raise self._fault(f"a closing '{closer}' or an operator is missing {self._here()}")
        self._nesting -= 1
        return tree if opener == "(" else self._call("norm", tree)
