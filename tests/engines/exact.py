"""Direct iteration in as many digits as a view needs, sharing no code with the package."""

from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
from gmpy2 import mpc, mpfr, mpq

BAILOUT = 100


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


def agreement(found, pixels, expected):
    """The share of counts that lie within a tenth of the standard deviation of those in view."""
    return np.mean(np.abs(found[pixels] - expected) <= found[found >= 0].std() / 10)
