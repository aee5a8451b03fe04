"""An L-system's settings, and the symbols of its words: all that a turtle needs to follow it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from gpufractal.errors import InputError, quoted, read_as
from gpufractal.schema.colors import parse_color
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting
from gpufractal.schema.table import Table
from gpufractal.schema.values import Choice, Custom, Real, Text, Whole, as_sequence
from gpufractal.systems.shapes.drawing import MAX_DEPTH, Drawn

COMMANDS = "+-|[]<>"
FRACTINT_DRAWING = "fd"
_FRACTINT_SYMBOL = re.compile(r"[\\/@c<>][iq]{0,2}[0-9.]*|.")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "—": "--"})


def fractint_symbols(word: str) -> list[str]:
    """Split a word as Fractint does. A command's number is part of it, and is never rewritten."""
    return _FRACTINT_SYMBOL.findall(word.lower())


def _read_word(value: object) -> str:
    word = "".join(Text().parse(value).translate(_TYPOGRAPHY).split())
    open_brackets = 0
    for place, symbol in enumerate(word, 1):
        open_brackets += (symbol == "[") - (symbol == "]")
        if open_brackets < 0:
            raise InputError(f"the ] at place {place} of {quoted(word)} closes no bracket")
    if open_brackets:
        raise InputError(f"{quoted(word)} leaves a [ open; brackets must balance within one rule")
    return word


def _read_alternative(value: object) -> tuple[float, str]:
    pair = as_sequence(value)
    if pair is None:
        return 1.0, _read_word(value)
    if len(pair) != 2:
        raise InputError("a random rule is a list of words, or of [weight, word]")
    return Real(1e-12).parse(pair[0]), _read_word(pair[1])


def _by_symbol(value: object, read: Any) -> Table:
    if isinstance(value, Table):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table with an entry for each symbol, not {quoted(value)}")
    entries = []
    for symbol, item in value.items():
        if not isinstance(symbol, str) or len(symbol) != 1 or symbol in "[] ":
            cause = "a rule is for exactly one symbol, other than a bracket"
            raise InputError(f"{quoted(symbol)}: {cause}")
        entries.append((symbol, read_as(quoted(symbol), read, item)))
    return Table(tuple(entries))


def _read_rule(value: object) -> object:
    words = as_sequence(value)
    return tuple(map(_read_alternative, words)) if words else _read_word(value)


@dataclass(frozen=True, kw_only=True)
class Grammar(Drawn):
    axiom: str = setting(Custom(_read_word, "a word"), REQUIRED, "The word at depth 0.")
    rules: Table = setting(
        Custom(lambda value: _by_symbol(value, _read_rule), "a table of symbols and words"),
        Table(),
        "What replaces each symbol: a word, or a list of words or of [weight, word] to pick from.",
    )
    angle: Constant = setting(Scalar(), Scalar().parse(90), "The degrees of one turn.")
    depth: int | Auto = setting(
        Whole(0, MAX_DEPTH),
        AUTO,
        "The rounds of rewriting; automatically, enough for a few thousand steps.",
        inputs=("system",),
    )
    draw: str = setting(
        Text(),
        AUTO,
        "The symbols that draw a step; automatically F and G, or else those that have rules.",
        inputs=("system.axiom", "system.rules"),
    )
    move: str = setting(Text(), "f", "The symbols that take a step without drawing.")
    heading: float = setting(Real(), 0.0, "Where the turtle faces at first; 0 is along x.")
    scale: Constant = setting(Scalar(), Scalar().parse(0.5), "The factor of > and <.")
    taper: float = setting(Real(0.1, 1), 1.0, "The factor on the width of lines in each bracket.")
    colors: Table = setting(
        Custom(lambda value: _by_symbol(value, parse_color), "a table of symbols and colors"),
        Table(),
        "The color of each drawing symbol.",
    )
    turtle: Literal["plain", "fractint"] = setting(
        Choice(("plain", "fractint")),
        "plain",
        "`fractint` reads the words as Fractint does: in any case, with a second heading, and with "
        "commands that take numbers.",
    )

    def symbols(self, word: str) -> Sequence[str]:
        return fractint_symbols(word) if self.turtle == "fractint" else word

    def words(self) -> list[str]:
        """Return the axiom, and every word that a rule can give."""
        return [self.axiom, *(word for rule in self.alternatives().values() for _, word in rule)]

    def all_symbols(self) -> list[str]:
        return [symbol for word in self.words() for symbol in self.symbols(word)]

    def alternatives(self) -> dict[str, list[tuple[float, str]]]:
        """Return each symbol's words, with their probabilities."""
        rules = {
            s: [(1.0, rule)] if isinstance(rule, str) else rule for s, rule in self.rules.items
        }
        return {
            "".join(self.symbols(s)): [(w / sum(w for w, _ in rule), word) for w, word in rule]
            for s, rule in rules.items()
        }

    def all_words(self) -> str:
        return "".join(self.words())

    @property
    def drawing_symbols(self) -> str:
        if self.turtle == "fractint":
            return FRACTINT_DRAWING
        if self.draw != AUTO:
            return "".join(dict.fromkeys(self.draw.replace(" ", "").replace(",", "")))
        usual = [symbol for symbol in "FG" if symbol in self.all_words()]
        return "".join(usual or [s for s, _ in self.rules.items if s not in COMMANDS + self.move])
