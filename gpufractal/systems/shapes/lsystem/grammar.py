"""An L-system's settings, and the symbols of its words: all that a turtle needs to follow it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

from gpufractal.errors import InputError, quoted, read_as
from gpufractal.schema.colors import parse_color
from gpufractal.schema.constants import Constant, Params, ParamTable, Scalar
from gpufractal.schema.section import AUTO, Auto, setting
from gpufractal.schema.table import Table
from gpufractal.schema.values import Choice, Custom, ListOf, Real, Text, Whole, as_sequence
from gpufractal.systems.shapes.drawing import MAX_DEPTH, Drawn
from gpufractal.systems.shapes.lsystem.derivation import Productions
from gpufractal.systems.shapes.lsystem.notation import (
    TYPOGRAPHY,
    Listing,
    Pattern,
    Production,
    Reader,
    check_reachable,
)

COMMANDS = "+-|[]<>"
SPACE_COMMANDS = "&^\\/$"
POLYGON = "{"  # stands for polygons among the symbols that have colors
ONE_SYMBOL = "a rule is for exactly one symbol, other than a bracket"
_is_subscripted = re.compile(r"[A-Z](_\w+|\w)").fullmatch  # as Fl and F_r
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


def _by_symbol(value: object, read: Any, longest: int = 1) -> Table:
    if isinstance(value, Table):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table with an entry for each symbol, not {quoted(value)}")
    entries = []
    for symbol, item in value.items():
        if not isinstance(symbol, str) or len(symbol) > longest or symbol in "[] ":
            raise InputError(f"{quoted(symbol)}: {ONE_SYMBOL}")
        entries.append((symbol, read_as(quoted(symbol), read, item)))
    return Table(tuple(entries))


def _read_rule(value: object) -> object:
    words = as_sequence(value)
    return tuple(map(_read_alternative, words)) if words else _read_word(value)


def _read_rules(value: object) -> Table | str:
    text = value
    if (lines := as_sequence(value)) and all(isinstance(line, str) for line in lines):
        text = "\n".join(map(str, lines))
    if isinstance(text, str) and re.search("->|→|⟶|−>", text):
        return text
    return _by_symbol(value, _read_rule, longest=200)


@lru_cache(maxsize=16)
def _productions(axiom: str, rules: Table | str, params: Params) -> Productions:
    try:
        listing = Listing.of(rules) if isinstance(rules, str) else _listing_of(rules)
        reader = Reader(listing, params.trees())
        read = tuple(read_as(quoted(text), reader.production, text) for text in listing.productions)
        check_reachable(read)
        ignored = reader.names(listing.ignored)
    except InputError as error:
        raise Grammar.fault("rules", error) from None
    if bool(axiom) == bool(listing.axiom):
        cause = "is among the rules too; keep one" if axiom else "is missing; give a word"
        raise Grammar.fault("axiom", cause)
    word = (axiom.translate(TYPOGRAPHY) or listing.axiom).strip()
    try:
        start = Production(word, Pattern(""), reader.word(word))
    except InputError as error:
        raise Grammar.fault("axiom", error) from None
    return Productions(start, read, ignored, listing.depth, listing.angle)


def _listing_of(rules: Table) -> Listing:
    lines = [
        f"{head} → {word}" + f" : {weight!r}" * (not isinstance(rule, str))
        for head, rule in rules.items
        for weight, word in ([(1, rule)] if isinstance(rule, str) else rule)
    ]
    return Listing([line.translate(TYPOGRAPHY) for line in lines])


@dataclass(frozen=True, kw_only=True)
class Grammar(Drawn):
    axiom: str = setting(Custom(_read_word, "a word"), "", "The word at depth 0.")
    rules: Table | str = setting(
        Custom(_read_rules, "a table of symbols and words, or lines with arrows"),
        Table(),
        "What replaces each symbol: a word, or a list of words or of [weight, word] to pick from. "
        "Or productions as The Algorithmic Beauty of Plants prints them.",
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
    heading: float = setting(
        Real(),
        0.0,
        "Where the turtle faces at first; 0 is along x. In space it faces up, and this rolls it.",
    )
    scale: Constant = setting(Scalar(), Scalar().parse(0.5), "The factor of > and <.")
    taper: float = setting(Real(0.1, 1), 1.0, "The factor on the width of lines in each bracket.")
    colors: Table = setting(
        Custom(lambda value: _by_symbol(value, parse_color), "a table of symbols and colors"),
        Table(),
        "The color of each drawing symbol.",
    )
    turtle: Literal["plain", "fractint", "linton", "abop"] = setting(
        Choice(("plain", "fractint", "linton", "abop")),
        "plain",
        "`fractint` reads the words as Fractint does: in any case, with a second heading, and with "
        "commands that take numbers. With `linton`, a small letter follows its capital's rule and "
        "draws nothing. `abop` reads arguments, polygons, and turns in space.",
    )
    params: Params = setting(
        ParamTable(), Params(), "For `abop`: constants, which take the place of a #define."
    )
    thinning: float = setting(Real(0.1, 1), 0.7, "For `abop`: the factor of ! on the width.")
    tropism: tuple[float, ...] = setting(
        ListOf(Real(-2, 2), 3, 3, ","),
        (0.0, 0.0, 0.0),
        "For `abop`: each line bends the turtle this way, by up to its length in radians; z is up.",
    )

    @cached_property
    def members(self) -> Mapping[str, str]:
        """These turtles read the same rules differently, so a record of them is outdated."""
        members = dict(super().members)
        if self.turtle in ("linton", "abop") and "system.rules" in members:
            members["system.rules"] += ", " + members["system.turtle"]
        return members

    @cached_property
    def productions(self) -> Productions:
        """The axiom and the rules, as the turtle `abop` reads them."""
        return _productions(self.axiom, self.rules, self.params)

    @property
    def in_space(self) -> bool:
        if self.turtle != "abop":
            return False
        return any(self.tropism) or not self.productions.names.isdisjoint(SPACE_COMMANDS)

    @property
    def rule_table(self) -> tuple[tuple[str, Any], ...]:
        return self.rules.items if isinstance(self.rules, Table) else ()

    def symbols(self, word: str) -> Sequence[str]:
        return fractint_symbols(word) if self.turtle == "fractint" else word

    def words(self) -> list[str]:
        """Return the axiom, and every word that a rule can give."""
        return [self.axiom, *(word for rule in self.alternatives().values() for _, word in rule)]

    def all_symbols(self) -> list[str]:
        return [symbol for word in self.words() for symbol in self.symbols(word)]

    def alternatives(self) -> dict[str, list[tuple[float, str]]]:
        """Return each symbol's words, with their probabilities."""
        rules = {s: [(1.0, rule)] if isinstance(rule, str) else rule for s, rule in self.rule_table}
        if self.turtle == "linton":
            rules |= {s.lower(): rule for s, rule in rules.items()}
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
        if self.turtle == "linton":
            return "".join(dict.fromkeys(filter(str.isupper, self.all_words())))
        if self.turtle == "abop":
            names, heads = self.productions.names, [r.predecessor for r in self.productions.rules]
            present = "".join(name[0] for name in names if name[1:] == "" or _is_subscripted(name))
            ruled = [name for name, _ in heads if len(name) == 1 and name.isalnum()]
            ruled *= POLYGON not in names
        else:
            present, ruled = self.all_words(), [s for s, _ in self.rule_table]
        usual = [symbol for symbol in "FG" if symbol in present]
        return "".join(usual or dict.fromkeys(s for s in ruled if s not in COMMANDS + self.move))

    @property
    def moving_symbols(self) -> str:
        if self.turtle != "linton":
            return self.move
        return "".join(s for s in self.move if s.upper() not in dict(self.rule_table))

    @property
    def colored_symbols(self) -> str:
        fills = self.turtle == "abop" and POLYGON in self.productions.names
        return self.drawing_symbols + POLYGON * fills

    def drawing_modules(self) -> frozenset[str]:
        """Name the modules that draw, for `abop`. One with a subscript draws as its letter does."""
        symbols = self.drawing_symbols
        return frozenset(
            name
            for name in self.productions.names
            if name[0] in symbols and (len(name) == 1 or _is_subscripted(name))
        )
