"""Following an L-system's rules with a turtle, once for each symbol at each depth."""

from __future__ import annotations

import math
import zlib
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from gpufractal.formula.tree import Number
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import Copy, Node, in_order, segment
from gpufractal.systems.shapes.lsystem.derivation import VARIANTS
from gpufractal.systems.shapes.lsystem.grammar import Grammar
from gpufractal.systems.tints import spread_tint

_MOST_COPIES = 500_000


class _Turtle(NamedTuple):
    """A turtle's state, in whole counts: a rounded heading would drift further at each level."""

    position: Any = 0
    turns: int = 0
    reversals: int = 0
    scalings: int = 0
    nesting: int = 0


_Built = tuple[Node, _Turtle, int]  # with where it leaves the turtle, and its deepest bracket


@lru_cache(maxsize=2**14)
def _pick(seeds: tuple[int, ...], chances: tuple[float, ...]) -> int:
    if len(chances) == 1:
        return 0
    return int(np.random.default_rng(seeds).choice(len(chances), p=chances))


class Tracer:
    def __init__(self, system: Grammar, numbers: Arithmetic, by: str, seed: int) -> None:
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
        if abs(scalings * math.log(float(self._system.scale))) > 200:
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
                pick = _pick((self._seed, ord(symbol), depth, variant), chances)
                self._built[key] = self.word(
                    words[pick], depth - 1, variant + ord(symbol) * VARIANTS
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
        return Node(), _Turtle(*moves.get(symbol, (int(symbol in self._system.moving_symbols),))), 0

    def word(self, word: str, depth: int, lineage: int) -> _Built:
        position, turns, reversals, scalings, level = _Turtle()
        saved, copies, deepest = [], [], 0
        self._copies += len(word)
        if self._copies > _MOST_COPIES:
            raise self._system.fault("depth", "the rules are too long for this depth; lower it")
        for place, symbol in enumerate(word):
            if symbol == "[":
                saved.append((position, turns, reversals, scalings, level))
                level += 1
            elif symbol == "]":
                position, turns, reversals, scalings, level = saved.pop()
            else:
                variant = (
                    zlib.crc32(f"{self._seed} {lineage} {depth} {place}".encode()) % VARIANTS
                    if self._random and symbol in self._rules
                    else 0
                )
                node, move, nesting = self.symbol(symbol, depth, variant)
                step = self._step(turns, reversals, scalings) if node.count or move.position else 0
                if node.count:
                    tint, width = level * (self._by == "depth"), self._system.taper**level
                    copies.append(Copy(node, position, step, 0, tint, 1.0, width))
                    deepest = max(deepest, level + nesting)
                position += step * move.position
                turns, scalings = turns + move.turns, scalings + move.scalings
                reversals ^= move.reversals
        turtle = _Turtle(position, turns, reversals, scalings)
        return Node(in_order(copies) if self._by == "position" else copies), turtle, deepest
