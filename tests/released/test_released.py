"""Files as each format version saved them. They are never rewritten, and must open whole."""

import dataclasses
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf

FILES = sorted(Path(__file__).parent.glob("v*/*"))
PICTURES = [path for path in FILES if path.suffix == ".png"]
# These are mostly finer than their pixels, so each pixel depends on where its samples fall.
NOISY = {"v1/lyapunov.png", "v1/mosaic.png"}


def halved(pixels, times):
    side = 2**times
    return pixels.reshape(len(pixels) // side, side, -1, side, 3).mean(axis=(1, 3))


def short(path):
    return f"{path.parent.name}/{path.name}"


def assert_holds(scene, saved):
    now = tomllib.loads(scene.to_toml())
    for table, values in saved.items():
        if isinstance(values, dict):
            assert {key: now[table].get(key) for key in values} == values
        elif table != "version":
            assert now[table] == values


def is_like(drawn, saved):
    """Another device may place single samples and points differently.

    A few thin lines change the mean little, so the gap is also held against the contrast.
    """
    contrast = np.abs(saved - np.median(saved, axis=(0, 1))).mean()
    return np.abs(drawn - saved).mean() < min(3, contrast / 8)


@pytest.mark.parametrize("path", PICTURES, ids=short)
def test_a_picture_is_drawn_again_from_what_it_saved(path, device_info):
    with Image.open(path) as image:
        saved = tomllib.loads(image.text["gpufractal"])
        pixels = np.asarray(image.convert("RGB"), float)
    again = gf.render(path)
    assert_holds(again.scene, saved)
    if saved["system"]["kind"] == "flow" and "Mesa 22." not in device_info["opengl"]:
        # The driver that drew this rounds otherwise, so a chaotic orbit takes another course
        # over the same attractor.
        lit = [np.ptp(each[..., :3] - pixels[0, 0], axis=2) > 8 for each in (again.pixels, pixels)]
        assert (lit[0] & lit[1]).sum() > 0.8 * (lit[0] | lit[1]).sum()
        return
    if short(path) in NOISY:
        converged = gf.render(again.scene.replace({"image.samples": 64})).pixels.astype(float)
        assert np.abs(again.pixels - converged).mean() <= np.abs(pixels - converged).mean()
        assert is_like(halved(again.pixels, 2), halved(pixels, 2))
        return
    assert is_like(again.pixels[..., :3], pixels)


@pytest.mark.parametrize("path", PICTURES, ids=short)
def test_neither_a_blank_nor_a_shifted_picture_would_pass(path):
    with Image.open(path) as image:
        pixels = np.asarray(image.convert("RGB"), float)
    assert not is_like(np.median(pixels, axis=(0, 1)), pixels)
    assert not is_like(np.roll(pixels, (2, 2), axis=(0, 1)), pixels)


@pytest.mark.parametrize("path", [path for path in FILES if path.suffix == ".toml"], ids=short)
def test_a_scene_file_keeps_every_value(path):
    assert_holds(gf.load(path), tomllib.loads(path.read_text("utf-8")))


@pytest.mark.parametrize("name", ["julia.jpg", "julia.webp", "julia.tif", "julia.npz", "koch.svg"])
def test_other_containers_give_their_scene(name):
    scene = gf.load(Path(__file__).parent / "v1" / name)
    preset = gf.load("koch-snowflake", {"system.depth": 2}) if "koch" in name else gf.load("julia")
    assert scene.system == preset.system
    assert scene.image.size == (48, 36)


@pytest.mark.parametrize(
    ("system", "names"),
    [
        (gf.Map(formula=["y", "x"]), ("x", "y")),
        (gf.Map(formula="z^2"), ("z",)),
        (gf.Flow(formula=["y", "z", "x"]), ("x", "y", "z")),
        (gf.Bifurcation(formula="r x", parameter="r"), ("x",)),
        (gf.Inverse(formula="k - z"), ("z",)),
    ],
)
def test_orbit_systems_name_their_variables_though_none_are_given(system, names):
    assert system.variables == names and system.is_map == (system.kind != "flow")
    assert "variables" not in system.given() and not system.to_dict().get("variables")
    for copy in (dataclasses.replace(system), pickle.loads(pickle.dumps(system))):
        assert copy == system and copy.to_dict() == system.to_dict()


def test_variables_that_are_not_given_follow_the_formula():
    implied, given = gf.Map(formula="z^2"), gf.Map(formula="z^2", variables=["z"])
    assert implied != given and (implied.dimensions, given.dimensions) == (2, 1)
    assert dataclasses.replace(implied, formula=["y", "x"]).variables == ("x", "y")
    assert dataclasses.replace(given, skip=1).dimensions == 1
