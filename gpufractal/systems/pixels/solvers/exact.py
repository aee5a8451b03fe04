"""Exact polynomials over the Gaussian rationals, in ascending powers with no leading zero."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest

# Mersenne primes are 3 modulo 4, so the Gaussian integers modulo each of them are a field.
_PRIMES = tuple(2**exponent - 1 for exponent in (61, 127, 521, 1279, 4423, 19937))


@dataclass(frozen=True, slots=True)
class Gaussian:
    real: Fraction = Fraction(0)
    imag: Fraction = Fraction(0)

    @classmethod
    def as_typed(cls, value: complex) -> Gaussian:
        """By its shortest decimals, so that the float 0.1 squared is the float 0.01."""
        if not (math.isfinite(value.real) and math.isfinite(value.imag)):
            raise OverflowError
        return cls(Fraction(repr(float(value.real))), Fraction(repr(float(value.imag))))

    @property
    def bits(self) -> int:
        parts = (*self.real.as_integer_ratio(), *self.imag.as_integer_ratio())
        return max(part.bit_length() for part in parts)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __neg__(self) -> Gaussian:
        return Gaussian(-self.real, -self.imag)

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Gaussian) -> Gaussian:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Gaussian(a * c - b * d, a * d + b * c) if b or d else Gaussian(a * c)

    def __truediv__(self, other: Gaussian) -> Gaussian:
        norm = other.real**2 + other.imag**2
        return self * Gaussian(other.real / norm, -other.imag / norm)

    def __pow__(self, exponent: int) -> Gaussian:
        result = UNIT
        for bit in bin(abs(exponent))[2:]:
            result = result * result * self if bit == "1" else result * result
        return result if exponent >= 0 else UNIT / result


UNIT = Gaussian(Fraction(1))

Polynomial = list[Gaussian]
Integers = list[tuple[int, int]]


def trimmed(polynomial: Polynomial) -> Polynomial:
    return polynomial[: max((n + 1 for n, term in enumerate(polynomial) if term), default=0)]


def as_integers(polynomial: Polynomial) -> Integers:
    """A multiple of `polynomial` with whole real and imaginary parts."""
    scale = math.lcm(*(part.denominator for a in polynomial for part in (a.real, a.imag)))
    return [(int(a.real * scale), int(a.imag * scale)) for a in polynomial]


def divide(dividend: Polynomial, monic: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder."""
    rest, degree = list(dividend), len(monic) - 1
    terms = [(power, term) for power, term in enumerate(monic[:-1]) if term]
    for shift in reversed(range(len(rest) - degree)):
        if leading := rest[shift + degree]:
            for power, term in terms:
                rest[shift + power] -= leading * term
    return rest[degree:], trimmed(rest[:degree])


def common_factor(first: Polynomial, second: Polynomial) -> Polynomial:
    """The monic greatest common divisor; `first` is not zero.

    Euclid's algorithm on rationals swells them enormously, so it runs modulo ever larger primes
    until the result divides both.
    """
    a, b = as_integers(first), as_integers(second)
    x, y = a[-1]
    leading = Gaussian(Fraction(x), Fraction(y))
    for prime in _PRIMES:
        if not (x % prime or y % prime):
            continue
        modular = _modular_gcd(a, b, prime)
        if len(modular) == 1:
            return [UNIT]
        # Times the leading coefficient of `first`, the true divisor has whole coefficients.
        whole = [(u * x - v * y, u * y + v * x) for u, v in modular]
        factor = [Gaussian(_lifted(u, prime), _lifted(v, prime)) / leading for u, v in whole]
        if factor[-1] == UNIT and not divide(first, factor)[1] and not divide(second, factor)[1]:
            return factor
    raise OverflowError


def square_free_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Coprime factors without repeated roots, each with its multiplicity (Yun's algorithm)."""
    factors = []
    rest, slope = polynomial, _derivative(polynomial)
    multiplicity = 0
    while len(rest) > 1:
        factor = common_factor(rest, slope)
        if multiplicity and len(factor) > 1:
            factors.append((factor, multiplicity))
        rest, slope = divide(rest, factor)[0], divide(slope, factor)[0]
        pairs = zip_longest(slope, _derivative(rest), fillvalue=Gaussian())
        slope = trimmed([a - b for a, b in pairs])
        multiplicity += 1
    return factors


def _derivative(polynomial: Polynomial) -> Polynomial:
    return [Gaussian(n * a.real, n * a.imag) for n, a in enumerate(polynomial) if n]


def _lifted(residue: int, prime: int) -> Fraction:
    return Fraction((residue + prime // 2) % prime - prime // 2)


def _modular_gcd(a: Integers, b: Integers, prime: int) -> Integers:
    a, b = _modular_monic(a, prime), _modular_monic(b, prime)
    while b:
        while len(a) >= len(b):
            x, y = a.pop()
            if x or y:
                for power, (u, v) in enumerate(b[:-1], len(a) + 1 - len(b)):
                    s, t = a[power]
                    a[power] = (s - x * u + y * v) % prime, (t - x * v - y * u) % prime
        a, b = b, _modular_monic(a, prime)
    return a


def _modular_monic(polynomial: Integers, prime: int) -> Integers:
    terms = [(u % prime, v % prime) for u, v in polynomial]
    while terms and terms[-1] == (0, 0):
        terms.pop()
    if not terms:
        return []
    x, y = terms[-1]
    inverse = pow(x * x + y * y, -1, prime)
    x, y = x * inverse % prime, -y * inverse % prime
    return [((u * x - v * y) % prime, (u * y + v * x) % prime) for u, v in terms]
