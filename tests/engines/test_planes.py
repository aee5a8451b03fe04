"""Named axes, several starts, mosaics, and the keys that choose them."""

import numpy as np
import pytest

import gpufractal as gf
from tests import oracles
from tests.engines.scenes import escape, framed, newton, share_close


def counts(scene):
    return gf.compute(scene, ["iterations"])["iterations"]


@pytest.mark.parametrize(
    ("system", "step"),
    [
        (
            escape(["1 - a*x^2 + y", "b*x"], 25, axes=["b", "a"], params={"a": 1.4, "b": 0.3}),
            oracles.real_map(lambda x, y, b, a: (1 - a * x**2 + y, b * x)),
        ),
        (
            escape(["k - a*x^2 + y", "b*x"], 25, axes="a, k", params={"b": 0.3}),
            oracles.real_map(lambda x, y, a, k: (k - a * x**2 + y, 0.3 * x)),
        ),
        (
            escape("z^2 + u + i*v^2", 25, axes=["v", "u"]),
            lambda z, c: z * z + c.imag + 1j * c.real**2,
        ),
        (
            escape("k*z^2 + c", 25, axes=["k"], params={"c": [0.3, 0.5]}),
            lambda z, k: k * z * z + (0.3 + 0.5j),
        ),
    ],
    ids=["swapped", "one-fixed", "complex-by-two-reals", "complex-by-one"],
)
def test_any_parameters_can_be_the_axes(system, step):
    scene, places = framed(system, (0.1, 0.2), 4)
    expected = oracles.escape(step, 0, places, 25).counts
    assert 0.02 < (expected < 0).mean() < 0.9
    assert share_close(counts(scene), expected) > 0.998


@pytest.mark.every_context
def test_several_critical_points_share_a_picture():
    scene, places = framed(escape("z^3 + z + c", 40), (0.01, 0), 1.6)
    keys = {"color.outline": 0, "color.lighting": 0, "color.background": "#ff00ff"}
    keys |= {"color.palette": ["#000000", "#ffffff"], "image.samples": 1, "image.bits": 16}
    pixels = gf.render(scene.replace({**keys, "color.levels": (2, 45)})).pixels.astype(int)
    first, second = (
        oracles.escape(lambda z, c: z**3 + z + c, sign * 1j / 3**0.5, places, 40)
        for sign in (-1, 1)
    )
    staying = (first.counts < 0).astype(int) + (second.counts < 0)
    assert share_close(counts(scene), first.counts) > 0.998
    assert np.array_equal(pixels[..., 1] < pixels[..., 0] - 1000, staying == 2)
    assert np.ptp(pixels[staying == 1]) <= 2
    slowest = np.maximum(first.smooth, second.smooth)[staying == 0]
    ranks = [values.argsort().argsort() for values in (slowest, pixels[staying == 0, 0])]
    assert np.corrcoef(*ranks)[0, 1] > 0.999


@pytest.mark.every_context
@pytest.mark.parametrize("formula", ["z^2 + c", ["x^2 - y^2 + p", "2*x*y + q"]])
def test_each_square_of_a_mosaic_is_a_julia_set(formula):
    mosaic = {"cell": 0.5, "radius": 1.5, "corner": [-0.1, 0.3]}
    found = counts(framed(escape(formula, 30, mosaic=mosaic), (-0.35, 0.3), 1.5, (72, 48))[0])
    for row, column in np.ndindex(2, 3):
        c = complex(-0.85 + 0.5 * column, 0.55 - 0.5 * row)
        julia = oracles.escape(oracles.quadratic, oracles.grid((0, 0), 3, (24, 24)), c, 30)
        square = found[24 * row : 24 * row + 24, 24 * column : 24 * column + 24]
        assert share_close(square, julia.counts) > 0.995


@pytest.mark.parametrize("scale", ["log", "linear", "equalize"])
def test_values_below_the_levels_keep_the_first_color(scale):
    scene, _ = framed(escape(), (2, 2), 2, (16, 12))
    keys = {"color.levels": (10, 30), "color.outline": 0, "color.lighting": 0, "color.scale": scale}
    palette = ["#204060", "#ffffff", "#ff0000", "#204060"]
    pixels = gf.render(scene.replace({**keys, "color.palette": palette})).pixels
    assert abs(pixels - np.array([0x20, 0x40, 0x60])).max() <= 1


