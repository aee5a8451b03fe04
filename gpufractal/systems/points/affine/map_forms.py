"""The ways to write affine maps: a row, scale, turn and shift, three points, or a family."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import is_name, parse
from gpufractal.formula.text import to_text
from gpufractal.formula.tree import number, substitute
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import key_name, plain
from gpufractal.schema.values import ListOf, Text, Whole, as_sequence, refuse
from gpufractal.systems.arithmetic import Arithmetic, inverse

MAX_MAPS = 4096
_MAX_CANDIDATES = 10**6
_KEYS = ("scale", "turn", "shift", "from", "to", "for", "where")
_ONE, _ZERO = Scalar().parse(1), Scalar().parse(0)


@dataclass(frozen=True)
class Placement:
    """Scale each axis, turn about the origin (in space: about x, y, then z), then shift."""

    scale: tuple[Constant, ...]
    turn: tuple[Constant, ...]
    shift: tuple[Constant, ...]

    def plain(self) -> object:
        parts = {"scale": self.scale, "turn": self.turn, "shift": self.shift}
        return {key: plain(value[0] if len(value) == 1 else value) for key, value in parts.items()}

    def matrix(self, numbers: Arithmetic) -> NDArray[Any]:
        size = len(self.shift)
        linear = np.eye(size).astype(numbers.dtype) * numbers.array(self.scale)
        planes = [(1, 2), (2, 0), (0, 1)][-len(self.turn) :]
        for angle, (a, b) in zip(self.turn, planes, strict=True):
            cos, sin = numbers.cos_sin(numbers.number(angle))
            first, second = linear[[a, b]]
            linear[a], linear[b] = cos * first - sin * second, sin * first + cos * second
        return np.column_stack([linear, numbers.array(self.shift)])


@dataclass(frozen=True)
class Correspondence:
    """The map that takes three points (in space, four) to as many others."""

    source: tuple[tuple[Constant, ...], ...]
    target: tuple[tuple[Constant, ...], ...]

    def plain(self) -> object:
        return {"from": plain(self.source), "to": plain(self.target)}

    def matrix(self, numbers: Arithmetic) -> NDArray[Any]:
        source, target = numbers.array(self.source), numbers.array(self.target)
        linear = (target[1:] - target[0]).T @ inverse((source[1:] - source[0]).T)
        return np.column_stack([linear, target[0] - linear @ source[0]])


@dataclass(frozen=True)
class Family:
    """One map for each choice of some whole numbers that meets a condition."""

    ranges: tuple[tuple[str, tuple[int, int]], ...]
    where: str
    template: tuple[tuple[str, object], ...]

    def plain(self) -> object:
        return {"for": plain(dict(self.ranges)), "where": self.where, **plain(dict(self.template))}


Row = tuple[Constant, ...]
Single = Row | Placement | Correspondence
Form = Single | Family


@dataclass(frozen=True)
class MapForm:
    """The type of one item among a system's maps."""

    def parse(self, value: object) -> Form:
        if isinstance(value, Placement | Correspondence | Family):
            return value
        if isinstance(value, Mapping):
            return _read_table(value)
        row = as_sequence(value)
        if row is None or len(row) not in (6, 12):
            seventh = "; a seventh number belongs in system.probabilities"
            raise refuse(self, value, seventh if row and len(row) == 7 else "")
        return tuple(_constants(row, len(row), len(row)))

    def describe(self) -> str:
        return (
            "a row of 6 numbers (12 in space), or a table with scale, turn and shift or from and to"
        )


def _constants(value: object, fewest: int, most: int) -> Any:
    return ListOf(Scalar(), fewest, most).parse([value] if as_sequence(value) is None else value)


