"""The roots of a polynomial without repeated ones, each accurate to float64."""

import cmath
import math
import sys
from collections.abc import Mapping

import numpy as np

from gpufractal.systems.pixels.solvers.exact import Integers, Polynomial, as_integers

_EPSILON = sys.float_info.epsilon
_MAX_SWEEPS = 200
_MAX_FLOAT_SPREAD = 200  # bits between the largest and the smallest coefficient
_BITS = 128  # of the fixed-point arithmetic, beyond what the polynomial's own numbers need


def simple_roots(polynomial: Polynomial) -> list[complex]:
    """Raises ArithmeticError if they are out of float64's reach."""
    if not polynomial[0]:
        return [0j, *simple_roots(polynomial[1:])]
    if len(polynomial) <= 2:
        return [complex(-polynomial[0] / leading) for leading in polynomial[1:]]
    integers = as_integers(polynomial)
    roots = _estimates(polynomial, integers)
    pending = list(range(len(roots)))
    for sweep in range(_MAX_SWEEPS):
        if sweep == 2:
            # Conjugate estimates of two close real roots would stay conjugate for ever.
            for n in pending:
                roots[n] *= 1 + cmath.rect(1e-9, n + 1)
        pending = [n for n in pending if not _improve(roots, n, integers)]
        if not pending:
            return roots
    raise ArithmeticError


def _estimates(polynomial: Polynomial, integers: Integers) -> list[complex]:
    """Eigenvalues of the companion matrix, or points on circles where floats cannot give those."""
    sizes = {n: math.log2(abs(u) + abs(v)) for n, (u, v) in enumerate(integers) if u or v}
    if max(sizes.values()) - min(sizes.values()) > _MAX_FLOAT_SPREAD:
        return _on_circles(sizes)
    stride = math.gcd(*sizes)  # a polynomial in z^stride has a far smaller matrix
    monic = np.array([complex(term / polynomial[-1]) for term in polynomial[::-stride]])
    powers = np.roots(monic if monic.imag.any() else monic.real).astype(complex)
    if not powers.all():
        return _on_circles(sizes)
    turns = np.exp(2j * np.pi * np.arange(stride) / stride)
    return [complex(root) for root in np.outer(powers ** (1 / stride), turns).flat]


def _on_circles(sizes: Mapping[int, float]) -> list[complex]:
    """Each edge of the Newton polygon tells how many roots have about what modulus."""
    points: list[complex] = []
    while (low := len(points)) < max(sizes):
        slope, high = max(((sizes[n] - sizes[low]) / (n - low), n) for n in sizes if n > low)
        count = high - low
        points += [cmath.rect(2**-slope, 0.7 + math.tau * n / count) for n in range(count)]
    return points


def _improve(roots: list[complex], index: int, integers: Integers) -> bool:
    """One step of Aberth's method, in which the roots repel each other. True once it is settled."""
    z = roots[index]
    if not cmath.isfinite(z):
        raise OverflowError
    try:
        newton = _newton_step(integers, z)
        step = newton / (1 - newton * sum(1 / (z - other) for other in roots if other != z))
    except ZeroDivisionError:
        step = z * cmath.rect(1e-8, index + 1)
    roots[index] = z - step
    is_alone = roots.count(roots[index]) == 1
    if abs(step) > 2 * _EPSILON * abs(z):
        return False
    # Two estimates on one root would hide another root, unless the two are truly inseparable.
    return is_alone or _is_cluster(integers, roots[index])


def _is_cluster(integers: Integers, z: complex) -> bool:
    offset = 1e-13 * z
    return abs(_newton_step(integers, z + offset)) < 0.7 * abs(offset)


def _newton_step(integers: Integers, z: complex) -> complex:
    """p(z)/p'(z) in long fixed-point arithmetic, since floats lose it to cancellation."""
    shift = max(0, 64 - math.frexp(abs(z))[1])
    x, y = round(math.ldexp(z.real, shift)), round(math.ldexp(z.imag, shift))
    guard = _BITS + 2 * len(integers)
    a = b = c = d = 0  # p is a + bi, and p' is c + di
    for u, v in reversed(integers):
        c, d = ((c * x - d * y) >> shift) + a, ((c * y + d * x) >> shift) + b
        a, b = ((a * x - b * y) >> shift) + (u << guard), ((a * y + b * x) >> shift) + (v << guard)
    norm = c * c + d * d
    return complex((a * c + b * d) / norm, (b * c - a * d) / norm)
