"""The relief of the unit disc, which is a round pit with steep walls."""

import numpy as np
import pytest

import gpufractal as gf
from tests.engines.scenes import escape, framed

DEPTH = 0.4


def pit(keys):
    system = escape(iterations=2000, params={"c": 0}, relief=DEPTH / 4)
    scene, places = framed(system, (0, 0), 4, (240, 240))
    colors = {"color.palette": ["#808080"] * 2, "color.background": "#0000ff", "image.samples": 1}
    scene = scene.replace({**colors, "view.turn": 0, "view.perspective": 0, **keys})
    return gf.render(scene).pixels.astype(int), places


def is_lake(pixels):
    return pixels[..., 2] > pixels[..., 0] + 50


@pytest.mark.every_context
@pytest.mark.parametrize("tilt", [0, 30, 55])
def test_the_lake_shows_through_the_rim(tilt):
    pixels, places = pit({"view.tilt": tilt})
    on_plateau = places.real + 1j * places.imag / np.cos(np.radians(tilt))
    on_lake = on_plateau + 1j * DEPTH * np.tan(np.radians(tilt))
    reach = np.maximum(abs(on_plateau), abs(on_lake))
    assert is_lake(pixels)[reach < 0.94].all()
    assert not is_lake(pixels)[reach > 1.06].any()


def test_perspective_shrinks_the_lake():
    pixels, _ = pit({"view.tilt": 0, "view.perspective": 0.8, "system.relief": 0.5})
    eye = np.hypot(2, 2) / 0.8
    radius = np.sqrt(is_lake(pixels).mean() * 16 / np.pi)
    assert radius == pytest.approx(eye / (eye + 2), abs=0.02)


@pytest.mark.parametrize("turn", [0, 70])
@pytest.mark.parametrize("angle", [0, 135])
def test_the_wall_toward_the_light_shades_the_lake(angle, turn):
    pixels, places = pit({"view.tilt": 0, "view.turn": turn, "color.light_angle": angle})
    toward_sun = abs(places + np.exp(1j * np.radians(angle)) * DEPTH / np.tan(np.radians(42)))
    lake = abs(places) < 0.94
    assert pixels[lake & (toward_sun < 0.8), 2].min() > 250
    assert pixels[lake & (toward_sun > 1.25), 2].max() < 180


def test_turning_the_eye_turns_the_land():
    keys = {"image.size": (60, 60), "image.samples": 1, "view.tilt": 0, "view.perspective": 0}
    scene = gf.load("mandelbrot-relief", {**keys, "color.background": "#0000ff"})
    level, turned = (
        is_lake(gf.render(scene.replace({"view.turn": turn})).pixels.astype(int))
        for turn in (0, 90)
    )
    assert (np.rot90(level, -1) != turned).sum() < 0.03 * level.sum()