def _read_table(given: Mapping[Any, object]) -> Form:
    table = {key_name(key): value for key, value in given.items()}
    for key in table:
        if key not in _KEYS:
            raise InputError(f"unknown key {quoted(key)}{suggestion(key, _KEYS)}")
    if "for" in table:
        return _read_family(table)
    if set(table) == {"from", "to"}:
        ends: Any = [
            ListOf(ListOf(Scalar(), 2, 3), 3, 4).parse(table[key]) for key in ("from", "to")
        ]
        size = len(ends[0]) - 1
        if any(len(points) != size + 1 or {len(p) for p in points} != {size} for points in ends):
            raise InputError("from and to need three points of the plane each, or four of space")
        sides = np.diff(Arithmetic().array(ends[0]), axis=0)
        if abs(np.linalg.det(sides)) <= 1e-12 * np.linalg.norm(sides, axis=1).prod():
            raise InputError("the points in from are collinear or coplanar, so they fix no map")
        return Correspondence(*ends)
    if not set(table) <= {"scale", "turn", "shift"}:
        raise InputError("give from and to, or else scale, turn and shift; where needs for")
    scale = _constants(table.get("scale", _ONE), 1, 3)
    turn = _constants(table.get("turn", _ZERO), 1, 3)
    shift = _constants(table.get("shift", [_ZERO] * max(2, len(scale), len(turn))), 2, 3)
    if len(scale) not in (1, len(shift)) or len(turn) not in (1, 2 * len(shift) - 3):
        raise InputError(f"scale or turn has the wrong length for a shift of {len(shift)} numbers")
    return Placement(scale, turn, shift)


def _read_family(table: dict[str, object]) -> Family:
    ranges = table.pop("for")
    if not isinstance(ranges, Mapping) or not 0 < len(ranges) <= 4:
        raise InputError("for needs up to four names with ranges, as in { k = [0, 59] }")
    if not all(isinstance(name, str) and is_name(name) for name in ranges):
        raise InputError("the names in for must be plain words")
    limits: Any = [(n, ListOf(Whole(-(10**6), 10**6), 2, 2).parse(r)) for n, r in ranges.items()]
    where = Text().parse(table.pop("where", "1"))
    family = Family(tuple(limits), where, tuple((k, _texts(v, 2)) for k, v in table.items()))
    members(family)
    return family


def _texts(value: object, depth: int) -> object:
    items = as_sequence(value)
    if items is None or not depth or len(items) > 4:
        return Text().parse(value)
    return tuple(_texts(item, depth - 1) for item in items)


@lru_cache(maxsize=16)
def members(family: Family) -> list[Single]:
    names = [name for name, _ in family.ranges]
    ranges = [range(first, last + 1) for _, (first, last) in family.ranges]
    if math.prod(map(len, ranges)) > _MAX_CANDIDATES:
        raise InputError(f"for runs through more than {_MAX_CANDIDATES:,} choices")
    choices = np.array(list(itertools.product(*ranges))).reshape(-1, len(names))
    holds = evaluate(
        parse(family.where, names, "real"), dict(zip(names, choices.T, strict=True)), "real"
    )
    choices = choices[np.broadcast_to(holds, len(choices)) != 0]
    if not 0 < len(choices) <= MAX_MAPS:
        raise InputError(f"for and where give {len(choices):,} maps; 1 to {MAX_MAPS:,} are allowed")
    read, constant = lru_cache(parse), lru_cache(Scalar().parse)

    def filled(value: object, choice: list[int]) -> object:
        if isinstance(value, tuple):
            return [filled(item, choice) for item in value]
        numbers = {name: number(whole) for name, whole in zip(names, choice, strict=True)}
        return constant(to_text(substitute(read(str(value), tuple(names), "real"), numbers)))

    forms: Any = [
        _read_table({key: filled(value, choice) for key, value in family.template})
        for choice in choices.tolist()
    ]
    return list(forms)


def expanded(forms: tuple[Form, ...]) -> list[Single]:
    return [
        one for form in forms for one in (members(form) if isinstance(form, Family) else [form])
    ]


def matrix_of(form: Single, numbers: Arithmetic) -> NDArray[Any]:
    """Return [A | t], for x' = A x + t."""
    if not isinstance(form, tuple):
        return form.matrix(numbers)
    size, row = 2 if len(form) == 6 else 3, numbers.array(form)
    return np.column_stack([row[:-size].reshape(size, size), row[-size:]])
