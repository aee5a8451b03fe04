"""Arrays of numbers, or of matrices, whose exponents pass the range of float64."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
NOTHING = -1e30  # the exponent of 0, as in `shaders/lib/wide.glsl`


@dataclass(frozen=True)
class Scaled:
    """mantissa * 2^exponent. Items run along the last axis, and a matrix has one exponent."""

    mantissa: Array
    exponent: Array

    @classmethod
    def of(cls, mantissa: Any, exponent: Any = 0.0) -> Scaled:
        """Bring each item's largest entry between 1/2 and 1."""
        mantissa = np.atleast_1d(np.asarray(mantissa, np.float64))
        size = mantissa if mantissa.ndim == 1 else np.abs(mantissa).max(axis=(0, 1))
        shift = np.frexp(size)[1]
        return cls(np.ldexp(mantissa, -shift), np.where(size == 0, NOTHING, shift + exponent))

    @classmethod
    def exact(cls, numbers: Sequence[Any]) -> Scaled:
        """Round gmpy2's numbers."""
        import gmpy2

        mantissa, exponent = np.fromiter(map(float, numbers), np.float64), np.zeros(len(numbers))
        for index in np.flatnonzero(np.abs(mantissa) < 1e-300).tolist():
            if numbers[index]:
                exponent[index], mantissa[index] = gmpy2.frexp(numbers[index])
        return cls.of(mantissa, exponent)

    @classmethod
    def matrices(cls, columns: Sequence[Sequence[Scaled]], count: int) -> Scaled:
        shape = (len(columns[0]), len(columns), count)
        entries = [column[row] for row in range(shape[0]) for column in columns]
        exponent = np.max([np.broadcast_to(entry.exponent, count) for entry in entries], axis=0)
        return cls(np.reshape([entry.at(exponent) for entry in entries], shape), exponent)

    @classmethod
    def joined(cls, parts: Sequence[Scaled]) -> Scaled:
        mantissa = np.concatenate([part.mantissa for part in parts], axis=-1)
        return cls(mantissa, np.concatenate([part.exponent for part in parts]))

    def __len__(self) -> int:
        return len(self.exponent)

    def __getitem__(self, items: Any) -> Scaled:
        return Scaled(self.mantissa[..., items], self.exponent[items])

    def __setitem__(self, items: Any, other: Scaled) -> None:
        self.mantissa[..., items], self.exponent[items] = other.mantissa, other.exponent

    def __neg__(self) -> Scaled:
        return Scaled(-self.mantissa, self.exponent)

    def __abs__(self) -> Scaled:
        return Scaled(np.abs(self.mantissa), self.exponent)

    def __add__(self, other: Scaled) -> Scaled:
        exponent = np.maximum(self.exponent, other.exponent)
        return Scaled.of(self.at(exponent) + other.at(exponent), exponent)

    def __sub__(self, other: Scaled) -> Scaled:
        return self + -other

    def __mul__(self, other: Scaled) -> Scaled:
        return Scaled.of(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def __matmul__(self, other: Scaled) -> Scaled:
        left, right = self.mantissa, other.mantissa
        product = left[:, :1] * right[:1]
        for inner in range(1, len(right)):
            product += left[:, inner : inner + 1] * right[inner : inner + 1]
        return Scaled.of(product, self.exponent + other.exponent)

    def at(self, exponent: Any) -> Array:
        """Return the mantissas that go with another exponent; with 0, the plain numbers."""
        return np.asarray(self.mantissa * np.exp2(np.clip(self.exponent - exponent, -1000, 1000)))

    def row(self, index: int) -> Scaled:
        """Return the length of one row of each matrix."""
        return Scaled.of(np.hypot(*self.mantissa[index]), self.exponent)

    def log2(self) -> Array:
        """Return the base-2 logarithm of each number's size, or of each matrix's norm."""
        size = np.abs(self.mantissa)
        if size.ndim > 1 and size.shape[:2] != (2, 2):
            size = np.sqrt((size * size).sum(axis=(0, 1)))
        elif size.ndim > 1:
            (a, b), (c, d) = self.mantissa
            size = np.sqrt((a + d) ** 2 + (c - b) ** 2) + np.sqrt((a - d) ** 2 + (c + b) ** 2)
            size /= 2
        return np.asarray(np.log2(np.maximum(size, 1e-300)) + self.exponent)
