"""The smooth count, the distance, traps and stripes."""

import numpy as np
import pytest

import gpufractal as gf
from tests import oracles
from tests.engines.scenes import escape, framed, share_close
from tests.oracles import at_step, quadratic

ALL = ["iterations", "smooth", "distance", "trap", "stripes"]


def mandelbrot(**view):
    scene, pixels = framed(escape(iterations=60), (-0.6, 0.02), view.pop("span", 3), **view)
    return scene, pixels, oracles.escape(quadratic, 0, pixels, 60)


@pytest.mark.every_context
def test_smooth_count():
    scene, _, expected = mandelbrot()
    fields = gf.compute(scene)
    early = (expected.counts > 0) & (expected.counts < 20)  # later, chaos has amplified rounding
    np.testing.assert_allclose(fields["smooth"][early], expected.smooth[early], atol=1e-3)
    assert np.array_equal(np.isnan(fields["smooth"]), fields["iterations"] < 0)


@pytest.mark.parametrize(("power", "bailout"), [(2, 100), (2, 1e15), (5, 100), (12, 100)])
def test_smooth_count_has_no_steps(power, bailout):
    scene, pixels = framed(escape(f"z^{power} + c", bailout=bailout), (3.1, 0.5), 4, (2000, 1))
    fields = gf.compute(scene)
    expected = oracles.escape(lambda z, c: z**power + c, 0, pixels, 100, bailout)
    np.testing.assert_allclose(fields["smooth"], expected.smooth, atol=1e-3)
    assert np.ptp(fields["iterations"]) >= 1
    slopes = np.diff(fields["smooth"][0])
    assert slopes.max() < 0
    assert slopes.min() > -0.02


@pytest.mark.every_context
@pytest.mark.parametrize(
    "view",
    [{}, {"rotation": 40, "matrix": [[1, 0.4], [0, -1]]}, {"span": (3, 1), "fit": "stretch"}],
)
def test_distance_follows_the_derivative(view):
    scene, pixels, orbit = mandelbrot(**view)
    z, slope, slopes = 0 * pixels, 0, []
    with np.errstate(all="ignore"):
        for _ in range(60):
            z, slope = z * z + pixels, 2 * z * slope + 1
            slopes.append(slope)
        radius = abs(orbit.after)
        expected = radius * np.log(radius) / abs(at_step(np.array(slopes), orbit.counts))
    assert share_close(gf.compute(scene, ["distance"])["distance"], expected, 1e-2) > 0.995


@pytest.mark.parametrize(("power", "bailout"), [(2, 100), (2, 1e15), (12, 100)])
def test_distance_to_the_unit_disc(power, bailout):
    system = escape(f"z^{power} + c", params={"c": 0}, bailout=bailout)
    scene, pixels = framed(system, (0.6, 0.8), 0.05)
    gap = abs(pixels) - 1
    found = gf.compute(scene, ["distance"])["distance"]
    assert np.isnan(found[gap < -1e-6]).all()
    np.testing.assert_allclose(found[gap > 1e-4], gap[gap > 1e-4], rtol=0.03)


@pytest.mark.parametrize(
    ("system", "step", "start"),
    [
        (escape("conj(z)^2 + c", 20), lambda z, c: np.conj(z) ** 2 + c, lambda p: (0, p)),
        (
            escape("z^3 - 3*c^2*z + 0.3", 20, starts=["c"]),
            lambda z, c: z**3 - 3 * c**2 * z + 0.3,
            lambda p: (p, p),
        ),
        (
            {"kind": "basin", "formula": ["1 - 1.4*x^2 + y", "0.3*x"], "iterations": 20},
            oracles.real_map(lambda x, y, p, q: (1 - 1.4 * x * x + y, 0.3 * x)),
            lambda p: (p, 0 * p),
        ),
    ],
    ids=["tricorn", "moving-start", "henon"],
)
def test_distance_follows_finite_differences(system, step, start):
    scene, pixels = framed(system, (0.01, 0.02), 4)
    counts = oracles.escape(step, *start(pixels), 20).counts
    expected = oracles.distance(step, start, pixels, counts)
    assert share_close(gf.compute(scene, ["distance"])["distance"], expected, 1e-2) > 0.995


@pytest.mark.parametrize(
    ("shape", "gap"),
    [
        ("point", abs),
        ("cross", lambda z: np.minimum(abs(z.real), abs(z.imag))),
        ("circle", lambda z: abs(abs(z) - 0.7)),
    ],
)
def test_trap(shape, gap):
    scene, pixels, orbit = mandelbrot()
    keys = {"color.trap": shape, "color.trap_center": (0.2, -0.4), "color.trap_radius": 0.7}
    with np.errstate(all="ignore"):
        least = np.fmin.accumulate(gap(oracles.path(quadratic, 0, pixels, 60) - (0.2 - 0.4j)))
    old, new = at_step(least, orbit.counts - 1), at_step(least, orbit.counts)
    found = gf.compute(scene.replace(keys), ["trap"])["trap"]
    assert share_close(found, old + (new - old) * orbit.fraction, atol=1e-3) > 0.995


@pytest.mark.parametrize("stripes", [1, 6])
def test_stripes(stripes):
    scene, pixels, orbit = mandelbrot()
    sines = np.sin(stripes * np.angle(oracles.path(quadratic, 0, pixels, 60)))
    means = sines.cumsum(axis=0) / np.arange(1, 61)[:, None, None]
    old, new = at_step(means, orbit.counts - 1), at_step(means, orbit.counts)
    expected = 0.5 + 0.5 * (old + (new - old) * orbit.fraction)
    found = gf.compute(scene.replace({"color.stripes": stripes}), ["stripes"])["stripes"]
    assert share_close(found, expected, atol=1e-3) > 0.99


@pytest.mark.parametrize("keys", [{"engine.shortcuts": False}, {"engine.tuning": "gpu"}], ids=str)
@pytest.mark.parametrize("formula", ["z^2 + c", "conj(z)^2 + c"])
def test_faster_paths_give_the_same_fields(formula, keys):
    scene, _ = framed(escape(formula, 1000), (-0.6, 0.02), 3, (150, 101))
    usual, other = gf.compute(scene, ALL), gf.compute(scene.replace(keys), ALL)
    np.testing.assert_array_equal(other["iterations"], usual["iterations"])
    for name in ALL[1:]:
        np.testing.assert_allclose(other[name], usual[name], rtol=1e-4, err_msg=name)


def test_counts_do_not_depend_on_the_other_fields():
    scene, _ = framed(escape(iterations=1000), (-0.745, 0.11), 0.01)
    alone = gf.compute(scene, ["iterations"])["iterations"]
    np.testing.assert_array_equal(gf.compute(scene, ALL)["iterations"], alone)


@pytest.mark.parametrize(
    ("system", "one_way"),
    [
        (escape("z^3 + c", 70, bailout=2), True),
        (escape("z^2 + c^2 - 1", 70, bailout=2), True),
        (escape(params={"c": [-1.9, 0]}, bailout=2), True),
        (escape(params={"c": -2.6}, bailout=2), False),
        (escape(starts=["1.5"], bailout=2), False),
        (escape("z^2/4 + c", bailout=2), False),
        (escape(bailout=1.2), False),
    ],
)
def test_steps_go_untested_only_where_no_orbit_returns(system, one_way):
    scene, _ = framed(system, (-0.6, 0.01), 6)
    fields = gf.compute(scene)
    assert fields.scene.resolved().system.orbits()[0].one_way == one_way
    plain = gf.compute(scene.replace({"engine.shortcuts": False}))
    assert np.array_equal(fields["iterations"], plain["iterations"])
