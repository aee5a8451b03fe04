"""Depth of field, clouds on paper, and the tone of large pictures."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.color.spaces import linear_to_srgb, srgb_to_linear
from gpufractal.engines.points import census
from tests.engines.orbit_scenes import counts_of, orbits, places_of

ABOVE = {"view.turn": 0, "view.tilt": 0, "view.pivot": (0, 0, 0), "view.radius": 1}


@pytest.mark.parametrize("sampling", ["swarm", "orbit"])
@pytest.mark.parametrize(("height", "focus", "perspective"), [(-1, 0, 0), (0.5, 0.6, 0.4)])
@pytest.mark.filterwarnings("ignore::gpufractal.FractalWarning")
def test_a_point_becomes_a_thin_lens_s_even_disc(sampling, height, focus, perspective):
    box, formula = (-1, 1, -1, 1), ["0", "0", str(height)]
    scene = orbits("map", formula, box, (300, 300), 40_000, sampling=sampling)
    scene = scene.replace({**ABOVE, "view.perspective": perspective, "view.aperture": 100})
    fields = gf.compute(scene.replace({"view.focus": focus}), ["counts"])
    eye = 1 / (perspective or 1e-6)
    radius = 0.1 * eye**2 * abs(1 / (eye - height) - 1 / (eye + focus))
    gaps = np.abs(places_of(fields)).ravel().repeat(fields["counts"].ravel())
    shares = np.array([0.25, 0.5, 0.9])
    assert np.quantile(gaps, shares) == pytest.approx(radius * np.sqrt(shares), abs=0.004)
    sharp = counts_of(scene.replace({"view.focus": -height}))
    assert sharp[149:151, 149:151].sum() == sharp.sum() == len(gaps)


@pytest.mark.parametrize(("name", "points"), [("tetrahedron", 2e5), ("lorenz", 600)])
def test_the_blur_follows_the_seed_and_not_the_bands(name, points):
    scene = gf.load(name, {"image.size": (400, 400), "image.points": points, "view.aperture": 100})
    whole = counts_of(scene)
    assert_array_equal(counts_of(scene.replace({"engine.memory": 1})), whole)
    assert not np.array_equal(counts_of(scene.replace({"image.seed": 1})), whole)


def test_a_focus_behind_the_eye_is_refused():
    keys = {"view.aperture": 5, "view.focus": -2, "view.perspective": 0.6, "image.size": (8, 8)}
    with pytest.raises(gf.InputError, match=r"view\.focus.*eye"):
        gf.render(gf.load("tetrahedron", keys))


GAUZE = gf.load("de-jong", {"image.size": (160, 120), "image.points": 3e5, "color.dot": 0})


def over(ground, keys):
    pixels = gf.render(GAUZE.replace(keys)).pixels / 255
    alpha = pixels[..., 3:] if pixels.shape[2] == 4 else 1
    return pixels[..., :3] * alpha + ground * (1 - alpha)


@pytest.mark.parametrize("palette", ["glacier", "hearth", "viridis", "black"])
def test_on_paper_more_points_make_darker_ink(palette):
    counts = counts_of(GAUZE)
    ink = 1 - over(1, {"color.palette": palette, "color.background": "white"}).mean(axis=2)
    edges = np.quantile(counts[counts > 0], [0, 0.25, 0.5, 0.75, 1])
    means = [ink[(counts >= a) & (counts <= b)].mean() for a, b in pairwise(edges)]
    assert (np.diff(means) > 0).all() and means[-1] > 0.3
    assert ink[counts == 1].max() < 0.1


def test_a_transparent_cloud_glows_over_black_and_has_no_speckle_over_white():
    keys = {"image.transparent": True}
    assert np.abs(over(0, keys) - over(0, {"color.background": "black"})).mean() < 0.005
    counts, ink = counts_of(GAUZE), 1 - over(1, keys).mean(axis=2)
    faint = (counts > 0) & (counts <= np.quantile(counts[counts > 0], 0.15))
    assert ink[faint].max() < np.median(ink[counts > 0])


def test_a_thin_cloud_keeps_its_tone_in_a_poster(monkeypatch):
    monkeypatch.setattr(census, "_DOTS", ((40, 12.0),))  # this strip stands for a whole picture
    maps = [[0.4, 0, 0, 0.4, x, y] for x, y in ((0, 0), (0.6, 0), (0.3, 0.6), (0, 0.6))]
    view = {"center": (0.5, 0.03), "span": 1}
    scene = gf.load({"system": {"kind": "ifs", "maps": maps}, "view": view})

    def tone(scale, keys):
        keys = {"image.size": (1600 * scale, 96 * scale), "color.background": "black", **keys}
        light = srgb_to_linear(gf.render(scene.replace(keys)).pixels[..., :3] / 255)
        return linear_to_srgb(light.reshape(24, 4 * scale, 400, 4 * scale, 3).mean((1, 3))).mean()

    usual = tone(1, {})
    assert tone(4, {}) == pytest.approx(usual, rel=0.1)
    assert tone(4, {"color.dot": 0}) < 0.8 * usual
