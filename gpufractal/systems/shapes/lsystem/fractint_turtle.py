"""Fractint's turtle, which has two headings, a mirror, a step of any length and a pen."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from gpufractal.errors import InputError, quoted
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import Copy, Node, in_order, segment
from gpufractal.systems.shapes.lsystem.grammar import FRACTINT_DRAWING, Grammar, fractint_symbols
from gpufractal.systems.shapes.lsystem.pens import FIRST_PEN, PENS, pen_tint

RESERVED = "+-/\\@|!c<>[]"
_NUMBER = re.compile(r"[0-9]*\.?[0-9]*")
_LONGEST_NUMBER = 60
_MOST_COPIES = 300_000
_LARGEST_LOG_STEP = 200

# An automatic depth stops before any of these is passed.
_DEEPEST, _MOST_LINES, _MOST_WORK = 24, 60_000, 30_000
_FEW_LINES = 150  # so few are never crowded
_FINEST_STEP, _COARSE_STEP, _NARROWEST_GAP, _LONGEST_PATH = 1 / 500, 1 / 35, 1 / 90, 650  # in sizes


def _argument(symbol: str) -> tuple[Fraction, int]:
    """Return a command's number as a base, and twice its exponent."""
    digits = _NUMBER.findall(symbol[1:].lstrip("iq"))[0]
    if len(digits) > _LONGEST_NUMBER:
        raise InputError(f"{quoted(symbol)} has over {_LONGEST_NUMBER} digits; shorten it")
    base = Fraction(Decimal("0" + digits))
    return base, (1 if "q" in symbol else 2) * (-1 if "i" in symbol and base else 1)


@lru_cache(maxsize=4096)
def _value(symbol: str) -> Fraction:
    base, halves = _argument(symbol)
    if halves % 2:
        base = Fraction(math.isqrt(int(base * 4**256)), 2**256)
    return 1 / base if halves < 0 else base


def pens_of(symbols: list[str]) -> set[int]:
    """Return the pens that these symbols may take up."""
    named = {int(_value(symbol)) % PENS for symbol in symbols if symbol[0] == "c"}
    stepped = any(symbol[0] in "<>" for symbol in symbols)
    return {FIRST_PEN, *named, *(range(1, PENS) if stepped else ())}


class _FractintTurtle(NamedTuple):
    """All but the position is exact, since rounding would drift further at each level."""

    position: Any = 0
    turns: int = 0
    degrees: Fraction | int = 0  # the free heading
    powers: tuple[int, ...] = ()  # of each base that @ names, in halves
    sense: int = 1
    pen: int = FIRST_PEN
    nesting: int = 0


# A drawing, where it leaves the turtle, and its deepest bracket.
_Built = tuple[Node, _FractintTurtle, int]


