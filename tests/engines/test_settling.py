"""Basins have hues of their own, and darken with the time that orbits take to settle."""

from dataclasses import replace

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.color.hues import free_hue
from gpufractal.color.spaces import srgb_to_linear
from gpufractal.systems.pixels.attractors.surroundings import Surroundings
from tests.animation.motion_scenes import commanded, moving, scenes_of

# Orbits go to (0, 1) above the x axis, and to (0, -1) below it.
WELLS = {"kind": "basin", "formula": ["0.5*x", "y + 0.3*y*(1 - y^2)"], "iterations": 200}
VIEW = {"view.center": (0, 0), "view.span": 3, "image.size": (64, 48), "image.samples": 1}


@pytest.fixture(scope="module")
def wells():
    return gf.render(gf.load({"system": WELLS}, {**VIEW, "color.palette": "#ffffff"}))


def test_the_shade_follows_the_settling_time_without_bands(wells):
    x, y = np.meshgrid((np.arange(64) - 31.5) * 3 / 64, (23.5 - np.arange(48)) * 3 / 64)
    time, cell = 0, 4 / 127
    for _ in range(200):
        gap = np.maximum(np.hypot(x, np.abs(y) - 1) / cell - 1.25, 0) / 8
        time, x, y = time + gap**2 / (1 + gap**2), 0.5 * x, y + 0.3 * y * (1 - y**2)
    low, high = wells.scene.resolved().color.inside_levels
    assert low == pytest.approx(np.quantile(time, 0.005), abs=0.3)
    assert np.quantile(time, 0.97) < high < 2 * time.max()
    slowness = np.log1p(4 * np.maximum(time - low, 0) / (high - low)) / np.log(5)
    expected = np.minimum(0.6 * np.exp(1.1 - 3.6 * slowness), 1)
    assert srgb_to_linear(wells.pixels[..., 0] / 255) == pytest.approx(expected, rel=0.05)


def test_a_picture_that_was_saved_flat_stays_so(wells):
    earlier = tuple(entry for entry in wells.scene.record if entry.key != "color.inside_levels")
    for scene in (replace(wells.scene, record=earlier), wells.scene.replace({"color.settling": 0})):
        assert np.ptp(gf.render(scene).pixels) <= 1


def test_distances_are_those_to_the_nearest_point():
    random = np.random.default_rng(3)
    places = (random.normal(size=40) + 2j * random.normal(size=40)).astype(np.complex64)
    cells, corner, cell = replace(Surroundings.of([]), places=places).distances
    x, y = np.indices(cells.shape) * cell + corner[:, None, None]
    true = np.abs((x + 1j * y)[..., None] - places).min(axis=2) / cell
    assert cells + 1.25 == pytest.approx(true, abs=2**0.5)  # a cell keeps one point
    assert np.abs(cells + 1.25 - true).mean() < 0.02


def test_a_free_hue_is_as_far_as_can_be_from_the_others():
    assert [free_hue(taken) for taken in ([], [0], [0, 0.5], [0.3, 0.4])] == [0, 0.5, 0.25, 0.85]


def test_roots_keep_their_hues_when_others_come():
    line = "newton-cubic --formula (z^3-1)*(1+a*z^2) --set system.params.a=0 --sweep a=0:0.1"
    scenes = scenes_of(commanded(f"{line} --iterations 30 --frames 3 --center 0,0 --span 3"))
    assert [len(scene.color.hues) for scene in scenes] == [3, 5, 5]
    assert scenes[2].color.hues == pytest.approx((0, 1 / 3, 2 / 3, 1 / 6, 1 / 2))
    for root in scenes[0].system.root_values():
        near = {"view.center": (root.real, root.imag), "view.span": 0.01, "color.levels": (0, 9)}
        first, last = (gf.render(s.replace(near)).pixels[9, 9].astype(int) for s in scenes[::2])
        assert np.abs(first - last).max() < 12


def test_attractors_keep_their_hues_when_one_goes():
    system = {
        **WELLS,
        "formula": ["0.5*x", "y - 0.02*(y^2 - 1)*y*((y + 2)^2 - a)"],
        "params": {"a": 0.25},
    }
    scene = moving(
        {"system": system}, {"time": 1, "system.params.a": -0.25}, changes=VIEW, frames=2
    )
    first, last = (
        {round(y): hue for (_, y), hue in zip(s.system.attractors, s.color.hues, strict=True)}
        for s in scenes_of(scene)
    )
    assert (len(first), len(last)) == (3, 2)
    assert last == {y: first[y] for y in (-1, 1)}
