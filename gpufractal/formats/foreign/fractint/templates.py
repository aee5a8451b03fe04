"""Filling in a type's formulas with an entry's `function=` and `params=`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from gpufractal.formats.foreign.fractint.commands import Commands

_SAME = (
    "sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh exp log sqr sqrt floor ceil round"
)
_COMPLEX = {name: f"{name}(@)" for name in _SAME.split()} | {
    "cosxx": "conj(cos(@))",
    "cotan": "cot(@)",
    "cotanh": "coth(@)",
    "recip": "(1/(@))",
    "ident": "(@)",
    "conj": "conj(@)",
    "flip": "(i*conj(@))",
    "abs": "(abs(re(@)) + i*abs(im(@)))",
    "cabs": "abs(@)",
    "trunc": "(sign(re(@))*floor(abs(re(@))) + i*sign(im(@))*floor(abs(im(@))))",
    "zero": "0",
    "one": "1",
}
# The real part of each, for a real argument.
_REAL = _COMPLEX | {
    "flip": "0",
    "abs": "abs(@)",
    "trunc": "(sign(@)*floor(abs(@)))",
    "log": "log(abs(@))",
    "sqrt": "sqrt(max(@, 0))",
    "asin": "asin(max(-1, min(@, 1)))",
    "acos": "acos(max(-1, min(@, 1)))",
    "acosh": "acosh(max(abs(@), 1))",
    "atanh": "(log(abs((1 + (@))/(1 - (@))))/2)",
}
_CALL = re.compile(r"f([1-4])\[([^][]*)\]")
_WORD = re.compile(r"[A-Za-z]\w*")
USUAL_FUNCTIONS = "sin/sqr/sinh/cosh"
Values = dict[str, list[Decimal]]


def function_names(commands: Commands, defaults: str) -> list[str]:
    given = commands.word("function").split("/") + [""] * 4
    return [name or usual for name, usual in zip(given, defaults.split("/"), strict=False)]


def with_functions(text: str, commands: Commands, defaults: str, real: bool = False) -> str:
    """Replace f1[...] to f4[...]."""
    names, known = function_names(commands, defaults), _REAL if real else _COMPLEX

    def written(call: re.Match[str]) -> str:
        return commands.choice("function", known, names[int(call[1]) - 1]).replace("@", call[2])

    while _CALL.search(text):
        text = _CALL.sub(written, text)
    return text


def values_of(commands: Commands, declared: str) -> Values:
    """`declared` is as in "c=0.3/0.6 n=2". Once any is given, the missing ones are 0."""
    given = commands.numbers("params", range(1, 11))
    commands.floats("params", range(1, 11))  # refuses huge ones
    values: Values = {}
    for name, _, defaults in (item.partition("=") for item in declared.split()):
        place = sum(map(len, values.values()))
        parts = [Decimal(part) for part in defaults.split("/")]
        values[name] = [*given[place:], *[Decimal(0)] * 2][: len(parts)] if given else parts
    return values


def renamed(text: str, names: Mapping[str, object]) -> str:
    return _WORD.sub(lambda word: str(names.get(word[0], word[0])), text)


def program_text(parts: Mapping[str, Sequence[str]]) -> str:
    """Join each label's lines. A label without any is left out."""
    texts = {label: "".join(f"    {line}\n" for line in parts[label] if line) for label in parts}
    return "".join(f"{label}:\n{text}" for label, text in texts.items() if text)


def params_in(values: Values, *texts: str) -> dict[str, object]:
    """Return the [system.params] that these formulas use."""
    used = set(_WORD.findall(" ".join(texts)))
    exact = {name: [str(part) for part in parts] for name, parts in values.items() if name in used}
    return {name: parts if any(values[name][1:]) else parts[0] for name, parts in exact.items()}
