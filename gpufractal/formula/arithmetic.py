"""The kinds of numbers that a shader can follow an orbit in directly."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np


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
    def defines(self) -> dict[str, int]:
        return {"DOUBLE": self.double, "MULTIFLOAT": self.multifloat, "PRECISE": self.precise}


FLOAT = DirectArithmetic("float", 2.0**-23)
MULTIFLOAT = DirectArithmetic("multifloat", 2.0**-48)
DOUBLE = DirectArithmetic("double", 2.0**-52)


def low_part(number: float) -> float:
    """Return what the nearest float lacks of a number."""
    with np.errstate(over="ignore", under="ignore"):
        high = float(np.float32(number))
    return number - high if math.isfinite(high) else 0.0
