"""Fractint's orbit types, against Python versions of their definitions."""

import math

import numpy as np
import pytest
from numpy import cos, sin

from tests.formats.test_par_types import norm, scene_of


def icon(x, y):
    z = x + 1j * y
    z = (-2.5 + 5 * norm(z) - 1.9 * (z**5).real + 0.188j) * z + z.conjugate() ** 4
    return z.real, z.imag


def bend(x):
    return math.atan(math.log(abs(3 * x - 2)) ** 2)


@pytest.mark.parametrize(
    ("words", "start", "step"),
    [
        (
            "hopalong params=1/2/3",
            (0, 0),
            lambda x, y: (y - np.sign(x) * abs(2 * x - 3) ** 0.5, 1 - x),
        ),
        ("martin params=3", (0, 0), lambda x, y: (y - sin(x), 3 - x)),
        (
            "chip params=1/2/3",
            (0, 0),
            lambda x, y: (y - np.sign(x) * cos(math.log(abs(2 * x - 3)) ** 2) * bend(x), 1 - x),
        ),
        (
            "quadruptwo params=1/2/3",
            (0, 0),
            lambda x, y: (y - np.sign(x) * sin(math.log(abs(2 * x - 3))) * bend(x), 1 - x),
        ),
        (
            "threeply params=1/2/3",
            (0, 0),
            lambda x, y: (y - np.sign(x) * abs(sin(x) * cos(2) + 3 - x * sin(6)), 1 - x),
        ),
        ("gingerbreadman params=8/2", (8, 2), lambda x, y: (1 - y + abs(x), x)),
        ("henon", (1, 1), lambda x, y: (1 + y - 1.4 * x * x, 0.3 * x)),
        ("icons params=-2.5/5/-1.9/1/0.188/5", (0.01, 0.003), icon),
        (
            "latoocarfian params=1/2/3/4 function=sin/cos/atan/cosxx",
            (1, 1),
            lambda x, y: (sin(2 * y) + 3 * cos(2 * x), math.atan(x) + 4 * cos(y)),
        ),
        (
            "lorenz",
            (1, 1, 1),
            lambda x, y, z: (
                x + 0.1 * (y - x),
                y + 0.02 * (15 * x - y - x * z),
                z + 0.02 * (x * y - z),
            ),
        ),
    ],
)
def test_orbits_follow_the_definition(words, start, step, tmp_path):
    expected = [start]
    for _ in range(9):
        expected.append(step(*expected[-1]))
    orbit = scene_of(f"type={words}", tmp_path).system.orbit(10, None, 0)
    np.testing.assert_allclose(orbit, expected, rtol=1e-8, atol=1e-10)
