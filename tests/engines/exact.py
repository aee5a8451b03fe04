"""Direct iteration in as many digits as a view needs, sharing no code with the package."""

from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
from gmpy2 import mpc, mpfr, mpq

BAILOUT = 100
REACH = 1e-3  # of a pixel: how far from its center `docs/deep.md` lets a sample land
_PROBES = 2000


def digits_for(scene, factor=2):
    """Twice the view's, since a Julia set's critical point squares a pixel's size."""
    return gmpy2.context(precision=100 + factor * 4 * max(0, -Decimal(scene.view.span).adjusted()))


def some_pixels(scene, count, seed=0):
    random, (width, height) = np.random.default_rng(seed), scene.image.size
    return random.integers(0, height, count), random.integers(0, width, count)


def point_of(scene, row, column):
    (width, height), turn = scene.image.size, np.exp(1j * np.radians(scene.view.rotation))
    x, y = np.array(scene.view.matrix) @ (column + 0.5 - width / 2, height / 2 - 0.5 - row)
    center = mpc(*(mpfr(mpq(Fraction(part))) for part in scene.view.center))
    return center + mpfr(mpq(Fraction(scene.view.span) / width)) * mpc(complex(x, y) * turn)


def orbit(step, z, c, limit):
    """Yield z_1, z_2 and so on, up to the first beyond the bailout."""
    for n in range(limit):
        z = step(z, c, n)
        yield z
        if gmpy2.norm(z) > BAILOUT**2:
            return


def count_at(step, z, c, limit):
    for n, last in enumerate(orbit(step, z, c, limit), 1):  # noqa: B007
        pass
    return n if gmpy2.norm(last) > BAILOUT**2 else -1


def counts(scene, step, start, pixels, factor=2):
    with digits_for(scene, factor):
        points = [point_of(scene, *pixel) for pixel in zip(*pixels, strict=True)]
        return np.array([count_at(step, start(p), p, scene.system.iterations) for p in points])


def assert_sampled(found, scene, step, start, pixels, factor=2, reach=REACH):
    """Assert that each count lies between the exact counts of two points in reach of its pixel's
    center, and return the exact counts of the centers.

    So a well-conditioned pixel, whose count is the same throughout that reach, must be exactly
    right, and a chaotic one can be wrong only by as much as the truth varies there.
    """
    expected = counts(scene, step, start, pixels, factor)
    for row, column, center in zip(*pixels, expected, strict=True):
        count, seen = _lifetime(found[row, column]), [_lifetime(center)]
        moves = iter(_moves(reach))
        while not min(seen) <= count <= max(seen):
            move = next(moves, None)
            assert move, f"pixel {row}, {column} has {count}, not {min(seen)} to {max(seen)}"
            beside = [row + move.imag], [column + move.real]
            seen.append(_lifetime(counts(scene, step, start, beside, factor)[0]))
    return expected


def _lifetime(count):
    return count if count >= 0 else np.inf


def _moves(reach):
    """Extremes hide at every scale, so these spread over three decades of length."""
    decades, turns = np.random.default_rng(0).random((2, _PROBES))
    return reach * 1e-3**decades**2 * np.exp(2j * np.pi * turns)
