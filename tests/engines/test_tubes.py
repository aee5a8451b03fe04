"""Thick lines in space, against rays that NumPy casts at straight cylinders."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import gpufractal as gf
from gpufractal.color.spaces import srgb_to_linear
from gpufractal.engines.points import tubes
from gpufractal.rendering.posters import store
from tests.engines.orbit_scenes import RED_TO_BLUE, orbits

ABOVE = {"view.turn": 0, "view.tilt": 0, "view.perspective": 0, "view.pivot": (0, 0, 0)}
PLAIN = {**ABOVE, "view.radius": 2, "color.depth_cue": 0, "color.dot": 50}


def straight(velocity, starts, keys):
    scene = orbits("flow", velocity, (-1, 1, -0.25, 0.25), (400, 100), starts=starts, dt=0.1)
    return scene.replace({**PLAIN, "image.points": 40 * len(starts), **keys})


@pytest.mark.every_context
@pytest.mark.parametrize(("climb", "angle"), [(0, 90), (0.7, 200)])
def test_a_tube_has_the_outline_and_the_light_of_a_cylinder(climb, angle):
    keys = {"color.palette": "#800000", "image.transparent": True, "color.light_angle": angle}
    scene = straight(["1", "0.1", str(climb)], [[-2, -0.2, -2 * climb]], keys)
    pixels = gf.render(scene.replace({"color.highlight": 0})).pixels / 255
    axis = np.array([1, 0.1, climb]) / np.linalg.norm([1, 0.1, climb])
    x, y = np.meshgrid((np.arange(400) - 199.5) / 200, (49.5 - np.arange(100)) / 200)
    ground = np.stack([x, y, 0 * x], axis=-1)
    ground, ray = ground - (ground @ axis)[..., None] * axis, [0, 0, 1] - axis[2] * axis
    a, b, c = ray @ ray, ground @ ray, (ground**2).sum(axis=-1) - 0.05**2
    normals = (ground + ((np.sqrt((b * b - a * c).clip(0)) - b) / a)[..., None] * ray) / 0.05
    gap = 200 * np.abs(y - 0.1 * x) / np.hypot(1, 0.1)
    assert np.abs(pixels[..., 3] - (10.5 - gap).clip(0, 1)).max() < 0.15
    turn, rise = np.radians([angle, scene.color.light_elevation])
    light = np.array([np.cos(turn) * np.cos(rise), np.sin(turn) * np.cos(rise), np.sin(rise)])
    diffuse = 0.1 * (0.3 + normals[..., 2]) + 1.15 * (normals @ light).clip(0)
    found = srgb_to_linear(pixels[..., 0]) / srgb_to_linear(128 / 255)
    assert np.abs(found - diffuse)[gap < 8.5].max() < 0.03


@pytest.mark.parametrize("order", [1, -1])
def test_the_nearer_tube_hides_the_other_in_either_order(order):
    starts = [[-2, -0.2, 0.1], [-2, 0.2, -0.1]][::order]
    scene = straight(["1", "z", "0"], starts, {**RED_TO_BLUE, "color.by": "height"})
    pixels = gf.render(scene.replace({"color.range": (-0.1, 0.1), "color.highlight": 0})).pixels
    crossing = pixels[45:55, 190:210]
    assert crossing[..., 0].max() < 8 and crossing[..., 2].min() > 100


def test_tiles_change_no_pixel(monkeypatch):
    scene = gf.load("lorenz", {"image.size": (120, 100), "image.points": 900, "color.dot": 40})
    whole = gf.render(scene).pixels
    monkeypatch.setattr(tubes, "_TILE_ROWS", 17)
    monkeypatch.setattr(tubes, "_TILE_SAMPLES", 17 * 16 * 23)
    assert_array_equal(gf.render(scene).pixels, whole)
    assert whole.max() > 200


def test_a_picture_that_was_saved_flat_stays_flat():
    scene = gf.load("lorenz", {"image.size": (60, 50), "image.points": 900, "color.dot": 30})
    flat = gf.render(scene.replace({"color.lighting": 0}))
    assert_array_equal(gf.render(flat.scene.replace({"color.lighting": None})).pixels, flat.pixels)
    lit = gf.render(scene)
    assert not np.array_equal(lit.pixels, flat.pixels)
    assert_array_equal(gf.render(lit.scene.resolved()).pixels, lit.pixels)


@pytest.mark.parametrize("keys", [{"view.aperture": 5}, {"image.points": 5e6}], ids=str)
def test_what_tubes_cannot_do_is_refused(keys):
    scene = straight(["1", "0", "0"], [[-2, 0, 0]], {"color.lighting": 1, "color.by": "start"})
    with pytest.raises(gf.InputError, match=rf"{next(iter(keys))}.*color\.lighting"):
        gf.render(scene.replace(keys))


def test_a_poster_s_strips_make_the_same_picture(monkeypatch, tmp_path):
    scene = gf.load("lorenz", {"image.size": (90, 100), "image.points": 900, "color.dot": 40})
    whole = gf.render(scene).pixels
    monkeypatch.setattr(tubes, "_TILE_ROWS", 16)
    monkeypatch.setattr(store, "_BYTES_IN_MEMORY", 0)
    gf.save(scene, tmp_path / "poster.png")
    with Image.open(tmp_path / "poster.png") as image:
        assert_array_equal(np.asarray(image), whole)
