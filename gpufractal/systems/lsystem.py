"""Lindenmayer systems, drawn by a turtle."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from gpufractal.errors import InputError, quoted
from gpufractal.formula.tree import Number
from gpufractal.schema.colors import parse_color
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting
from gpufractal.schema.table import Table
from gpufractal.schema.values import Custom, Real, Text, Whole, as_sequence
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.drawing import MAX_DEPTH, Copy, Drawn, Node, in_order, segment, spread_tint

MAX_SYMBOLS = 10_000  # in the axiom and all the rules together
COMMANDS = "+-|[]<>"
_VARIANTS = 32  # of each symbol at each level, where rules are random
_MOST_COPIES = 500_000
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


class _Turtle(NamedTuple):
    """Counts stay whole, since a rounded heading would drift further at each level."""

    position: Any = 0
    turns: int = 0
    reversals: int = 0
    scalings: int = 0
    nesting: int = 0


@dataclass(frozen=True, kw_only=True)
class LSystem(Drawn):
    """A word that is rewritten `depth` times, and then steers a turtle.

    + and - turn left and right, | turns round, [ and ] save and restore the turtle, and > and <
    multiply and divide its step by `scale`.
    """

    kind: ClassVar[str] = "lsystem"
    look: ClassVar[Mapping[str, object]] = {}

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

    def check(self) -> None:
        if len(self._all_words()) > MAX_SYMBOLS:
            raise self.fault("rules", f"may hold {MAX_SYMBOLS:,} symbols in all, with the axiom")
        if float(self.scale) <= 0:
            raise self.fault("scale", "must be above 0")
        if self.draw != AUTO and (commands := set(self.draw) & set(COMMANDS)):
            raise self.fault("draw", f"{commands.pop()} steers the turtle, so it cannot draw")

    def alternatives(self) -> dict[str, list[tuple[float, str]]]:
        """Return each symbol's words, with their probabilities."""
        rules = {
            s: [(1.0, rule)] if isinstance(rule, str) else rule for s, rule in self.rules.items
        }
        return {
            s: [(w / sum(w for w, _ in rule), word) for w, word in rule]
            for s, rule in rules.items()
        }

    def _all_words(self) -> str:
        return self.axiom + "".join(
            word for rule in self.alternatives().values() for _, word in rule
        )

    @property
    def drawing_symbols(self) -> str:
        if self.draw != AUTO:
            return "".join(dict.fromkeys(self.draw.replace(" ", "").replace(",", "")))
        usual = [symbol for symbol in "FG" if symbol in self._all_words()]
        return "".join(usual or [s for s, _ in self.rules.items if s not in COMMANDS + self.move])

    def automatic(self) -> dict[str, object]:
        sizes, depth = dict.fromkeys(self._all_words(), 1.0), 0
        drawn = {symbol: float(symbol in self.drawing_symbols) for symbol in sizes}
        while depth < 16 and sum(drawn[symbol] for symbol in self.axiom) < 2000:
            rules = self.alternatives()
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
        return tuple(dict.fromkeys([usual, "position", "symbol", "depth", "plain"]))

    def shape_look(self, by: str) -> Mapping[str, object]:
        if by != "symbol" or not self.colors.items:
            return {}
        colors = [self.colors.plain().get(symbol, "#e8e8e8") for symbol in self.drawing_symbols]
        return {"palette": colors * (1 + (len(colors) == 1))}

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        depth = self.automatic()["depth"] if self.depth == AUTO else self.depth
        assert isinstance(depth, int)
        node, _, deepest = _Builder(self, numbers, by, seed).word(self.axiom, depth, 0)
        if not node.count:
            symbols = self.drawing_symbols
            cause = (
                f"no symbol of {quoted(symbols)} is in the word at depth {depth}"
                if symbols
                else "it is empty"
            )
            raise self.fault("draw", f"the system draws nothing: {cause}; `analyze` shows the word")
        facing = numbers.point(*numbers.cos_sin(numbers.exact(Fraction(self.heading))))
        return Node([Copy(node, p=facing, tint_scale=1 / max(deepest, 1) if by == "depth" else 1)])


