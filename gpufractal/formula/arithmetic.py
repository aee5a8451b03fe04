"""The kinds of numbers that a shader can follow an orbit in directly."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class DirectArithmetic:
    """In multi-float, a number is the sum of two floats: see `shaders/lib/multi/basic.glsl`."""

    name: str  # as in engine.precision
    rounding: float  # the spacing of its numbers near 1
    precise: bool = False  # whether GLSL 4.00's `precise` is what keeps multi-float's sums whole

    @property
    def double(self) -> bool:
        return self.name == "double"

    @property
    def multifloat(self) -> bool:
        return self.name == "multifloat"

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
        return {"DOUBLE": self.double, "MULTIFLOAT": self.multifloat, "PRECISE": self.precise}


FLOAT = DirectArithmetic("float", 2.0**-23)
MULTIFLOAT = DirectArithmetic("multifloat", 2.0**-48)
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
