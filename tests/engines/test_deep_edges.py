"""Perturbation where an orbit's start has a cut or a corner, or its steps are violent."""

import warnings

import gmpy2
import numpy as np
import pytest

import gpufractal as gf
from tests.engines import exact
from tests.engines.scenes import escape
from tests.engines.test_deep import FAMILIES, deep, zero


def every_pixel(scene):
    return tuple(np.indices(scene.image.size[::-1]).reshape(2, -1))


@pytest.mark.parametrize("starts", ["auto", ["sqrt(-c/3)", "-sqrt(-c/3)"]])
def test_starts_that_swap_at_a_cut(starts):
    """At c = 3 the critical points i and -i land on the cycle of 2i and -2i."""
    scene = deep(escape("z^3 + c*z", 300, starts=starts), (3, 0), "1e-30", (32, 22))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = gf.compute(scene, ["iterations"])["iterations"]
    step, start = (lambda z, c, n: z**3 + c * z), (lambda pixel: gmpy2.sqrt(-pixel / 3))
    expected = exact.counts(scene, step, start, every_pixel(scene))
    assert len(set(expected)) > 2
    assert np.array_equal(found.ravel(), expected)


@pytest.mark.parametrize(
    ("text", "start", "center"),
    [
        ("i*sqrt(c+1)/2 - 1.5", lambda c: 1j * gmpy2.sqrt(c + 1) / 2 - 1.5, (-2, 0)),
        ("abs(re(c)) + i*im(c)", lambda c: gmpy2.mpc(abs(c.real), c.imag), (0, 1)),
        ("sqrt(c - i)", lambda c: gmpy2.sqrt(c - 1j), (0, 1)),
    ],
)
def test_a_start_with_a_cut_a_corner_or_a_branch_point(text, start, center):
    scene = deep(escape(iterations=300, starts=[text]), center, "1e-20", (24, 16))
    expected = exact.counts(scene, lambda z, c, n: z * z + c, start, every_pixel(scene))
    assert len(set(expected)) > 2
    assert np.array_equal(gf.compute(scene, ["iterations"])["iterations"].ravel(), expected)


@pytest.mark.parametrize(
    ("degree", "center"),
    [
        (64, ("-0.70490312226133333", "0.64363970423466667")),
        (200, ("-0.95804990993066665", "0.20157825570133333")),
    ],
)
def test_a_high_power_outlives_its_reference(degree, center):
    keys = {"engine.precision": "perturbation"}
    scene = deep(escape(f"z^{degree} + c", 200), center, "1e-8", (16, 11), **keys)
    found = gf.compute(scene, ["iterations"])["iterations"]
    pixels = every_pixel(scene)
    expected = exact.assert_sampled(found, scene, lambda z, c, n: z**degree + c, zero, pixels)
    assert (expected < 0).mean() > 0.05
    assert np.mean(found[pixels] == expected) > 0.95


def test_the_stripe_of_a_last_point_too_large_to_square():
    system, *_, center = FAMILIES["multibrot"]
    scene = deep(system | {"iterations": 500, "bailout": 1e12}, center, "1e-8")
    direct = gf.compute(
        scene.replace({"engine.precision": "double"}), ["stripes", "pixel_distance"]
    )
    perturbed = gf.compute(scene.replace({"engine.precision": "perturbation"}), ["stripes"])
    close = np.isclose(direct["stripes"], perturbed["stripes"], rtol=0, atol=5e-4, equal_nan=True)
    calm = direct["pixel_distance"] > 0.03
    assert close[calm].all() and calm.mean() > 0.9
