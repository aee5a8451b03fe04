"""Writes a tree as text that the parser reads back."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from gpufractal.formula.tree import Call, Name, Node, Number, walk

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(9)
COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
# The pattern, its precedence, and the least precedence that each operand may have unbracketed.
_OPERATORS: dict[str, tuple[str, int, tuple[int, ...]]] = {
    "or": ("{} or {}", _OR, (_OR, _AND)),
    "and": ("{} and {}", _AND, (_AND, _NOT)),
    "not": ("not {}", _NOT, (_NOT,)),
    **{f: (f"{{}} {sign} {{}}", _COMPARISON, (_SUM, _SUM)) for f, sign in COMPARISONS.items()},
    "add": ("{} + {}", _SUM, (_SUM, _PRODUCT)),
    "sub": ("{} - {}", _SUM, (_SUM, _PRODUCT)),
    "mul": ("{}*{}", _PRODUCT, (_PRODUCT, _POWER)),
    "div": ("{}/{}", _PRODUCT, (_PRODUCT, _POWER)),
    "neg": ("-{}", _SIGN, (_POWER,)),
    "pow": ("{}^{}", _POWER, (_ATOM, _ATOM)),
}
_SPELLED_OUT = {"i": "sqrt(-1)", "e": "exp(1)", "pi": "acos(-1)"}


def to_text(tree: Node, declared: Collection[str] = ()) -> str:
    """The formula of `tree`. A constant that a `declared` name shadows is spelled another way."""
    written: dict[Node, tuple[str, int]] = {}
    for node in walk(tree):
        match node:
            case Number(value):
                written[node] = _number(value)
            case Name(name):
                written[node] = name, _ATOM
            case Call(constant, ()):
                shadowed = constant in declared
                written[node] = _SPELLED_OUT[constant] if shadowed else constant, _ATOM
            case Call(function, arguments):
                written[node] = _call(function, [written[part] for part in arguments])
    return written[tree][0]


def _call(function: str, operands: list[tuple[str, int]]) -> tuple[str, int]:
    if function not in _OPERATORS:
        return f"{function}({', '.join(text for text, _ in operands)})", _ATOM
    pattern, precedence, needs = _OPERATORS[function]
    pairs = zip(operands, needs, strict=True)
    texts = [text if level >= need else f"({text})" for (text, level), need in pairs]
    return pattern.format(*texts), precedence


def _number(value: Fraction) -> tuple[str, int]:
    """An exact decimal where there is one. Decimal, unlike int, prints any number of digits."""
    places = value.denominator.bit_length()
    scaled = value * 10**places
    if scaled.denominator != 1:
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}", _PRODUCT
    padded = str(Decimal(scaled.numerator))
    digits = padded.rstrip("0") or "0"
    exponent = len(padded) - len(digits) - places if value else 0
    decimal = Decimal(f"{digits}e{exponent}")
    return format(decimal, "f" if 0 <= exponent < 16 else "g"), _SIGN if value < 0 else _ATOM
