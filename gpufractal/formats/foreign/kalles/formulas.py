"""Kalles Fraktaler's numbered types and hybrid formulas, as steps before c is added."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gpufractal.errors import InputError, quoted
from gpufractal.formats.foreign.powers import (
    MAX_POWER,
    MAX_STEPS,
    Fold,
    exact_text,
    grouped,
    raised,
)
from gpufractal.schema.values import Real, Whole

_MOST_LINES = 16


class Shape(NamedTuple):
    """A fold, a power, and another fold."""

    before: Fold
    power: int
    after: Fold

    @property
    def text(self) -> str:
        return self.after.of(raised(self.before.of("z"), self.power))

    @property
    def lines(self) -> str:
        """This shape, written as the lines of a hybrid's stanza."""
        operators = [(self.before, self.power), *[(self.after, 1)] * any(self.after)]
        return "|".join(
            f"{','.join(str(int(flag)) for flag in fold)},{power},1,0;0,0,0,0,0,0,0;0"
            for fold, power in operators
        )


# By type: the folds before and after the power, which is 0 where the file chooses it.
_FOLDED: Mapping[int, tuple[str, int, str]] = {
    0: ("", 0, ""),
    1: ("absx absy", 0, ""),
    2: ("", 0, "absx absy"),
    3: ("", 0, "absx"),
    4: ("negy", 0, ""),
    5: ("negy", 2, "absx"),
    6: ("absx negy", 2, ""),
    7: ("absy negy", 2, ""),
    8: ("absx negy", 2, "absx"),
    9: ("absy negy", 2, "absx"),
    10: ("absx", 3, "absy negy"),
    11: ("absx", 3, ""),
    12: ("absy", 3, ""),
    13: ("", 3, "absy"),
    15: ("absy", 4, ""),
    16: ("absx", 4, ""),
    17: ("absx negy", 4, ""),
    18: ("absy", 4, "absx"),
    19: ("absx", 4, "absx"),
    20: ("absx negy", 4, "absx"),
    21: ("", 4, "absy"),
    22: ("negy", 4, "absx"),
    27: ("absx", 5, ""),
    28: ("absx negy", 5, ""),
    29: ("negy", 5, "absx"),
    30: ("absx", 5, "absy negy"),
}
_SHIP = grouped(Fold.named("absx absy").of("z"))
_MOTHS = [(plain, total - plain) for total in range(2, 7) for plain in range(1, total)]
# The name `a` is the file's FactorA.
OTHER_TYPES: Mapping[int, str] = {
    33: f"z^2*{_SHIP}^2",
    40: f"z^3*{_SHIP}^3",
    41: f"{_SHIP}^2 - {_SHIP}",
    42: "a*z^2 + z^3",
    43: "a*z^2 - z^3",
    44: "2*z^2 - z^3",
    **{45 + k: f"a*z^2 {'+-'[k % 2]} z^{4 + k // 2}" for k in range(6)},
    51: f"z^2*({Fold.named('absx absy').of('z^2')})",
    **{54 + k: f"z^{plain}*{_SHIP}^{folded}" for k, (plain, folded) in enumerate(_MOTHS)},
}


def switch(text: str) -> bool:
    return bool(Whole(0, 1).parse(text))


def shapes_by_type(power: int) -> dict[int, Shape]:
    shapes = {
        number: Shape(Fold.named(before), fixed or power, Fold.named(after))
        for number, (before, fixed, after) in _FOLDED.items()
    }
    if power == 2:  # its quadratic Buffalo alone is upside down
        shapes[2] = shapes[2]._replace(after=Fold.named("absx absy negy"))
    return shapes


def step_of_type(number: int, power: int) -> str:
    if shape := shapes_by_type(power).get(number):
        return shape.text
    if number in OTHER_TYPES:
        return OTHER_TYPES[number]
    raise InputError(f"type {number} is not supported; write it as a hybrid, or as our formula")


def hybrid_steps(text: str) -> tuple[list[str], int]:
    """Return every step of the rotation, and the index of the one to which it returns."""
    start, *stanzas = text.split("/")
    if not stanzas:
        raise InputError(f"expected a loop's start and its stanzas, not {quoted(text)}")
    loop, repeat_from = Whole(0, len(stanzas) - 1).parse(start), 0
    steps: list[str] = []
    for index, stanza in enumerate(stanzas[: MAX_STEPS + 1]):
        repeats, *lines = stanza.split("|")
        if not 1 <= len(lines) <= _MOST_LINES:
            raise InputError(f"stanza {index} needs 1 to {_MOST_LINES} lines")
        step = "z"
        for line in lines:
            step = _line(line, step)
        repeat_from = len(steps) if index == loop else repeat_from
        steps += [step] * Whole(1, MAX_STEPS).parse(repeats)
        if len(steps) > MAX_STEPS:
            break
    return steps, repeat_from


def _line(line: str, z: str) -> str:
    if len(parts := line.split(";")) != 3:
        raise InputError(f"expected two operators and their combination, not {quoted(line)}")
    one, two = (_operator(part, z) for part in parts[:2])
    sign = "+-*/"[Whole(0, 3).parse(parts[2])]
    return one if two == "(0)" and sign in "+-" else f"{grouped(one)} {sign} {grouped(two)}"


def _operator(operator: str, z: str) -> str:
    if len(parts := operator.split(",")) != 7:
        raise InputError(f"expected seven numbers in an operator, not {quoted(operator)}")
    power = Whole(0, MAX_POWER).parse(parts[4])
    # That program reads them as floats.
    factor = complex(np.complex64(complex(*map(Real(-1e30, 1e30).parse, parts[5:]))))
    if not (power and factor):
        return exact_text(factor + 0.0)
    text = raised(Fold(*map(switch, parts[:4])).of(z), power)
    return text if factor == 1 else f"{exact_text(factor)}*{grouped(text)}"
