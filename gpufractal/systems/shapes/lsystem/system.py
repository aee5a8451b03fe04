"""Lindenmayer systems, drawn by a turtle."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import ClassVar

from gpufractal.errors import InputError, quoted
from gpufractal.schema.section import AUTO
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.base import Points
from gpufractal.systems.shapes.drawing import MAX_DEPTH, Copy, Node
from gpufractal.systems.shapes.lsystem.abop_turtle import ABOP_COMMANDS, AbopTracer
from gpufractal.systems.shapes.lsystem.cautions import cautions_about, params_in_no_rule
from gpufractal.systems.shapes.lsystem.derivation import Derivation
from gpufractal.systems.shapes.lsystem.fractint_turtle import (
    RESERVED,
    FractintTracer,
    legible_depth,
    pens_of,
)
from gpufractal.systems.shapes.lsystem.grammar import (
    COMMANDS,
    FRACTINT_DRAWING,
    ONE_SYMBOL,
    Grammar,
)
from gpufractal.systems.shapes.lsystem.pens import pen_palette, pen_tint
from gpufractal.systems.shapes.lsystem.turtle import Tracer
from gpufractal.systems.shapes.model import Model
from gpufractal.systems.tints import Tints

MAX_SYMBOLS = 10_000  # in the axiom and all the rules together
_USUAL_DEPTH, _USUAL_STEPS = 16, 2000  # an automatic depth stops at either
_TRUNK = 14  # the width of the widest line, where ! narrows others


@dataclass(frozen=True, kw_only=True)
class LSystem(Grammar):
    """A word that is rewritten `depth` times, and then steers a turtle.

    + and - turn left and right, | turns round, [ and ] save and restore the turtle, and > and <
    multiply and divide its step by `scale`.
    """

    kind: ClassVar[str] = "lsystem"
    common_keys: ClassVar[tuple[str, ...]] = ("kind", "axiom", "rules", "params", "angle", "depth")

    def check(self) -> None:
        self._settle_turtle()
        text = self.rules if isinstance(self.rules, str) else ""
        if len(self.all_words()) + len(text) > MAX_SYMBOLS:
            raise self.fault("rules", f"may hold {MAX_SYMBOLS:,} symbols in all, with the axiom")
        if float(self.scale) <= 0:
            raise self.fault("scale", "must be above 0")
        steering = ABOP_COMMANDS if self.turtle == "abop" else COMMANDS
        if self.draw != AUTO and (commands := set(self.draw) & set(steering)):
            raise self.fault("draw", f"{commands.pop()} steers the turtle, so it cannot draw")
        if self.turtle == "abop":
            self._check_for_abop()
            return
        if not self.axiom:
            raise self.fault("axiom", "is missing; give a word")
        for name in ("params", "thinning", "tropism"):
            if getattr(self, name) != self.settings()[name].default:
                raise self.fault(name, 'is read only with system.turtle = "abop"')
        if self.turtle == "fractint":
            self._check_for_fractint()
        if self.turtle == "linton" and (small := [s for s, _ in self.rule_table if s.islower()]):
            cause = (
                "for Linton's turtle a small letter follows its capital's rule, and has no other"
            )
            raise self.fault("rules", f"{quoted(small[0])}: {cause}")

    def _settle_turtle(self) -> None:
        """Only rules that no other turtle could read choose `abop` by themselves."""
        heads = [head for head, _ in self.rule_table if len(head) > 1]
        if isinstance(self.rules, str) or any(set(head) & set("(<>:") for head in heads):
            if self.turtle not in ("plain", "abop"):
                raise self.fault("rules", 'arrows, arguments and contexts need turtle = "abop"')
            object.__setattr__(self, "turtle", "abop")
        if heads and self.turtle != "abop":
            raise self.fault("rules", f"{quoted(heads[0])}: {ONE_SYMBOL}")

    def _check_for_abop(self) -> None:
        defaults, productions = self.settings(), self.productions
        if self.scale != defaults["scale"].default:
            raise self.fault("scale", "this turtle has no > and <; give lengths, as in F(x/2)")
        if productions.angle and self.angle != defaults["angle"].default:
            raise self.fault("angle", "the rules give it too, as δ; keep one")
        if (productions.depth or 0) > MAX_DEPTH:
            raise self.fault("rules", f"n may be at most {MAX_DEPTH}")
        if unreal := [name for name, value in self.params.items() if complex(value).imag]:
            raise self.fault("params", f"{unreal[0]} must be a real number")

    def _check_for_fractint(self) -> None:
        for name, value in self.given().items():
            as_recorded = (name, value) == ("draw", FRACTINT_DRAWING)
            if name in ("draw", "move", "scale", "colors") and not as_recorded:
                raise self.fault(name, "Fractint's turtle has commands for this; remove the key")
        if len(self.alternatives()) < len(self.rule_table):
            raise self.fault("rules", "two differ only in case, which Fractint's turtle ignores")
        for symbol, rule in self.alternatives().items():
            if symbol in RESERVED or len(rule) > 1:
                cause = "Fractint's turtle takes one word for a symbol, and none for a command"
                raise self.fault("rules", f"{quoted(symbol)}: {cause}")

    def unused_entries(self) -> list[str]:
        return [f"params.{name}" for name in params_in_no_rule(self)]

    def cautions_as_given(self) -> list[str]:
        return cautions_about(self)

    def automatic(self) -> dict[str, object]:
        if self.turtle == "fractint":
            depth = legible_depth(self) if self.depth == AUTO else self.depth
            return {"draw": FRACTINT_DRAWING, "depth": depth}
        if self.turtle == "abop":
            depth = _abop_depth(self) if self.depth == AUTO else self.depth
            return {"draw": self.drawing_symbols, "depth": depth}
        symbols, rules, depth = self.drawing_symbols, self.alternatives(), 0
        drawn = {symbol: float(symbol in symbols) for symbol in self.all_words()}
        while depth < _USUAL_DEPTH and sum(drawn[symbol] for symbol in self.axiom) < _USUAL_STEPS:
            drawn |= {
                s: sum(p * sum(drawn[c] for c in word) for p, word in rule)
                for s, rule in rules.items()
            }
            depth += 1
        return {"draw": self.drawing_symbols, "depth": depth}

    def colorings(self) -> tuple[str, ...]:
        symbols = self.productions.names if self.turtle == "abop" else set(self.all_words())
        usual = "symbol" if self.colors.items else "depth" if "[" in symbols else "position"
        if self.turtle == "abop":
            usual = "index" if "'" in symbols and not self.colors.items else usual
            others = ["position", "symbol", "depth", "index", *["height"] * self.in_space, "plain"]
            return tuple(dict.fromkeys([usual, *others]))
        if self.turtle == "fractint":
            usual = "pen" if len(pens_of(self.all_symbols()) - {0}) > 1 else "position"
            return tuple(dict.fromkeys([usual, "position", "pen", "depth", "plain"]))
        return tuple(dict.fromkeys([usual, "position", "symbol", "depth", "plain"]))

    def color_defaults_for(self, by: str) -> Mapping[str, object]:
        if by == "pen":
            return {"palette": pen_palette(pens_of(self.all_symbols()))}
        varies = self.turtle == "abop" and "!" in self.productions.names
        fills = self.colored_symbols != self.drawing_symbols  # so lines are no mere outlines
        widths = {"dot": _TRUNK} if varies else {"dot": 2} if fills else {}
        if by != "symbol" or not self.colors.items:
            return widths
        colors = [self.colors.plain().get(symbol, "#e8e8e8") for symbol in self.colored_symbols]
        return {"palette": colors * (1 + (len(colors) == 1)), **widths}

    def tints(self, by: str, seed: int) -> Tints:
        if by == "symbol":
            return Tints.spread(by, len(self.colored_symbols), self.colored_symbols)
        if by == "pen":
            return Tints(
                by, [(f"{n}", pen_tint(n)) for n in sorted(pens_of(self.all_symbols()) - {0})]
            )
        if by == "height":
            heights = self.model("plain", seed).points[:, 2]
            return Tints("z", ends=(heights.min(), heights.max()))
        if by not in ("depth", "index"):
            return Tints(by)
        title = "depth of brackets" if by == "depth" else "color index"
        if self.turtle == "abop":
            highest = AbopTracer(self, Arithmetic(), by, seed).highest_shade(self._rounds)
            return Tints(title, ends=(0, highest or 1), whole=highest % 1 == 0)
        # The drawing is one copy, which scales the levels of brackets to tints.
        step = self.drawing(Arithmetic(), by, seed).copies[0].tint_scale
        return Tints.spread(title, round(1 / step) + 1)

    @property
    def dimensions(self) -> int:
        return 3 if self.in_space else 2

    def viewpoint(self) -> dict[str, object]:
        camera = {"turn": 30, "tilt": 75, "perspective": 0.25} if self.in_space else {}
        return {**super().viewpoint(), **camera}

    def outline(self) -> Points:
        return self.model("plain", 0).points if self.in_space else super().outline()

    @property
    def _rounds(self) -> int:
        depth = self.automatic()["depth"] if self.depth == AUTO else self.depth
        assert isinstance(depth, int)
        return depth

    def model(self, by: str, seed: int) -> Model:
        if (model := AbopTracer(self, Arithmetic(), by, seed).model(self._rounds)) is None:
            raise self._draws_nothing()
        return model

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        depth, deepest = self._rounds, 0
        if self.turtle == "abop":
            node = AbopTracer(self, numbers, by, seed).drawing(depth)
        elif self.turtle == "fractint":
            node, _, deepest = FractintTracer(self, numbers, by).trace(depth)
        else:
            node, _, deepest = Tracer(self, numbers, by, seed).word(self.axiom, depth, 0)
        if not node.count:
            raise self._draws_nothing()
        facing = numbers.point(*numbers.cos_sin(numbers.exact(Fraction(self.heading))))
        return Node([Copy(node, p=facing, tint_scale=1 / max(deepest, 1) if by == "depth" else 1)])

    def _draws_nothing(self) -> InputError:
        cause = (
            f"no symbol of {quoted(symbols)} is in the word at depth {self._rounds}"
            if (symbols := self.drawing_symbols)
            else "no symbol is named to draw"
        )
        return self.fault("draw", f"the system draws nothing: {cause}; `analyze` shows the word")


@lru_cache(maxsize=16)
def _abop_depth(system: LSystem) -> int:
    if system.productions.depth is not None:
        return system.productions.depth
    derivation, drawn = Derivation(system.productions, Arithmetic(), 0), 0
    lines = {*system.drawing_modules(), "{"}
    for depth in range(_USUAL_DEPTH + 1):
        try:
            counts = derivation.word(depth).counts
        except InputError:
            if drawn:
                return depth - 1
            raise
        if (drawn := sum(counts.get(name, 0) for name in lines)) >= _USUAL_STEPS:
            break
    return depth
