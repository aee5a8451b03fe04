"""Which point a pixel of a .par entry stands for, and the mapped plane of Newton's method."""

import math

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from tests.formats.test_par import corners, read

POINTS = np.array([1 + 0.5j, -1 + 0.5j, -1 - 0.5j, 1 - 0.5j, 1.9 - 1.4j])


def mapped(words, points=POINTS):
    system = read(f"type=julia {words}").scene.system
    return system.orbits()[0].begin(points.real, points.imag, system.params.numbers())[0]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("symmetry=xaxis", POINTS.real + 1j * abs(POINTS.imag)),
        ("symmetry=xaxis corners=-2/2/1.5/-1.5", POINTS.real - 1j * abs(POINTS.imag)),
        ("symmetry=yaxis center-mag=0/0/0.5/1/180", abs(POINTS.real) + 1j * POINTS.imag),
        ("symmetry=xyaxis", 1j * abs(POINTS.imag) - abs(POINTS.real)),
        ("symmetry=origin", POINTS * np.sign(POINTS.imag)),
        ("symmetry=xaxis invert=2/0/0", 2 / (POINTS.real - 1j * abs(POINTS.imag))),
        # Below the mirror image of the upper part, pixels are their own.
        ("symmetry=xaxis corners=-2/2/-2/1", [*POINTS[[0, 1, 1, 0]], POINTS[4]]),
        ("symmetry=xaxis corners=-2/2/-4/-1", POINTS),
        ("symmetry=xaxis center-mag=0/0/1/1/30", POINTS),
        ("symmetry=xaxis decomp=4", POINTS),
        ("symmetry=xaxis invert=2/0/1", 1j + 2 / (POINTS - 1j).conj()),
    ],
)
def test_symmetry_copies_the_part_that_fractint_draws(words, expected):
    np.testing.assert_allclose(mapped(words), expected)


def test_pi_repeats_the_first_strip():
    points = np.array([0.5, 2, 4.5, 9]) + 1j
    found = mapped("symmetry=pi corners=0.2/10/0.5/2", points)
    np.testing.assert_allclose(found, points - math.pi * np.array([0, 0, 1, 2]))


def test_a_type_keeps_the_symmetry_that_fractint_assumes():
    words = "type=lambda(fn||fn) function=sin/abs"
    assert "-pixel" in read(words).scene.system.mapping
    for other in ("symmetry=none", "outside=real"):
        assert not read(f"{words} {other}").scene.system.mapping


def test_a_window_of_another_shape_shows_the_same_corners():
    scene = read("type=mandel corners=-2/2/-1/1 viewwindows=1/0.5/yes/0/0").scene
    assert (scene.view.span, scene.view.matrix) == ((4, 2), gf.View().matrix)
    usual = read("type=mandel corners=-2/2/-1/1 viewwindows=4.2/0.75/yes/0/0")
    np.testing.assert_allclose(corners(usual.scene), [[-2, 1], [2, -1], [-2, -1]])
    assert not usual.dropped
    for aspect in ("1e9", "wide", "500", "-1"):
        with pytest.raises(InputError, match="viewwindows: give an aspect"):
            read(f"type=mandel viewwindows=1/{aspect}")


@pytest.mark.parametrize("precision", ["float", "double"])
def test_newtons_method_starts_from_the_mapped_pixel(precision):
    system = {"kind": "newton", "formula": "z^3 - 1", "params": {"k": 0.5}}
    tables = {"system": system | {"mapping": "k/pixel"}, "engine": {"precision": precision}}
    view = {"center": [0.1, 0], "span": [3.9, 2.9], "reach": "centers", "fit": "stretch"}
    scene = gf.load(tables | {"view": view, "image": {"size": [40, 30]}})
    z = 0.5 / (np.linspace(-1.85, 2.05, 40) + 1j * np.linspace(1.45, -1.45, 30)[:, None])
    for _ in range(100):
        z = (2 * z + z**-2) / 3
    fields = gf.compute(scene, ["basin", "roots"])
    assert (abs(fields["roots"][fields["basin"]] - z) < 1e-6).mean() > 0.99
    assert tuple(scene.system.orbit_at((2, 0), 2)[0]) == (0.25, 0)
    assert not scene.system.cautions()
