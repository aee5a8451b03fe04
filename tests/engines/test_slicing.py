"""The same bytes, however the work is cut."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.pixels import engine as pixel_engine
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.engines.points import engine as point_engine

SMALL = {"image.size": (131, 90)}
CUSP = {"view.center": (0.25 + 2e-8, 0), "view.span": (4e-8, 1e-12), "view.fit": "stretch"}
LONG = {**CUSP, "system.iterations": 40_000}


@pytest.fixture(scope="module")
def renderer():
    with gf.Renderer() as renderer:
        yield renderer


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        pytest.param("mandelbrot", SMALL, marks=pytest.mark.every_context),
        ("mandelbrot", {"image.size": (1001, 600), "image.samples": 4, "system.iterations": 50}),
        ("mandelbrot", {"image.size": (48, 30), "image.samples": 2, **LONG}),
        ("newton-cubic", {**SMALL, "system.formula": "z^24 - 1", "system.iterations": 300}),
        ("newton-exp", SMALL),
        pytest.param("fern", SMALL, marks=pytest.mark.every_context),
        ("fern", {**SMALL, "system.sampling": "random", "engine.driver": "feedback"}),
    ],
    ids=["escape", "bands", "passes", "overflow", "open", "strata", "random"],
)
def test_tiny_slices_give_the_same_bytes(renderer, name, keys):
    scene = gf.load(name, keys)
    job, progress = renderer.start(scene), []
    while not job.advance(seconds=0):
        progress.append(job.progress)
        if len(progress) % 5 == 1:
            job.picture()  # looking must not disturb the work
    assert len(progress) > 3
    assert progress == sorted(progress)
    np.testing.assert_array_equal(job.picture().pixels, renderer.render(scene).pixels)


@pytest.mark.parametrize("name", ["mandelbrot", "newton-cubic"])
def test_bands_of_pixels_leave_no_seams(renderer, monkeypatch, name):
    scene = gf.load(name, SMALL)
    whole = renderer.render(scene).pixels
    monkeypatch.setattr(pixel_engine, "_BAND_PIXELS", 131 * 3)
    np.testing.assert_array_equal(renderer.render(scene).pixels, whole)


@pytest.mark.parametrize("sampling", ["stratified", "random"])
def test_bands_of_points_leave_no_seams(renderer, monkeypatch, sampling):
    scene = gf.load("fern", {**SMALL, "system.sampling": sampling, "color.levels": (0, 50)})
    whole = renderer.render(scene).pixels
    monkeypatch.setattr(point_engine, "_BAND_PIXELS", 131 * 37)
    np.testing.assert_array_equal(renderer.render(scene).pixels, whole)


def test_a_picture_wider_than_the_largest_texture(renderer):
    keys = {"view.center": (0, 0), "view.span": (4, 0.001), "view.fit": "stretch"}
    keys |= {"image.size": (70_000, 2), "image.transparent": True, "color.outline": 0}
    scene = gf.load("julia", {**keys, "system.params.c": 0})
    alpha = renderer.render(scene).pixels[..., 3]
    assert not alpha[:, 17_501:52_499].any()
    assert alpha[:, :17_499].min() == alpha[:, 52_501:].min() == 255


def test_a_long_formula_runs_in_one_lane_with_the_same_result(monkeypatch):
    formula = "z^2+c+" + "+".join(f"sin({k}z+c)/90{k}" for k in range(2, 14))
    system = {"kind": "escape", "formula": formula, "starts": [0], "iterations": 30}
    scene = {"system": system, "view": {"center": 0j, "span": 4}, "image": {"size": (31, 20)}}
    lanes, shader = set(), Kernel.shader
    monkeypatch.setattr(Kernel, "shader", lambda k, n, **o: lanes.add(n) or shader(k, n, **o))
    single = gf.compute(scene, "iterations")["iterations"]
    assert lanes == {1}
    monkeypatch.setattr("gpufractal.engines.pixels.sampler._COSTLIEST_IN_LANES", 10**9)
    assert np.array_equal(gf.compute(scene, "iterations")["iterations"], single)
