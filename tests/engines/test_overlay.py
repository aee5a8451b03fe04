"""Attractors, paths and roots, drawn over a picture."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.pixels import cloud, engine
from tests.engines.scenes import escape, framed, newton

RED_ON_BLACK = {
    "color.palette": ["#000000"] * 2,
    "color.background": "#000000",
    "color.ink": "#ff0000",
    "image.samples": 1,
}
HENON = {"kind": "basin", "formula": ["1 - 1.4*x^2 + y", "0.3*x"], "iterations": 50}


def inked(scene, dot):
    pixels = gf.render(scene.replace({**RED_ON_BLACK, "color.dot": dot})).pixels.astype(int)
    return pixels[..., 0] - pixels[..., 1] > 128


def thin_bands(*_):
    return [(top, top + 10) for top in range(0, 100, 10)]


def gaps(places, points):
    return abs(places[..., None] - np.asarray(points)).min(axis=-1)


@pytest.mark.parametrize("view", [{}, {"rotation": 30, "matrix": [[1, 0], [0, -1]]}])
@pytest.mark.parametrize(
    ("system", "points"),
    [
        (newton("z^3 - i", mark_roots=True), -1j * np.exp(2j * np.pi * np.arange(3) / 3)),
        (escape(params={"c": -1}, draw_attractors=True), [0, -1]),
        (escape(params={"c": -0.39}, draw_attractors=True), [-0.3]),
    ],
    ids=["roots", "cycle", "fixed-point"],
)
def test_dots_lie_on_their_points(system, points, view):
    scene, places = framed(system, (0.1, -0.1), 4, (160, 120), **view)
    ink, gap = inked(scene, 50), gaps(places, points)
    assert ink[gap < 0.085].all()
    assert not ink[gap > 0.115].any()


def test_a_path_joins_the_orbit_and_stops_beyond_the_bailout():
    system = escape(params={"c": 0}, paths=[[0.95, 0.4]], bailout=1.5)
    scene, places = framed(system, (0.6, 0), 5, (200, 120))
    orbit = (0.95 + 0.4j) ** (2 ** np.arange(5))
    line = np.linspace(orbit[:-1], orbit[1:], 200).ravel()
    ink = inked(scene, 40)
    assert ink[gaps(places, line) < 0.012].all()
    assert not ink[(gaps(places, line) > 0.045) & (gaps(places, orbit) > 0.115)].any()


@pytest.mark.every_context
@pytest.mark.parametrize("precision", ["auto", "float"])
def test_a_strange_attractor_lies_on_its_orbit(precision):
    scene, places = framed({**HENON, "draw_attractors": True}, (0.1, 0.1), 3, (90, 40))
    x, y, orbit = 0, 0, []
    for _ in range(3100):
        x, y = 1 - 1.4 * x * x + y, 0.3 * x
        orbit.append(complex(x, y))
    ink = inked(scene.replace({"engine.precision": precision}), 6)
    gap = gaps(places, orbit[100:]) * 30
    assert gap[ink].max() < 1
    assert ink[gap < 0.3].mean() > 0.9


@pytest.mark.parametrize("name", ["julia-disc", "henon-basin", "newton-cubic"])
def test_bands_leave_no_seams(name, monkeypatch):
    scene = gf.load(name, {**RED_ON_BLACK, "image.size": (150, 100), "color.dot": 50})
    whole = gf.render(scene).pixels
    monkeypatch.setattr(engine, "_bands", thin_bands)
    assert whole.any()
    assert np.array_equal(gf.render(scene).pixels, whole)


@pytest.mark.parametrize("dot", [0, 6, 50])
def test_a_cloud_that_is_counted_in_many_bands_is_the_same(dot, monkeypatch):
    keys = {**RED_ON_BLACK, "image.size": (150, 100), "color.dot": dot, "view.rotation": 40}
    scene = gf.load("tinkerbell-basin", keys)
    whole = gf.render(scene).pixels
    monkeypatch.setattr(cloud, "_BAND_CELLS", 1)
    monkeypatch.setattr(engine, "_bands", thin_bands)
    assert whole.any()
    assert np.array_equal(gf.render(scene).pixels, whole)


def test_a_cloud_is_whole_whatever_is_revealed():
    scene = gf.load("henon-basin", {"image.size": (60, 40)})
    with pytest.warns(gf.FractalWarning, match="no effect.*image.reveal"):
        pixels = gf.render(scene.replace({"image.reveal": 0.01})).pixels
    assert np.array_equal(pixels, gf.render(scene).pixels)
