"""Escape counts against NumPy."""

import numpy as np
import pytest

import gpufractal as gf
from tests import oracles
from tests.engines.scenes import escape, framed, share_close
from tests.oracles import quadratic, real_map

everywhere = pytest.mark.every_context


def ship(z, c):
    return (abs(z.real) + 1j * abs(z.imag)) ** 2 + c


def case(name, system, step, start, center=(0.01, 0.02), span=4, marks=()):
    """`start` gives the first z and c of a pixel."""
    return pytest.param(system, step, start, center, span, id=name, marks=marks)


def from_zero(pixel):
    return 0, pixel


CASES = [
    case("quadratic", escape(), quadratic, from_zero, (-0.6, 0.02), 3, everywhere),
    case("bailout-2", escape(bailout=2), quadratic, from_zero),
    case("bailout-inside-the-set", escape(bailout=0.7), quadratic, from_zero, span=2),
    case("huge-bailout", escape(bailout=1e15), quadratic, from_zero),
    case("cubic", escape("z^3 + c"), lambda z, c: z**3 + c, from_zero),
    case("ship", escape("(abs(re(z)) + i*abs(im(z)))^2 + c", 30), ship, from_zero),
    case("tricorn", escape("conj(z)^2 + c"), lambda z, c: z.conj() ** 2 + c, from_zero),
    case("fractional", escape("z^2.5 + c", starts=[0]), lambda z, c: z**2.5 + c, from_zero),
    case(
        "logistic",
        escape("c*z*(1 - z)"),
        lambda z, c: c * z * (1 - z),
        lambda pixel: (0.5, pixel),
        span=8,
    ),
    case(
        "rational",
        escape("z^2 + c/z^2", 12, params={"c": -0.01}),  # chaos fills this view, so stop early
        lambda z, c: z**2 + c / z**2,
        lambda pixel: (pixel, -0.01),
        span=2.5,
    ),
    case(
        "sine",
        escape("c*sin(z)", 30, params={"c": [1, 0.3]}, bailout=50),
        lambda z, c: c * np.sin(z),
        lambda pixel: (pixel, 1 + 0.3j),
        span=7,
        marks=everywhere,
    ),
    case("exp", escape("exp(z) + c", 20, starts=[0]), lambda z, c: np.exp(z) + c, from_zero),
    case(
        "comes-back",
        escape("1/z + c", 40, starts=[1], bailout=5),
        lambda z, c: 1 / z + c,
        lambda pixel: (1, pixel),
        marks=everywhere,
    ),
    case(
        "conditional",
        escape("z^2 + c if re(z) > 0 else z^3 + c", starts=[0]),
        lambda z, c: np.where(z.real > 0, z**2, z**3) + c,
        from_zero,
    ),
    case("julia", escape(params={"c": [-0.7, 0.25]}), quadratic, lambda p: (p, -0.7 + 0.25j)),
    case(
        "real-parameters",
        escape(["x^2 - y^2 + p", "2.5*x*y + q"], 40),
        real_map(lambda x, y, p, q: (x * x - y * y + p, 2.5 * x * y + q)),
        from_zero,
    ),
    case(
        "henon",
        {"kind": "basin", "formula": ["1 - 1.4*x^2 + y", "0.3*x"], "iterations": 100},
        real_map(lambda x, y, p, q: (1 - 1.4 * x * x + y, 0.3 * x)),
        lambda pixel: (pixel, 0),
        span=6,
        marks=everywhere,
    ),
    case(
        "not-a-number",
        {"kind": "basin", "formula": ["log(x) + y", "y"], "iterations": 50},
        real_map(lambda x, y, p, q: (np.log(x) + y, y)),
        lambda pixel: (pixel, 0),
        span=6,
        marks=everywhere,
    ),
]


@pytest.mark.parametrize(("system", "step", "start", "center", "span"), CASES)
def test_counts_match_numpy(device_info, system, step, start, center, span):
    scene, pixels = framed(system, center, span)
    with np.errstate(all="ignore"):
        bailout = system.get("bailout", 100)
        expected = oracles.escape(step, *start(pixels), system["iterations"], bailout).counts
    assert len(np.unique(expected)) > 5
    assert share_close(gf.compute(scene, ["iterations"])["iterations"], expected) > 0.995
    if device_info["doubles"]:
        scene = scene.replace({"engine.precision": "double"})
        assert share_close(gf.compute(scene, ["iterations"])["iterations"], expected) > 0.9995


def test_counts_follow_the_first_critical_point():
    scene, pixels = framed(escape("z^3 - 0.75*z + c"), (0.01, 0.02), 3)
    first, second = (
        oracles.escape(lambda z, c: z**3 - 0.75 * z + c, start, pixels, 100).counts
        for start in (-0.5, 0.5)
    )
    assert share_close(first, second) < 0.8
    assert share_close(gf.compute(scene)["iterations"], first) > 0.995

    plain = {"image.samples": 1, "image.transparent": True, "color.outline": 0}
    picture = gf.render(scene.replace(plain)).pixels
    both, one = (first < 0) & (second < 0), (first < 0) != (second < 0)
    assert min(both.sum(), one.sum()) > 20
    assert share_close(picture[..., 3] == 0, both) > 0.998
    assert np.ptp(np.percentile(picture[one], [5, 95], axis=0), axis=0).max() <= 1


@everywhere
@pytest.mark.parametrize("limit", [1, 2, 15, 16, 17, 37])
def test_a_limit_need_not_fill_a_block(limit):
    scene, pixels = framed(escape(iterations=limit, bailout=2), (-0.6, 0.02), 3.5, (120, 90))
    expected = oracles.escape(quadratic, 0, pixels, limit, 2).counts
    counts = gf.compute(scene)["iterations"]
    assert counts.max() == limit
    assert share_close(counts, expected) > 0.9995