class FractintTracer:
    """Builds a symbol once for each depth, sense, pen and angle between the two headings."""

    def __init__(self, system: Grammar, numbers: Arithmetic, by: str) -> None:
        self._system, self._numbers, self._by = system, numbers, by
        self._rules = {s: fractint_symbols(rule[0][1]) for s, rule in system.alternatives().items()}
        symbols = system.all_symbols()
        self._stepped, self._free = (bool(set(pair) & set(symbols)) for pair in ("fg", "dm"))
        self._follows_pen = by == "pen" or 0 in pens_of(symbols)
        self._bases = sorted({_argument(symbol)[0] for symbol in symbols if symbol[0] == "@"})
        self._angle = _exact_angle(float(system.angle))
        self._half_turn = 180 // self._angle if self._angle else 0
        self._period = (self._angle / 360).denominator
        self._direction, self._size = cache(self._direction_of), cache(self._size_of)
        self._built: dict[tuple[object, ...], _Built] = {}
        self.copies = 0

    def trace(self, depth: int) -> _Built:
        return self._word(fractint_symbols(self._system.axiom), depth, _FractintTurtle())

    def _direction_of(self, turns: int, degrees: Fraction) -> Any:
        numbers = self._numbers
        return numbers.point(*numbers.cos_sin(numbers.exact((turns * self._angle + degrees) % 360)))

    def _size_of(self, powers: tuple[int, ...]) -> Any:
        factors = [(base, power) for base, power in zip(self._bases, powers, strict=False) if power]
        if any(not base for base, _ in factors):
            return 0
        logarithm = sum(math.log(base) * min(max(n, -1e30), 1e30) for base, n in factors) / 2
        if logarithm > _LARGEST_LOG_STEP:
            raise self._system.fault("depth", "@ lengthens the step beyond all bounds; lower it")
        if logarithm < -_LARGEST_LOG_STEP:
            return 0
        if self._numbers.dtype is not object:  # one factor alone may overflow a float
            return math.exp(logarithm)
        exact = self._numbers.exact
        return math.prod(exact(base) ** exact(Fraction(n, 2)) for base, n in factors)

    def _steered(self, turtle: _FractintTurtle, symbol: str) -> _FractintTurtle:
        """Follow a symbol that takes no step."""
        sign = -1 if symbol[0] in "-/>" else 1
        match symbol[0]:
            case "+" | "-":
                return turtle._replace(turns=turtle.turns + sign * turtle.sense)
            case "|":  # clockwise even when mirrored, which shows if a full turn has odd steps
                return turtle._replace(turns=turtle.turns - self._half_turn)
            case "\\" | "/":
                return turtle._replace(
                    degrees=turtle.degrees + sign * turtle.sense * _value(symbol)
                )
            case "!":
                return turtle._replace(sense=-turtle.sense)
            case "@":
                base, halves = _argument(symbol)
                powers = tuple(halves * (base == known) for known in self._bases)
                return turtle._replace(powers=_added(turtle.powers, powers))
            case "c" if self._follows_pen:
                return turtle._replace(pen=int(_value(symbol)) % PENS)
            case "<" | ">" if self._follows_pen:
                pen = (turtle.pen + sign * int(_value(symbol))) % PENS
                return turtle._replace(pen=pen or sign % PENS)
        return turtle

    def _symbol(self, symbol: str, depth: int, start: _FractintTurtle) -> _Built:
        rewritten = depth > 0 and symbol in self._rules
        key = (symbol, depth * rewritten, start)
        if key not in self._built:
            if rewritten:
                self._built[key] = self._word(self._rules[symbol], depth - 1, start)
            elif symbol in "fgdm":
                end = self._direction(0, start.degrees if symbol in "dm" else 0)
                tint = {"pen": pen_tint(start.pen), "depth": 0.0, "position": 0.5}.get(
                    self._by, 0.7
                )
                node = segment(0, end, tint) if symbol in FRACTINT_DRAWING and start.pen else Node()
                self._built[key] = node, start._replace(position=end), 0
            else:
                self._built[key] = Node(), self._steered(start, symbol), 0
        return self._built[key]

    def _word(self, word: list[str], depth: int, turtle: _FractintTurtle) -> _Built:
        saved, copies, deepest = [], [], 0
        self.copies += len(word)
        if self.copies > _MOST_COPIES:
            raise self._system.fault("depth", "the rules are too long for this depth; lower it")
        for symbol in word:
            if symbol == "[":
                saved.append(turtle)
                turtle = turtle._replace(nesting=turtle.nesting + 1)
                continue
            if symbol == "]":
                turtle = saved.pop()
                continue
            position, turns, degrees, powers, sense, pen, level = turtle
            # A symbol is built facing along x: with the stepped heading, if there is one in use.
            apart = (degrees - turns * self._angle) % 360 if self._stepped and self._free else 0
            node, move, nesting = self._symbol(
                symbol, depth, _FractintTurtle(0, 0, apart, (), sense, pen)
            )
            if node.count or move.position:
                facing = (turns, 0) if self._stepped else (0, degrees)
                step = self._direction(*facing) * self._size(powers)
                if node.count and step:
                    tint, width = level * (self._by == "depth"), self._system.taper**level
                    copies.append(Copy(node, position, step, tint=tint, width=width))
                    deepest = max(deepest, level + nesting)
                position = position + step * move.position
            turtle = _FractintTurtle(
                position,
                (turns + move.turns) % self._period,
                (degrees + move.degrees - apart) % 360,
                _added(powers, move.powers),
                move.sense,
                move.pen,
                level,
            )
        return Node(in_order(copies) if self._by == "position" else copies), turtle, deepest


def _added(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(x + y for x, y in zip(a, b, strict=True)) if a and b else a or b


def _exact_angle(degrees: float) -> Fraction:
    """Recover such angles as 360/7, so that a full turn closes."""
    simple = Fraction(degrees).limit_denominator(10**4)
    return simple if float(simple) == degrees else Fraction(repr(degrees))


@lru_cache(maxsize=16)
def legible_depth(system: Grammar) -> int:
    """Return the last depth that adds lines and keeps them apart, in a picture of usual size."""
    tracer, best, most = FractintTracer(system, Arithmetic(), "plain"), 0, 0
    with suppress(InputError):
        for depth in range(_DEEPEST + 1):
            node = tracer.trace(depth)[0]
            if node.count <= most or not node.length:
                continue
            costly = node.count > _MOST_LINES or tracer.copies > _MOST_WORK
            if most and (costly or (most > _FEW_LINES and _is_crowded(node))):
                break
            best, most = depth, node.count
    return best


def _is_crowded(node: Node) -> bool:
    across, size = sorted([float(np.ptp(node.hull.real)), float(np.ptp(node.hull.imag))])
    if node.step > _COARSE_STEP * size:  # such lines are mostly drawn over one another
        return node.length > _LONGEST_PATH * size
    gap = max(across, size / 3) * size / node.length
    return gap < _NARROWEST_GAP * size or node.step < _FINEST_STEP * size
