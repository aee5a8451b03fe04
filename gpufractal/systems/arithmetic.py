"""The numbers in which a system builds its maps: floats, or as many digits as a zoom needs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.schema.constants import Constant


class Arithmetic:
    """float64."""

    dtype: type = np.float64

    def number(self, constant: Constant) -> Any:
        return float(constant)

    def cos_sin(self, degrees: Any) -> tuple[Any, Any]:
        quarters, rest = divmod(degrees, 90)  # right angles come out exact
        turn = complex(math.cos(math.radians(rest)), math.sin(math.radians(rest)))
        turn *= 1j ** int(quarters % 4)
        return turn.real, turn.imag

    def exact(self, value: Fraction | Decimal) -> Any:
        return float(value)

    def point(self, x: Any, y: Any) -> Any:
        return complex(x, y)

    def array(self, rows: Sequence[Any]) -> NDArray[Any]:
        """Convert nested lists of constants."""
        parts = [self.number(r) if isinstance(r, Constant) else self.array(r) for r in rows]
        return np.array(parts, self.dtype)


class PreciseArithmetic(Arithmetic):
    """gmpy2's numbers, at the precision of its current context."""

    dtype = object

    def number(self, constant: Constant) -> Any:
        from gpufractal.formula.precise import precise

        return precise(constant.tree).real

    def cos_sin(self, degrees: Any) -> tuple[Any, Any]:
        import gmpy2

        sine, cosine = gmpy2.sin_cos(degrees * gmpy2.const_pi() / 180)
        return cosine, sine

    def exact(self, value: Fraction | Decimal) -> Any:
        import gmpy2

        return gmpy2.mpfr(gmpy2.mpq(*value.as_integer_ratio()))

    def point(self, x: Any, y: Any) -> Any:
        import gmpy2

        return gmpy2.mpc(x, y)


@contextmanager
def in_bits(bits: int) -> Iterator[Arithmetic]:
    """Work in numbers of this precision, where 0 stands for floats."""
    if not bits:
        yield Arithmetic()
        return
    import gmpy2

    with gmpy2.context(precision=bits):
        yield PreciseArithmetic()


def inverse(matrix: NDArray[Any]) -> NDArray[Any]:
    """Invert a 2 x 2 or 3 x 3 matrix of any kind of number."""
    if len(matrix) == 2:
        (a, b), (c, d) = matrix
        adjugate = np.array([[d, -b], [-c, a]], matrix.dtype)
    else:
        adjugate = np.cross(np.roll(matrix, -1, axis=0), np.roll(matrix, -2, axis=0)).T
    return np.asarray(adjugate / (matrix[0] @ adjugate[:, 0]))
