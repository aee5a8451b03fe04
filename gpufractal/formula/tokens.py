"""Cuts a formula into tokens, and reports mistakes by their column."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from gpufractal.errors import InputError, quoted

MAX_LENGTH = 10_000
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
_TOKEN = re.compile(
    r"""(?P<space>\s+)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?)
    | (?P<superscript>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    | (?P<assignment>->|[→↦]|:?=(?!=))
    | (?P<symbol>\*\*|[<>=!]=|&&|(?<=\s)\|\|(?=\s)|[-+*/%^<>≤≥≠()\[\]{}|,?:])""",
    re.VERBOSE,
)


class FormulaError(InputError):
    """A mistake in a formula. `column` counts characters from 1."""

    def __init__(self, cause: str, formula: str, column: int) -> None:
        super().__init__(f"column {column}: {cause}\n{_excerpt(formula, column - 1)}")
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
    kind: str  # "number", "superscript", "name", "end", or the symbol or keyword itself
    text: str
    start: int
    value: Fraction = Fraction(0)

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def tokenize(formula: str) -> list[Token]:
    """The tokens of `formula`, the last of which has the kind "end"."""
    if len(formula) > MAX_LENGTH:
        cause = f"the formula is longer than {MAX_LENGTH:,} characters; shorten it"
        raise FormulaError(cause, formula, MAX_LENGTH + 1)
    plain = formula.translate(_LOOK_ALIKES)
    tokens: list[Token] = []
    position = 0
    while position < len(plain):
        found = _TOKEN.match(plain, position)
        if found and found.lastgroup == "space":
            position = found.end()
            continue
        tokens.append(_matched(found, formula) if found else _word(plain, position, formula))
        position = tokens[-1].end
    return [*tokens, Token("end", "", tokens[-1].end if tokens else 0)]


def _matched(found: re.Match[str], formula: str) -> Token:
    text, start = found.group(), found.start()
    if found.lastgroup == "assignment":
        cause = f"unexpected '{text}'; give only the right-hand side, or compare with '=='"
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
