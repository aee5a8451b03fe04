"""Lyapunov exponents, periods and the basins of attractors."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.color.spaces import linear_to_oklab, srgb_to_linear
from tests.engines.scenes import escape, framed, share_close

HENON = ["1 - a*x^2 + y", "b*x"]
LOGISTIC = escape(["p*x*(1 - x)", "0*q"], 4000, starts=[[0.3, 0]])
FATES = ["lyapunov", "period"]


def fate_at(system, point, keys=None):
    scene = framed(system, point, 0.01, (1, 1))[0].replace(keys or {})
    fields = gf.compute(scene, FATES)
    return fields["lyapunov"].item(), fields["period"].item()


def basin(formula, **keys):
    return {"kind": "basin", "formula": formula, "iterations": 200, **keys}


@pytest.mark.every_context
@pytest.mark.parametrize(
    ("rate", "exponent", "period", "tolerance"),
    [
        (2.5, np.log(0.5), 1, 1e-4),
        (3.2, np.log(4 + 2 * 3.2 - 3.2**2) / 2, 2, 1e-4),
        (3.5, -0.8725, 4, 1e-3),
        (3.83, -0.3697, 3, 2e-3),
        (3.9, 0.496, 0, 0.03),
    ],
)
def test_the_logistic_map(rate, exponent, period, tolerance):
    assert fate_at(LOGISTIC, (rate, 0)) == (pytest.approx(exponent, abs=tolerance), period)


@pytest.mark.parametrize("precision", ["float", "double"])
@pytest.mark.parametrize("limit", [1001, 150_000])
def test_multipliers_of_the_cardioid_and_the_disc(device_info, precision, limit):
    if precision == "double" and not device_info["doubles"]:
        pytest.skip("needs doubles")
    scene, c = framed(escape(iterations=limit), (-0.5, 0.013), 2, (20, 14))
    fields = gf.compute(scene.replace({"engine.precision": precision}), [*FATES, "iterations"])
    for period, multiplier in ((1, abs(1 - np.sqrt(1 - 4 * c))), (2, abs(4 * (c + 1)))):
        inside = multiplier < 0.9
        assert inside.sum() > 10
        assert (fields["period"][inside] == period).all()
        expected = np.log(multiplier[inside]) / period
        np.testing.assert_allclose(fields["lyapunov"][inside], expected, rtol=2e-3)
    gone = fields["iterations"] > 0
    assert np.array_equal(np.isnan(fields["lyapunov"]), gone)
    assert np.array_equal(fields["period"] == -1, gone)


@pytest.mark.parametrize(
    ("c", "period"),
    [
        ((0, 0), 1),
        ((-1, 0), 2),
        ((-0.1226, 0.7449), 3),
        ((-1.7549, 0), 3),
        ((0.2823, 0.5301), 4),
        ((-0.5043, 0.5628), 5),
        ((0.3890, 0.2159), 6),
    ],
)
def test_periods_of_bulbs(c, period):
    exponent, found = fate_at(escape(iterations=1000), c)
    assert found == period
    assert -np.inf < exponent < -0.3


@pytest.mark.parametrize("limit", [10_000, 100_000])
def test_henon_is_chaotic(limit):
    exponent, period = fate_at(escape(HENON, limit, axes=["a", "b"]), (1.4, 0.3))
    assert (exponent, period) == (pytest.approx(0.419, abs=0.02), 0)


def test_exponents_of_henons_fixed_point():
    scene, places = framed(escape(HENON, 2000, axes=["a", "b"]), (0.15, 0.2), 0.2, (12, 9))
    a, b = places.real, places.imag
    x = (b - 1 + np.sqrt((1 - b) ** 2 + 4 * a)) / (2 * a)
    expected = np.log(a * x + np.sqrt((a * x) ** 2 + b))
    np.testing.assert_allclose(gf.compute(scene, FATES)["lyapunov"], expected, atol=1e-3)


def test_each_period_has_its_own_hue():
    scene = gf.load("mandelbrot-periods", {"image.size": (120, 90), "image.samples": 1})
    periods, pixels = gf.compute(scene, ["period"])["period"], gf.render(scene).pixels / 1.0
    chosen = (periods > 0) & (periods < 4)
    hues, periods = pixels[chosen] / pixels[chosen].sum(axis=1, keepdims=True), periods[chosen]
    means = np.array([hues[periods == period].mean(axis=0) for period in (1, 2, 3)])
    assert np.array_equal(np.linalg.norm(hues[:, None] - means, axis=2).argmin(axis=1) + 1, periods)


def test_sixteen_periods_have_colors_that_are_far_apart():
    counter = escape(["if(x + 1.5 > p, 0, floor(x + 1.5))", "q*y"], 100, starts=[[0, 0]])
    scene = framed(counter, (8.5, 0.1), 16, (16, 1))[0]
    scene = scene.replace({"color.by": "period", "image.samples": 1})
    assert gf.compute(scene, ["period"])["period"][0].tolist() == [*range(1, 17)]
    colors = linear_to_oklab(srgb_to_linear(gf.render(scene).pixels[0] / 255))
    assert np.linalg.norm(colors[:, None] - colors, axis=2)[np.triu_indices(16, 1)].min() > 0.05


@pytest.mark.parametrize("kind", ["escape", "basin"])
def test_quasiperiodic_orbits_have_no_period(kind):
    """All orbits in a Siegel disc come back close, with exponents of either sign."""
    if kind == "escape":
        system = escape("exp(3.8832221i) z + z^2", 4000, plane="dynamic")
    else:
        turned = [
            "-0.73736888x + 0.67549029y + x^2 - y^2",
            "-0.67549029x - 0.73736888y + 2x*y",
            "0",
        ]
        system = basin(turned, iterations=4000)
    fields = gf.compute(framed(system, (0, 0), 0.2, (8, 8))[0], FATES)
    assert (fields["lyapunov"] < 0).sum() > 8
    assert not fields["period"].any()


def test_order_is_warm_and_chaos_is_cool():
    scene = gf.load("henon-lyapunov", {"image.size": (60, 40), "image.samples": 1})
    exponents, pixels = gf.compute(scene, ["lyapunov"])["lyapunov"], gf.render(scene).pixels
    warm = pixels[..., 0] > pixels[..., 2]
    assert set(warm[exponents < -0.05]) == {True}
    assert set(warm[exponents > 0.05]) == {False}


WELLS = ["x + 0.3*x*(1 - x^2)", "y + 0.3*y*(1 - y^2)"]


@pytest.mark.every_context
def test_fixed_points_are_numbered_by_x_and_then_y():
    scene, places = framed(basin(WELLS), (0.01, 0.01), 3, (30, 30))
    fields = gf.compute(scene, ["basin", "attractors"])
    np.testing.assert_allclose(fields["attractors"], [[-1, -1], [-1, 1], [1, -1], [1, 1]])
    assert np.array_equal(fields["basin"], 2 * (places.real > 0) + (places.imag > 0))


def test_given_points_choose_the_attractors_and_their_order():
    scene, places = framed(basin(WELLS, attractors=[[0.7, 1.2], [-1, -1]]), (0, 0), 3, (30, 30))
    right, up = places.real > 0, places.imag > 0
    expected = np.select([right & up, ~right & ~up], [0, 1], -1)
    with pytest.warns(gf.FractalWarning, match="50% of the bounded orbits reach no known"):
        assert np.array_equal(gf.compute(scene)["basin"], expected)


@pytest.mark.parametrize("rate", [2.1, 2.45], ids=["cycles", "strange"])
def test_mirrored_attractors(rate):
    system = basin(["a*x - x^3", "0.3*y + 0.1*x"], params={"a": rate})
    scene, places = framed(system, (0.003, 0), 4.2, (120, 8))
    x = places.real
    with np.errstate(all="ignore"):
        for _ in range(200):
            x = rate * x - x**3
    fields = gf.compute(scene, ["basin", "attractors"])
    assert len(fields["attractors"]) == 2
    assert np.array_equal(fields["basin"], np.where(abs(x) < 2, x > 0, -1))


def test_a_cycle_beside_a_strange_attractor():
    scene = gf.load("coupled-basins")
    scene, places = framed(scene.system, (0.01, 0), 3, (60, 60))
    x, y = places.real, places.imag
    with np.errstate(all="ignore"):
        for _ in range(1000):
            x, y = 1 - 1.2 * x**2 + 0.12 * (y - x), 1 - 1.2 * y**2 + 0.12 * (x - y)
        expected = np.where(abs(x) < 2, abs(x - y) < 1e-6, -1)
    assert share_close(gf.compute(scene)["basin"], expected) > 0.998


def test_attractors_of_a_complex_map():
    scene, places = framed(escape("1.5*z - 0.5*z^3", plane="dynamic"), (0, 0), 3, (30, 2))
    fields = gf.compute(scene, ["basin", "attractors"])
    np.testing.assert_allclose(fields["attractors"], [[-1, 0], [1, 0]], atol=1e-9)
    assert np.array_equal(fields["basin"], places.real > 0)


def test_a_map_that_preserves_area_has_no_attractor():
    system = basin(["y", "-x + 0.5*y + y^2"], draw_attractors=True)
    with pytest.warns(gf.FractalWarning, match="no attractor"):
        assert gf.compute(framed(system, (0, 0), 3)[0])["basin"].max() == -1
