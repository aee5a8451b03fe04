"""Lindenmayer systems, drawn by a turtle."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal

from gpufractal.errors import InputError, quoted
from gpufractal.schema.colors import parse_color
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting
from gpufractal.schema.table import Table
from gpufractal.schema.values import Choice, Custom, Real, Text, Whole, as_sequence
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import MAX_DEPTH, Copy, Drawn, Node
from gpufractal.systems.shapes.lsystem.cautions import cautions_about
from gpufractal.systems.shapes.lsystem.fractint_turtle import (
    DRAWING,
    RESERVED,
    FractintTracer,
    legible_depth,
    pens_of,
    symbols_of,
)
from gpufractal.systems.shapes.lsystem.pens import pen_palette
from gpufractal.systems.shapes.lsystem.turtle import Tracer

MAX_SYMBOLS = 10_000  # in the axiom and all the rules together
COMMANDS = "+-|[]<>"
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "—": "--"})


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
    if pair is not None and len(pair) != 2:
        raise InputError("a random rule is a list of words, or of [weight, word]")
    return (
        (1.0, _read_word(value))
        if pair is None
        else (Real(1e-12).parse(pair[0]), _read_word(pair[1]))
    )


def _by_symbol(value: object, read: Any) -> Table:
    if isinstance(value, Table):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table with an entry for each symbol, not {quoted(value)}")
    entries = []
    for symbol, item in value.items():
        try:
            if not isinstance(symbol, str) or len(symbol) != 1 or symbol in "[] ":
                raise InputError("a rule is for exactly one symbol, other than a bracket")
            entries.append((Text().parse(symbol), read(item)))
        except InputError as error:
            raise InputError(f"{quoted(symbol)}: {error}") from None
    return Table(tuple(entries))


def _read_rule(value: object) -> object:
    words = as_sequence(value)
    return tuple(map(_read_alternative, words)) if words else _read_word(value)


@dataclass(frozen=True, kw_only=True)
class LSystem(Drawn):
    """A word that is rewritten `depth` times, and then steers a turtle.

    + and - turn left and right, | turns round, [ and ] save and restore the turtle, and > and <
    multiply and divide its step by `scale`.
    """

    kind: ClassVar[str] = "lsystem"
    common_keys: ClassVar[tuple[str, ...]] = ("kind", "axiom", "rules", "angle", "depth")
    color_defaults: ClassVar[Mapping[str, object]] = {}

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

    def check(self) -> None:
        if len(self._all_words()) > MAX_SYMBOLS:
            raise self.fault("rules", f"may hold {MAX_SYMBOLS:,} symbols in all, with the axiom")
        if float(self.scale) <= 0:
            raise self.fault("scale", "must be above 0")
        if self.draw != AUTO and (commands := set(self.draw) & set(COMMANDS)):
            raise self.fault("draw", f"{commands.pop()} steers the turtle, so it cannot draw")
        if self.turtle == "fractint":
            self._check_for_fractint()

    def _check_for_fractint(self) -> None:
        for name, value in self.given().items():
            if name in ("draw", "move", "scale", "colors") and (name, value) != ("draw", DRAWING):
                raise self.fault(name, "Fractint's turtle has commands for this; remove the key")
        if len(self.alternatives()) < len(self.rules.items):
            raise self.fault("rules", "two differ only in case, which Fractint's turtle ignores")
        for symbol, rule in self.alternatives().items():
            if symbol in RESERVED or len(rule) > 1:
                cause = "Fractint's turtle takes one word for a symbol, and none for a command"
                raise self.fault("rules", f"{quoted(symbol)}: {cause}")

    def cautions_as_given(self) -> list[str]:
        return cautions_about(self)

    def symbols(self, word: str) -> Sequence[str]:
        return symbols_of(word) if self.turtle == "fractint" else word

    def all_symbols(self) -> list[str]:
        words = [word for rule in self.alternatives().values() for _, word in rule]
        return [symbol for word in (self.axiom, *words) for symbol in self.symbols(word)]

    def alternatives(self) -> dict[str, list[tuple[float, str]]]:
        """Return each symbol's words, with their probabilities."""
        rules = {
            s: [(1.0, rule)] if isinstance(rule, str) else rule for s, rule in self.rules.items
        }
        return {
            "".join(self.symbols(s)): [(w / sum(w for w, _ in rule), word) for w, word in rule]
            for s, rule in rules.items()
        }

    def _all_words(self) -> str:
        return self.axiom + "".join(
            word for rule in self.alternatives().values() for _, word in rule
        )

    @property
    def drawing_symbols(self) -> str:
        if self.turtle == "fractint":
            return DRAWING
        if self.draw != AUTO:
            return "".join(dict.fromkeys(self.draw.replace(" ", "").replace(",", "")))
        usual = [symbol for symbol in "FG" if symbol in self._all_words()]
        return "".join(usual or [s for s, _ in self.rules.items if s not in COMMANDS + self.move])

    def automatic(self) -> dict[str, object]:
        if self.turtle == "fractint":
            return {
                "draw": DRAWING,
                "depth": legible_depth(self) if self.depth == AUTO else self.depth,
            }
        symbols, rules, depth = self.drawing_symbols, self.alternatives(), 0
        drawn = {symbol: float(symbol in symbols) for symbol in self._all_words()}
        while depth < 16 and sum(drawn[symbol] for symbol in self.axiom) < 2000:
            drawn |= {
                s: sum(p * sum(drawn[c] for c in word) for p, word in rule)
                for s, rule in rules.items()
            }
            depth += 1
        return {"draw": self.drawing_symbols, "depth": depth}

    def shape_colorings(self) -> tuple[str, ...]:
        usual = (
            "symbol" if self.colors.items else "depth" if "[" in self._all_words() else "position"
        )
        if self.turtle == "fractint":
            usual = "pen" if len(pens_of(self.all_symbols()) - {0}) > 1 else "position"
            return tuple(dict.fromkeys([usual, "position", "pen", "depth", "plain"]))
        return tuple(dict.fromkeys([usual, "position", "symbol", "depth", "plain"]))

    def color_defaults_for(self, by: str) -> Mapping[str, object]:
        if by == "pen":
            return {"palette": pen_palette(pens_of(self.all_symbols()))}
        if by != "symbol" or not self.colors.items:
            return {}
        colors = [self.colors.plain().get(symbol, "#e8e8e8") for symbol in self.drawing_symbols]
        return {"palette": colors * (1 + (len(colors) == 1))}

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        depth = self.automatic()["depth"] if self.depth == AUTO else self.depth
        assert isinstance(depth, int)
        node, _, deepest = (
            FractintTracer(self, numbers, by).trace(depth)
            if self.turtle == "fractint"
            else Tracer(self, numbers, by, seed).word(self.axiom, depth, 0)
        )
        if not node.count:
            symbols = self.drawing_symbols
            cause = (
                f"no symbol of {quoted(symbols)} is in the word at depth {depth}"
                if symbols
                else "no symbol is named to draw"
            )
            raise self.fault("draw", f"the system draws nothing: {cause}; `analyze` shows the word")
        facing = numbers.point(*numbers.cos_sin(numbers.exact(Fraction(self.heading))))
        return Node([Copy(node, p=facing, tint_scale=1 / max(deepest, 1) if by == "depth" else 1)])
