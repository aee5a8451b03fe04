"""What the deep-zoom programs share: steps made of folds and powers, and their views."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context, Decimal
from typing import Any, NamedTuple

import numpy as np

from gpufractal.errors import InputError, quoted
from gpufractal.schema.values import Custom, Exact, as_decimal, comma_hint

MAX_POWER, MAX_STEPS = 256, 1024
_LONGEST = 4000  # characters; each fold doubles the text
_SPANS = Context(prec=20, Emin=-999_999_999, Emax=999_999_999, traps=[])
_TALLEST = 10  # heights to a width, up to which the view's height is kept


def _read_zoom(value: object) -> Decimal:
    zoom = as_decimal(value)
    if zoom is None or zoom <= 0 or not -15 < zoom.adjusted() < -Exact.smallest.adjusted() - 2:
        shown = quoted(value) + comma_hint(value)
        raise InputError(f"expected a zoom from 1e-14 to 1e99997, not {shown}")
    return zoom


ZOOM = Custom(_read_zoom, "a zoom")


class Fold(NamedTuple):
    """Which parts of z are made absolute, and which are then negated."""

    abs_x: bool = False
    abs_y: bool = False
    neg_x: bool = False
    neg_y: bool = False

    @classmethod
    def named(cls, words: str) -> Fold:
        return cls(*(field.replace("_", "") in words.split() for field in cls._fields))

    def then(self, later: Fold) -> Fold:
        return Fold(
            self.abs_x or later.abs_x,
            self.abs_y or later.abs_y,
            (self.neg_x and not later.abs_x) != later.neg_x,
            (self.neg_y and not later.abs_y) != later.neg_y,
        )

    def of(self, text: str) -> str:
        if len(text) > _LONGEST:
            raise InputError("a step of the formula has too many operations; use fewer")
        if not (self.abs_x or self.abs_y):
            text = f"conj({text})" if self.neg_x != self.neg_y else text
            return f"-{grouped(text)}" if self.neg_x else text
        x = f"abs(re({text}))" if self.abs_x else f"re({text})"
        y = f"abs(im({text}))" if self.abs_y else f"im({text})"
        return f"{'-' * self.neg_x}{x} {'-' if self.neg_y else '+'} i*{y}"


def grouped(text: str) -> str:
    return text if text in ("z", "conj(z)") else f"({text})"


def raised(text: str, power: int) -> str:
    if not 1 <= power <= MAX_POWER:
        raise InputError(f"the power must be from 1 to {MAX_POWER}, not {power}")
    return text if power == 1 else f"{grouped(text)}^{power}"


def exact_text(number: complex) -> str:
    """Write a binary constant in full: at depth, its last bit moves the whole picture."""
    real, imaginary = (f"{Decimal.from_float(part):f}" for part in (number.real, number.imag))
    return f"({real} + {imaginary}*i)".replace("+ -", "- ") if number.imag else f"({real})"


def escape_system(steps: Sequence[str], repeat_from: int = 0) -> dict[str, Any]:
    """Return the keys for orbits that start at 0 and add c after each step."""
    if len(steps) > MAX_STEPS:
        raise InputError(f"the formula has over {MAX_STEPS:,} steps in its rotation; use fewer")
    first, *others = (f"{step} + c" for step in steps)
    system = {"kind": "escape", "formula": first, "starts": ["0"]}
    return system | (
        {"phases": others, "repeat_from": repeat_from} if set(others) - {first} else {}
    )


def turn(degrees: float) -> Any:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]])


def view_of(
    center: Sequence[object],
    zoom: Decimal,
    rotation: float,
    stretch: tuple[float, float],
    mirrored: bool,
) -> dict[str, Any]:
    """`stretch` is an angle and a power of 2. It acts after the mirror and before the turn."""
    if not abs(stretch[1]) <= 19:
        raise InputError("the view is stretched by more than 2^19; stretch it less")
    along, factor = turn(stretch[0]), 2 ** stretch[1]
    matrix = along @ np.diag([factor, 1 / factor]) @ along.T if stretch[1] else np.eye(2)
    height = _SPANS.divide(4, zoom)
    return {
        "center": list(center),
        "span": [_SPANS.divide(height, _TALLEST), height],
        "rotation": rotation + 0.0,
        "matrix": (matrix * [1, -1 if mirrored else 1] + 0.0).tolist(),
    }
