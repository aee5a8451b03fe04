"""From fields to pixels."""

import numpy as np
import pytest

import gpufractal as gf
from tests.engines.scenes import escape, framed
from tests.oracles import to_levels, to_linear

GRAY = {"color.palette": ["#000000", "#ffffff"], "image.samples": 1}
PLAIN = {**GRAY, "color.outline": 0, "color.lighting": 0}
PRESETS = ["mandelbrot", "newton-cubic", "sierpinski"]


def pixels(scene, keys=None):
    return gf.render(gf.load(scene, keys or {})).pixels


def small(name, keys=None):
    return gf.load(name, {"image.size": (64, 48), **(keys or {})})


def mandelbrot():
    return framed(escape(iterations=200), (-0.6, 0.02), 3, (160, 120))[0]


def disc(size=(200, 200)):
    return framed(escape(params={"c": 0}), (0, 0), 3, size)


def rank_correlation(a, b):
    return np.corrcoef(a.argsort().argsort(), b.argsort().argsort())[0, 1]


@pytest.mark.parametrize("name", ["mandelbrot", "newton-cubic", "modified-julia"])
def test_antialiasing_approaches_supersampling_in_linear_light(name):
    bare = {"system.draw_attractors": False} if name == "henon-basin" else {}  # ink is not sampled
    picture = gf.render(small(name, {"image.samples": 64, "system.iterations": 100, **bare}))
    fixed = picture.scene.replace({"color.levels": picture.scene.resolved().color.levels})
    large = pixels(fixed, {"image.size": (512, 384), "image.samples": 1})
    blocks = large.reshape(48, 8, 64, 8, 3)
    truth = to_levels(to_linear(blocks).mean(axis=(1, 3)))

    def error(levels):
        return np.sqrt(np.mean((levels - truth) ** 2))

    assert error(picture.pixels) < 0.3 * error(pixels(fixed, {"image.samples": 1}))
    assert error(picture.pixels) < error(blocks.mean(axis=(1, 3)))


def test_dither_keeps_the_mean_of_a_slow_gradient():
    scene, _ = framed(escape(), (2, 0.5), (0.5, 0.01), (64, 400), fit="stretch")
    keys = {**PLAIN, "color.palette": ["#404040", "#808080"], "color.levels": (3, 5)}
    scene = scene.replace({**keys, "color.scale": "linear"})
    exact = pixels(scene, {"image.bits": 16})[..., 0] / 257
    assert np.ptp(exact) > 1
    assert abs((np.round(exact) - exact).mean(axis=0)).max() > 0.4
    assert abs((pixels(scene)[..., 0] - exact).mean(axis=0)).max() < 0.12


@pytest.mark.every_context
@pytest.mark.parametrize("bits", [8, 16])
def test_flat_colors_are_exact(bits):
    scene, places = disc((40, 40))
    keys = {"color.palette": ["#c86432"] * 2, "color.background": "#0180fe", "image.bits": bits}
    picture = pixels(scene, {**PLAIN, **keys, "image.samples": 16}) / (1 if bits == 8 else 257)
    assert abs(picture[abs(places) < 0.9] - (1, 128, 254)).max() < 0.01
    assert abs(picture[abs(places) > 1.1] - (200, 100, 50)).max() < 0.01


def test_equalizing_flattens_the_histogram():
    scene = mandelbrot().replace(PLAIN)
    outside = gf.compute(scene)["iterations"] > 0

    def unevenness(scale):
        light = to_linear(pixels(scene, {"color.scale": scale}))[outside, 0]
        positions = np.sort(np.cbrt(light))  # gray in OKLab
        return abs(positions - np.linspace(0, 1, len(positions))).max()

    assert unevenness("equalize") < 0.06
    assert min(unevenness("log"), unevenness("linear")) > 0.2


@pytest.mark.parametrize("width", [200, 400])
def test_an_outline_is_as_wide_as_asked_at_any_size(width):
    scene, places = disc((width, width))
    keys = {**PLAIN, "color.outline": 20, "image.transparent": True}
    alpha, gap = pixels(scene, keys)[..., 3], (abs(places) - 1) / 3 * 1000
    assert alpha[(gap > 0) & (gap < 17)].max() < 128 < alpha[gap > 23].min()
    assert alpha[gap > 150].min() > 245


@pytest.mark.parametrize("angle", [0, 135, 270])
@pytest.mark.parametrize("rotation", [0, 70])
def test_light_comes_from_its_angle_in_the_picture(angle, rotation):
    scene, places = disc((60, 60))
    scene = scene.replace({**PLAIN, "color.palette": ["#808080"] * 2, "view.rotation": rotation})
    lit = pixels(scene, {"color.lighting": 0.5, "color.light_angle": angle})[..., 0] - 128.0
    ring = (abs(places) > 1.02) & (abs(places) < 1.3)
    assert lit[ring].min() < -20 < 20 < lit[ring].max()
    brightest = (lit * places)[ring].sum()
    assert abs(np.angle(brightest / np.exp(1j * np.radians(angle)))) < 0.05


@pytest.mark.parametrize("by", ["smooth", "trap", "stripes"])
def test_the_chosen_field_picks_the_color(by):
    scene = mandelbrot().replace({**PLAIN, "color.by": by, "image.bits": 16})
    field = gf.compute(scene, [by])[by]
    outside = np.isfinite(field)
    assert rank_correlation(field[outside], pixels(scene)[outside, 0]) > 0.99


def test_each_root_has_its_own_hue():
    scene = small("newton-cubic", {"image.samples": 1})
    fields, light = gf.compute(scene), to_linear(pixels(scene))
    chosen = (fields["basin"] >= 0) & (fields["iterations"] < 10)
    hues, basin = light[chosen] / light[chosen].sum(axis=1, keepdims=True), fields["basin"][chosen]
    means = np.array([hues[basin == index].mean(axis=0) for index in range(3)])
    assert np.array_equal(np.linalg.norm(hues[:, None] - means, axis=2).argmin(axis=1), basin)


def test_denser_pixels_are_brighter():
    scene = small("fern", {"color.palette": GRAY["color.palette"], "image.bits": 16})
    density, picture = gf.compute(scene)["density"], pixels(scene)[..., 0]
    assert not picture[density == 0].any()
    assert rank_correlation(density[density > 0], picture[density > 0]) > 0.99


@pytest.mark.every_context
@pytest.mark.parametrize("name", PRESETS)
def test_16_bits_agree_with_8(name):
    coarse, fine = pixels(small(name)), pixels(small(name, {"image.bits": 16}))
    assert (coarse.dtype, fine.dtype) == (np.uint8, np.uint16)
    assert abs(fine / 257 - coarse).max() < 1
    assert len(np.unique(fine)) > len(np.unique(coarse))


@pytest.mark.parametrize("name", ["mandelbrot", "fern"])
def test_transparency_over_the_background_is_the_opaque_picture(name):
    scene = small(name, {"color.background": "#3060c0", "image.bits": 16})
    clear = pixels(scene, {"image.transparent": True})
    alpha, background = clear[..., 3:] / 65535, to_linear(np.uint8([0x30, 0x60, 0xC0]))
    assert ((alpha > 0.1) & (alpha < 0.9)).sum() > 10
    blended = to_levels(to_linear(clear[..., :3]) * alpha + background * (1 - alpha))
    assert abs(blended - pixels(scene) / 257).max() < 0.1
