"""Every way to a picture gives the same one. `test_contexts.py` runs it on OpenGL 4.1 and 3.3."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import gpufractal as gf
from gpufractal.engines.task import Task
from tests.kinds import NAMES, SIZE, scene_of
from tests.viewer.desktop import Desktop, x_server

SMALL_PIECES = {
    "pixels.engine._BAND_PIXELS": 24 * SIZE[0],
    "points.engine._BAND_PIXELS": 48 * SIZE[0],
    "points.flame.engine._BAND_CELLS": 60 * SIZE[0],
    "points.flame.tone_mapping._WIDEST_PATCH": 50,
    "shapes.engine._TILE_ROWS": 24,
    "shapes.engine._TILE_WIDTH": 50,
}


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    """One real window for all kinds, which follows the file that it opened."""
    folder = tmp_path_factory.mktemp("window")
    (folder / "watched.toml").write_text(gf.load("mandelbrot").to_toml())
    with x_server() as display:
        desktop = Desktop(display, folder)
        try:
            desktop.view("watched.toml", size=SIZE)
            yield desktop
            desktop.quit()
        finally:
            desktop.close()


def explained_share(pixels, field):
    """How much of the picture's variance goes when pixels are grouped by the field's value."""
    values, colors = np.nan_to_num(field.ravel(), nan=-1), pixels.reshape(-1, 3) / 255
    groups = np.searchsorted(np.quantile(np.unique(values), np.linspace(0, 1, 24)), values)
    left = sum(colors[groups == g].var(axis=0).sum() * (groups == g).mean() for g in set(groups))
    return 1 - left / colors.var(axis=0).sum()


@pytest.mark.every_context
@pytest.mark.parametrize("name", NAMES)
def test_every_way_to_a_picture(name, window, monkeypatch, tmp_path):
    scene, path = scene_of(name), tmp_path / "still.png"
    window.rewrite("watched.toml", scene)  # it draws while we do
    still = gf.render(scene)
    assert still.pixels.shape == (SIZE[1], SIZE[0], 3)
    assert len(np.unique(still.pixels)) > 10

    # Raw fields show what the picture shows.
    fields = gf.compute(still.scene)
    planes = [field for field in fields.values() if field.shape == SIZE[::-1]]
    assert max(explained_share(still.pixels, plane) for plane in planes) > 0.5

    # Its own PNG.
    still.save(path)
    with Image.open(path) as saved:
        assert_array_equal(saved, still.pixels)
    reloaded = gf.load(path)
    assert reloaded.system == scene.system
    assert gf.render(reloaded).encode() == path.read_bytes()

    # An animation sets out from the still, and each frame is the picture of its own scene.
    settled = still.scene.resolved()
    turn = [{"time": 1, "view.rotation": settled.view.rotation + 25}]
    first, last = gf.frames(settled.replace({"keyframe": turn, "animation.frames": 2}))
    assert_array_equal(first.pixels, still.pixels)
    assert last.scene.view.rotation == settled.view.rotation + 25
    assert_array_equal(last.pixels, gf.render(last.scene).pixels)
    assert (last.pixels != first.pixels).any(axis=2).mean() > 0.02

    window.shows(still.pixels)

    # Bands and tiles.
    cuts, wanted = [], Task.wanted
    monkeypatch.setattr(Task, "wanted", lambda *given: cuts.append(wanted(*given)) or cuts[-1])
    for constant, value in SMALL_PIECES.items():
        monkeypatch.setattr(f"gpufractal.engines.{constant}", value)
    gf.save(still.scene, tmp_path / "tiled.png")
    assert max(map(len, cuts)) > 1
    with Image.open(tmp_path / "tiled.png") as tiled:
        assert_array_equal(tiled, still.pixels)
    for field, values in gf.compute(still.scene).items():
        assert_array_equal(values, fields[field], field)
