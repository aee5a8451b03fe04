"""Lindenmayer systems, drawn by a turtle."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from gpufractal.errors import quoted
from gpufractal.schema.section import AUTO
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import Copy, Node
from gpufractal.systems.shapes.lsystem.cautions import cautions_about
from gpufractal.systems.shapes.lsystem.fractint_turtle import (
    RESERVED,
    FractintTracer,
    legible_depth,
    pens_of,
)
from gpufractal.systems.shapes.lsystem.grammar import COMMANDS, FRACTINT_DRAWING, Grammar
from gpufractal.systems.shapes.lsystem.pens import pen_palette, pen_tint
from gpufractal.systems.shapes.lsystem.turtle import Tracer
from gpufractal.systems.tints import Tints

MAX_SYMBOLS = 10_000  # in the axiom and all the rules together


@dataclass(frozen=True, kw_only=True)
class LSystem(Grammar):
    """A word that is rewritten `depth` times, and then steers a turtle.

    + and - turn left and right, | turns round, [ and ] save and restore the turtle, and > and <
    multiply and divide its step by `scale`.
    """

    kind: ClassVar[str] = "lsystem"
    common_keys: ClassVar[tuple[str, ...]] = ("kind", "axiom", "rules", "angle", "depth")

    def check(self) -> None:
        if len(self.all_words()) > MAX_SYMBOLS:
            raise self.fault("rules", f"may hold {MAX_SYMBOLS:,} symbols in all, with the axiom")
        if float(self.scale) <= 0:
            raise self.fault("scale", "must be above 0")
        if self.draw != AUTO and (commands := set(self.draw) & set(COMMANDS)):
            raise self.fault("draw", f"{commands.pop()} steers the turtle, so it cannot draw")
        if self.turtle == "fractint":
            self._check_for_fractint()

    def _check_for_fractint(self) -> None:
        for name, value in self.given().items():
            as_recorded = (name, value) == ("draw", FRACTINT_DRAWING)
            if name in ("draw", "move", "scale", "colors") and not as_recorded:
                raise self.fault(name, "Fractint's turtle has commands for this; remove the key")
        if len(self.alternatives()) < len(self.rules.items):
            raise self.fault("rules", "two differ only in case, which Fractint's turtle ignores")
        for symbol, rule in self.alternatives().items():
            if symbol in RESERVED or len(rule) > 1:
                cause = "Fractint's turtle takes one word for a symbol, and none for a command"
                raise self.fault("rules", f"{quoted(symbol)}: {cause}")

    def cautions_as_given(self) -> list[str]:
        return cautions_about(self)

    def automatic(self) -> dict[str, object]:
        if self.turtle == "fractint":
            depth = legible_depth(self) if self.depth == AUTO else self.depth
            return {"draw": FRACTINT_DRAWING, "depth": depth}
        symbols, rules, depth = self.drawing_symbols, self.alternatives(), 0
        drawn = {symbol: float(symbol in symbols) for symbol in self.all_words()}
        while depth < 16 and sum(drawn[symbol] for symbol in self.axiom) < 2000:
            drawn |= {
                s: sum(p * sum(drawn[c] for c in word) for p, word in rule)
                for s, rule in rules.items()
            }
            depth += 1
        return {"draw": self.drawing_symbols, "depth": depth}

    def colorings(self) -> tuple[str, ...]:
        usual = (
            "symbol" if self.colors.items else "depth" if "[" in self.all_words() else "position"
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

    def tints(self, by: str, seed: int) -> Tints:
        if by == "symbol":
            return Tints.spread(by, len(self.drawing_symbols), self.drawing_symbols)
        if by == "pen":
            return Tints(
                by, [(f"{n}", pen_tint(n)) for n in sorted(pens_of(self.all_symbols()) - {0})]
            )
        if by != "depth":
            return Tints(by)
        # The drawing is one copy, which scales the levels of brackets to tints.
        step = self.drawing(Arithmetic(), by, seed).copies[0].tint_scale
        return Tints.spread("depth of brackets", round(1 / step) + 1)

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
