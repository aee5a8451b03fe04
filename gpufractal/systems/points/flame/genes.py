"""The random parts of flames: maps, and variations with parameters that suit them.

A seed must give the same flame in every release, so these lists are fixed: a new variation does
not join them.
"""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

T = TypeVar("T")
Affine = tuple[float, ...]
Genes = dict[str, Any]  # some keys of a transform

# A pair is a range, and a list has the values to choose from.
_ROOTS = [2, 2, 3, 3, 4, 5, 6, -2, -3, -4]
_PARAMETERS: Mapping[str, Mapping[str, tuple[float, float] | Sequence[float]]] = {
    "julian": {"power": _ROOTS, "dist": [1, 1, 1, -1, 0.6, 2]},
    "juliascope": {"power": _ROOTS, "dist": [1, 1, 1, -1, 0.6, 2]},
    "curl": {"c1": (0, 1), "c2": (0, 0.7)},
    "mobius": {"re_a": (0.6, 1.1), "re_d": (0.6, 1.1)}
    | dict.fromkeys(("im_a", "re_b", "im_b", "re_c", "im_c", "im_d"), (-0.6, 0.6)),
    "cpow": {"r": (0.7, 1.6), "i": (-0.7, 0.7), "power": [1, 2, 2, 3, 4]},
    "escher": {"beta": (-1.5, 1.5)},
    "bipolar": {"shift": [0, 0, 0.5, -0.3]},
    "flux": {"spread": (-1.4, 0)},
    "ngon": {"sides": [3, 4, 5, 6], "power": [2, 2, 3], "circle": [1], "corners": (0.5, 2)},
    "blob": {"low": (0.3, 0.7), "high": (0.9, 1.2), "waves": [2, 3, 4, 5, 6]},
    "rings2": {"val": (0.5, 1.1)},
    "fan2": {"x": (0.2, 0.9), "y": (-1, 1)},
    "disc2": {"rot": (0.2, 1), "twist": (0, 1)},
    "perspective": {"angle": (0.2, 0.8), "dist": (1.5, 3)},
    "pdj": dict.fromkeys("abcd", (-2.5, 2.5)),
    "rectangles": dict.fromkeys("xy", (0.3, 1)),
    "splits": {"x": (0.2, 1.1), "y": [0, 0, 0.3, 0.6]},
    "lazysusan": {"spin": (0, 6.28), "space": (0, 0.4), "twist": (-1.5, 1.5)},
    "wedge": {"angle": (0.1, 0.8), "hole": (0, 0.3), "count": [2, 3, 4, 5], "swirl": (-0.5, 0.5)},
    "waves2": dict.fromkeys(("freqx", "freqy"), (2, 9))
    | dict.fromkeys(("scalex", "scaley"), (0.02, 0.11)),
    "auger": {"sym": (0, 1), "weight": (0.05, 0.25), "freq": (2, 6), "scale": (0, 0.5)},
}
# Those that keep angles, or nearly, keep detail sharp at every scale, and come up more often.
CONFORMAL = (
    *("linear", "spherical", "spherical", "julia", "julian", "julian", "juliascope", "curl"),
    *("mobius", "cpow", "escher", "bipolar", "elliptic", "polar2", "log", "tanh", "sin", "flux"),
)
ROUND = ("bubble", "eyefish", "hemisphere", "disc", "loonie", "scry", "edisc", "sinusoidal")
ANY = (
    *CONFORMAL,
    *ROUND,
    *("linear", "linear", "swirl", "horseshoe", "polar", "handkerchief", "heart", "spiral"),
    *("hyperbolic", "diamond", "ex", "exponential", "power", "cylinder", "cross", "foci"),
    *("butterfly", "ngon", "blob", "rings2", "fan2", "disc2", "perspective", "pdj"),
    *("rectangles", "splits", "lazysusan", "wedge", "waves2", "auger"),
)
FINAL = (
    *("spherical", "spherical", "julia", "julian", "juliascope", "curl", "curl", "mobius"),
    *("mobius", "bipolar", "polar", "polar2", "eyefish", "perspective", "elliptic", "cpow", "foci"),
)


class Dice:
    """Only `random()` is promised to give the same numbers in every Python."""

    def __init__(self, seed: int | str) -> None:
        self._next = random.Random(seed).random

    def between(self, low: float, high: float) -> float:
        return round(low + (high - low) * self._next(), 3)

    def one_of(self, *options: T) -> T:
        return options[int(len(options) * self._next())]

    def arrow(self, low: float, high: float) -> complex:
        return cmath.rect(self.between(low, high), math.tau * self._next())

    def happens(self, chance: float) -> bool:
        return self._next() < chance

    def below(self, count: int) -> int:
        return int(count * self._next())

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self._next())


def rounded(numbers: Sequence[float]) -> Affine:
    return tuple(round(number, 6) + 0.0 for number in numbers)


def similar(factor: complex, shift: complex = 0) -> Affine:
    """The map z -> factor z + shift."""
    return rounded((factor.real, -factor.imag, factor.imag, factor.real, shift.real, shift.imag))


def composed(outer: Affine, inner: Affine) -> Affine:
    (a, b, c, d, e, f), (g, h, i, j, k, m) = outer, inner
    linear = (a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j)
    return rounded((*linear, a * k + b * m + e, c * k + d * m + f))


def random_map(dice: Dice, low: float = 0.45, high: float = 1.15, shift: float = 1) -> Affine:
    """Return a turn and a scale, at times with a mirror or a stretch, but never a flat map."""
    squash = dice.one_of(1, 1, 1, -1) * (dice.between(0.5, 1) if dice.happens(0.35) else 1)
    stretch = composed((1, 0, 0, squash, 0, 0), similar(dice.arrow(1, 1)))
    return composed(similar(dice.arrow(low, high), dice.arrow(0.15 * shift, shift)), stretch)


def varied(dice: Dice, amounts: Mapping[str, float]) -> Genes:
    """Return these variations with random parameters."""
    params = {
        f"{name}_{key}": dice.between(*span) if isinstance(span, tuple) else dice.one_of(*span)
        for name in amounts
        for key, span in _PARAMETERS.get(name, {}).items()
    }
    return {"variations": dict(amounts), "params": params}


def random_variations(dice: Dice, names: Sequence[str] = ANY, total: float = 1) -> Genes:
    """Return one variation, or a blend of two, whose weights add up to `total`."""
    first, second, share = dice.one_of(*names), dice.one_of(*names), dice.between(0.5, 0.95)
    if first == second or dice.happens(0.6):
        return varied(dice, {first: total})
    return varied(dice, {first: round(total * share, 4), second: round(total * (1 - share), 4)})


def random_palette_name(dice: Dice) -> str:
    return f"random-{dice.one_of('band', 'band', 'cycle', 'cycle', 'wheel')}:{dice.below(10**6)}"