@pytest.mark.parametrize("power", [3, 12, 16])
def test_distance_for_a_conjugate_power(power):
    scene, places = framed(escape(f"conj(z)^{power} + c", params={"c": 0}), (0.6, 0.8), 0.05)
    gap, found = abs(places) - 1, gf.compute(scene, ["distance"])["distance"]
    np.testing.assert_allclose(found[gap > 1e-4], gap[gap > 1e-4], rtol=0.03)


@pytest.mark.parametrize("formula", ["-20*z*exp(z)", ["-20*x*exp(x)", "0*y"]])
def test_an_orbit_comes_back_from_below_the_range_of_float(formula):
    scene, places = framed(escape(formula, 300, plane="dynamic"), (-94, 0), 10, (16, 1))
    expected = oracles.escape(lambda z, _: -20 * z * np.exp(z), places, 0, 300).counts
    assert (expected > 25).mean() > 0.8
    assert (counts(scene) > 25).mean() > 0.8


def test_given_roots_of_endlessly_many_keep_their_order():
    given = [[np.pi, 0], [-np.pi, 0], [0, 0]]
    scene, places = framed(newton("sin(z)", roots=given), (0, 0), 15, (90, 4))
    fields = gf.compute(scene)
    np.testing.assert_allclose(fields["roots"][:3], [np.pi, -np.pi, 0], atol=1e-9)
    assert len(fields["roots"]) > 4
    assert (np.diff(fields["roots"][3:].real) > 0).all()
    nearest = np.round(places.real / np.pi) * np.pi
    close = abs(places - nearest) < 0.6
    np.testing.assert_allclose(fields["roots"][fields["basin"][close]], nearest[close], atol=1e-6)


SAVED = ["henon-lyapunov", "mandelbrot-periods", "coupled-basins", "henon-basin", "julia-disc"]
SAVED += ["julia-mosaic", "mandelbrot-relief", "mandelbrot-two-critical", "newton-exp"]


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_picture_draws_itself_again(name, tmp_path):
    picture = gf.render(gf.load(name, {"image.size": (40, 30), "image.samples": 2}))
    picture.save(tmp_path / "saved.png")
    assert np.array_equal(gf.render(tmp_path / "saved.png").pixels, picture.pixels)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("henon-lyapunov", {"system.axes": ["a"]}, "axes.*two names"),
        ("henon-lyapunov", {"system.axes": ["a", "a"]}, "axes.*cannot be an axis"),
        ("henon-lyapunov", {"system.axes": ["a", "x"]}, "axes.*cannot be an axis"),
        ("henon-lyapunov", {"system.starts": [[0]]}, "starts.*2 coordinates"),
        ("henon-lyapunov", {"color.by": "basin"}, "color.by"),
        ("mandelbrot", {"system.draw_attractors": True}, "draw_attractors.*parameter plane"),
        ("mandelbrot", {"system.mosaic": {"cel": 1}}, "mosaic.*cell"),
        ("mandelbrot", {"system.mosaic": {"cell": 0}}, "mosaic.*cell"),
        ("mandelbrot", {"system.mosaic": 3}, "mosaic.*table"),
        ("julia-mosaic", {"system.plane": "parameter"}, "mosaic.*dynamic"),
        ("henon-basin", {"system.attractors": [[0, 0, 0]]}, "attractors.*2 coordinates"),
        ("henon-basin", {"system.relief": 0.1}, "relief"),
        ("julia", {"system.paths": [[1]]}, "paths"),
        ("julia", {"system.path_steps": 0}, "path_steps"),
        ("mandelbrot-relief", {"system.relief": -1}, "relief"),
        ("mandelbrot-relief", {"view.tilt": 88}, "tilt.*from above"),
        ("newton-cubic", {"color.by": "period"}, "color.by"),
    ],
)
def test_bad_input_names_its_key(name, keys, message):
    with pytest.raises(gf.InputError, match=message):
        gf.render(gf.load(name, {"image.size": (8, 6), **keys}))
