"""Cuts a formula into tokens, and reports mistakes by their column."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gpufractal.errors import InputError, quoted

MAX_LENGTH, MAX_PROGRAM_LENGTH = 10_000, 100_000
MAX_EXPONENT = 10_000
KEYWORDS = frozenset({"if", "else", "and", "or", "not"})

_WINDOW = 72
# Each character maps to exactly one, so that columns stay put.
_LOOK_ALIKES = str.maketrans(
    {
        **dict.fromkeys("−‐‑‒–—―﹣－", "-"),
        **dict.fromkeys("×·⋅∙•∗", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("\u200b\u2060\ufeff", " "),
        **dict(zip("＋（），ˆ∣", "+(),^|", strict=True)),
    }
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_SPELLINGS = {"**": "^", "≤": "<=", "≥": ">=", "≠": "!=", "&&": "and", "||": "or"}
_LINE_END = re.compile(r"\r\n?|\n")
_BETWEEN_STATEMENTS = re.compile(
    r"(?P<space>[^\S\r\n]+|#[^\r\n]*)|(?P<newline>[\r\n])|(?P<mark>;|=(?!=))"
)
_TOKEN = re.compile(
    r"""(?P<space>\s+)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?)
    | (?P<superscript>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    | (?P<assignment>->|[→↦]|:?=(?!=))
    | (?P<symbol>\*\*|[<>=!]=|&&|(?<=\s)\|\|(?=\s)|[-+*/%^<>≤≥≠()\[\]{}|,?:])""",
    re.VERBOSE,
)


class Unknown(NamedTuple):
    """A word that means nothing, and those that would have meant something in its place."""

    word: str
    is_called: bool
    runs_together: bool  # whether it reads as several known words, as cz does
    names: tuple[str, ...]
    functions: Mapping[str, int]  # beside the usual ones, each with its count of arguments


class FormulaError(InputError):
    """A mistake in a formula or a program. `column` counts from 1, through all its lines."""

    unknown: Unknown | None = None

    def __init__(self, cause: str, formula: str, column: int) -> None:
        *above, before = _LINE_END.split(formula[: column - 1])
        line = before + _LINE_END.split(formula[column - 1 :], maxsplit=1)[0]
        place = f"line {len(above) + 1}, " * bool(_LINE_END.search(formula.rstrip()))
        super().__init__(f"{place}column {len(before) + 1}: {cause}\n{_excerpt(line, len(before))}")
        self.cause = cause
        self.formula = formula
        self.column = column

    def __reduce__(self) -> tuple[type["FormulaError"], tuple[str, str, int]]:
        return type(self), (self.cause, self.formula, self.column)


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that a terminal would act on."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def _excerpt(formula: str, index: int) -> str:
    start = max(0, min(index - _WINDOW // 2, len(formula) - _WINDOW))
    end = start + _WINDOW
    before = ("..." if start else "") + printable(formula[start:index])
    after = printable(formula[index:end]) + ("..." if end < len(formula) else "")
    return f"  {before}{after}\n  {' ' * sum(map(_cells, before))}^"


def _cells(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


@dataclass(frozen=True, slots=True)
class Token:
    kind: str  # "number", "superscript", "name", "newline", "end", or the symbol or keyword itself
    text: str
    start: int
    value: Fraction = Fraction(0)

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def tokenize(formula: str, program: bool = False) -> list[Token]:
    """The tokens of `formula`, the last of which has the kind "end".

    A `program` also has line ends, `;`, `=` and comments.
    """
    what, most = ("program", MAX_PROGRAM_LENGTH) if program else ("formula", MAX_LENGTH)
    if len(formula) > most:
        cause = f"the {what} is longer than {most:,} characters; shorten it"
        raise FormulaError(cause, formula, most + 1)
    plain = formula.translate(_LOOK_ALIKES)
    tokens: list[Token] = []
    position = 0
    while position < len(plain):
        found = _BETWEEN_STATEMENTS.match(plain, position) if program else None
        if found and found.lastgroup != "space":
            kind = "newline" if found["newline"] else found.group()
            tokens.append(Token(kind, found.group(), position))
        elif (found := found or _TOKEN.match(plain, position)) is None:
            tokens.append(_word(plain, position, formula))
        elif found.lastgroup != "space":
            tokens.append(_matched(found, formula, program))
        position = found.end() if found else tokens[-1].end
    return [*tokens, Token("end", "", tokens[-1].end if tokens else 0)]


def _matched(found: re.Match[str], formula: str, program: bool) -> Token:
    text, start = found.group(), found.start()
    if found.lastgroup == "assignment":
        remedy = "assign with '='" if program else "give only the right-hand side"
        cause = f"unexpected '{text}'; {remedy}, or compare with '=='"
        raise FormulaError(cause, formula, start + 1)
    if found.lastgroup == "symbol":
        return Token(_SPELLINGS.get(text, text), text, start)
    # Decimal, unlike int, reads any number of digits.
    if not -MAX_EXPONENT <= Decimal(found["exponent"] or 0) <= MAX_EXPONENT:
        cause = f"this number is out of range; keep its exponent within ±{MAX_EXPONENT}"
        raise FormulaError(cause, formula, start + 1)
    kind = "number" if found["number"] else "superscript"
    return Token(kind, text, start, Fraction(Decimal(text.translate(_SUPERSCRIPTS))))


def _word(plain: str, start: int, formula: str) -> Token:
    end = start + 1
    if not (plain[start].isidentifier() and _is_letter(plain[start])) and plain[start] != "π":
        remedy = "write sqrt(...)" if plain[start] == "√" else "remove it"
        cause = f"unexpected character {quoted(plain[start])}; {remedy}"
        raise FormulaError(cause, formula, start + 1)
    while plain[start] != "π" and end < len(plain) and _is_letter(plain[end]):
        end += 1
    word = plain[start:end]
    return Token(word.lower() if word.lower() in KEYWORDS else "name", word, start)


def _is_letter(character: str) -> bool:
    """Whether it can continue a name. π stands alone, so that 2πi is a product."""
    is_raised = unicodedata.decomposition(character).startswith("<super>")
    return f"_{character}".isidentifier() and character != "π" and not is_raised
