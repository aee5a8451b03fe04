"""The kinds of numbers that a shader can follow an orbit in directly."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SAFE = 16  # roundings; an orbit's many steps, and its functions, make more than one


@dataclass(frozen=True)
class DirectArithmetic:
    """In multi-float, a number is the sum of some floats: see `shaders/lib/multi/basic.glsl`."""

    name: str  # as in engine.precision
    rounding: float  # the spacing of its numbers near 1
    lows: int = 0  # the floats of a number beyond its first
    precise: bool = False  # whether GLSL 4.00's `precise` is what keeps multi-float's sums whole

    @property
    def double(self) -> bool:
        return self.name == "double"

    @property
    def multifloat(self) -> bool:
        return self.name == "multifloat"

    def refined_for(self, rounding: float) -> DirectArithmetic:
        """Give multi-float a third float where two hardly do. Named numbers then limit it."""
        if self.multifloat and rounding < _SAFE * self.rounding:
            return replace(self, rounding=2.0**-53, lows=2)
        return self

    def lower_parts(self, number: float) -> list[float]:
        """Return the floats that follow a number's first."""
        return [low_part(number), low_part(low_part(number))][: self.lows]

    @property
    def words(self) -> int:
        """The 32-bit words that a number takes."""
        return 1 if self.name == "float" else 2

    def encoded(self, numbers: NDArray[Any]) -> NDArray[np.uint32]:
        """Return the numbers' words, side by side along the last axis."""
        held = (
            split(numbers)
            if self.multifloat
            else numbers.astype("f8" if self.double else "f4", copy=False)
        )
        return np.ascontiguousarray(held).view(np.uint32).reshape(*numbers.shape[:-1], -1)

    def decoded(self, words: NDArray[np.uint32]) -> NDArray[Any]:
        if not self.multifloat:
            return words.view("f8" if self.double else "f4")
        high, low = words.view("f4")[..., ::2], words.view("f4")[..., 1::2]
        return np.asarray(np.where(np.isfinite(high), low, 0).astype(np.float64) + high)

    @property
    def defines(self) -> dict[str, int]:
        return {"DOUBLE": self.double, "MULTIFLOAT": self.lows, "PRECISE": self.precise}


FLOAT = DirectArithmetic("float", 2.0**-23)
MULTIFLOAT = DirectArithmetic("multifloat", 2.0**-48, lows=1)
DOUBLE = DirectArithmetic("double", 2.0**-52)


def split(numbers: NDArray[Any]) -> NDArray[np.float32]:
    """Return the high and the low parts, along a new last axis."""
    with np.errstate(all="ignore"):
        high = numbers.astype(np.float32)
        return np.stack([high, (numbers - high).astype(np.float32)], axis=-1)


def low_part(number: float) -> float:
    """Return what the nearest float lacks of a number."""
    with np.errstate(over="ignore", under="ignore"):
        high = float(np.float32(number))
    return number - high if math.isfinite(high) else 0.0