_Built = tuple[Node, _Turtle, int]  # with where it leaves the turtle, and its deepest bracket


class _Builder:
    def __init__(self, system: LSystem, numbers: Arithmetic, by: str, seed: int) -> None:
        self._system, self._numbers, self._by, self._seed = system, numbers, by, seed
        self._rules, self._drawing = system.alternatives(), system.drawing_symbols
        self._random = any(len(rule) > 1 for rule in self._rules.values())
        self._built: dict[tuple[str, int, int], _Built] = {}
        self._step, self._copies = cache(self._step_for), 0

    def _step_for(self, turns: int, reversals: int, scalings: int) -> Any:
        numbers, angle = self._numbers, self._system.angle
        if isinstance(tree := angle.tree, Number):
            degrees = numbers.exact(tree.value * turns % 360)
        else:
            degrees = numbers.number(angle) * turns
        if abs(scalings * np.log(float(self._system.scale))) > 200:
            raise self._system.fault(
                "rules", "> and < change the step beyond all bounds; use brackets"
            )
        size = numbers.number(self._system.scale) ** scalings * (-1) ** reversals
        return numbers.point(*numbers.cos_sin(degrees)) * size

    def symbol(self, symbol: str, depth: int, variant: int) -> _Built:
        rule = self._rules.get(symbol) if depth else None
        key = (symbol, depth, variant) if rule else (symbol, 0, 0)
        if key not in self._built:
            if rule is None:
                self._built[key] = self._command(symbol)
            else:
                chances, words = zip(*rule, strict=True)
                pick = 0
                if len(rule) > 1:
                    pick = np.random.default_rng([self._seed, ord(symbol), depth, variant]).choice(
                        len(rule), p=chances
                    )
                self._built[key] = self.word(
                    words[pick], depth - 1, variant + ord(symbol) * _VARIANTS
                )
        return self._built[key]

    def _command(self, symbol: str) -> _Built:
        if symbol in self._drawing:
            tints = {
                "symbol": spread_tint(self._drawing.index(symbol), len(self._drawing)),
                "depth": 0.0,
                "position": 0.5,
            }
            return segment(0, 1, tints.get(self._by, 0.7)), _Turtle(1), 0
        moves = {"+": (0, 1), "-": (0, -1), "|": (0, 0, 1), ">": (0, 0, 0, 1), "<": (0, 0, 0, -1)}
        return Node(), _Turtle(*moves.get(symbol, (int(symbol in self._system.move),))), 0

    def word(self, word: str, depth: int, lineage: int) -> _Built:
        turtle, saved, copies, deepest = _Turtle(), [], [], 0
        self._copies += len(word)
        if self._copies > _MOST_COPIES:
            raise self._system.fault("depth", "the rules are too long for this depth; lower it")
        for place, symbol in enumerate(word):
            if symbol == "[":
                saved.append(turtle)
                turtle = turtle._replace(nesting=turtle.nesting + 1)
            elif symbol == "]":
                turtle = saved.pop()
            else:
                variant = (
                    zlib.crc32(f"{self._seed} {lineage} {depth} {place}".encode()) % _VARIANTS
                    if self._random
                    else 0
                )
                node, move, nesting = self.symbol(symbol, depth, variant)
                position, turns, reversals, scalings, level = turtle
                step = self._step(turns, reversals, scalings) if node.count or move.position else 0
                if node.count:
                    tint, width = level * (self._by == "depth"), self._system.taper**level
                    copies.append(Copy(node, position, step, tint=tint, width=width))
                    deepest = max(deepest, level + nesting)
                turtle = _Turtle(
                    position + step * move.position,
                    turns + move.turns,
                    (reversals + move.reversals) % 2,
                    scalings + move.scalings,
                    level,
                )
        return Node(in_order(copies) if self._by == "position" else copies), turtle, deepest
