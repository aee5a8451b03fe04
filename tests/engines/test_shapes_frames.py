"""What stays from frame to frame, and that none of it changes a picture."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines import pacing
from gpufractal.engines.shapes import blocks, engine, expansion, layout, raster
from gpufractal.engines.shapes.parts import Parts
from gpufractal.gpu.device import Device

SIZE = {"image.size": (120, 90)}
DRIVERS = pytest.mark.parametrize("driver", ["auto", "readback"])
# The last four leave out parts that are smaller than a pixel.
DRAWINGS = {
    "tree": {},
    "penrose-sun": {},
    "coastline": {},
    "dragon": {"system.depth": 19, "color.dot": 8},
    "pedal-triangle": {"system.threshold": 0.003},
    "twindragon-tiling": {},
}


def scene_of(name, **keys):
    return gf.load(name, SIZE | DRAWINGS.get(name, {}) | keys)


def forget():
    blocks.stock_of.cache_clear()
    layout._drawing.cache_clear()


def noted(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)

    def noting(*given, **keys):
        calls.append(given[1:])
        return original(*given, **keys)

    monkeypatch.setattr(owner, name, noting)
    return calls


@pytest.mark.every_context
@pytest.mark.parametrize("name", ["dragon", "golden-squares"])
def test_a_full_hd_picture_is_read_once(monkeypatch, name):
    reads = noted(monkeypatch, Device, "read")
    gf.render(gf.load(name, {"image.size": (1920, 1080)}))
    assert [read[0].size for read in reads] == [(1920, 1080)]


@DRIVERS
@pytest.mark.parametrize("name", ["hilbert", "penrose-sun"])
@pytest.mark.parametrize(
    "change", [{"view.rotation": 7}, {"view.span": 1.3}, {"color.offset": 0.3}], ids=str
)
def test_the_next_frame_sends_only_small_tables(monkeypatch, name, change, driver):
    first = gf.render(scene_of(name, **{"engine.driver": driver}))
    if "view.span" in change:
        change = {"view.span": [1.3 * float(side) for side in first.scene.resolved().view.span]}
    flattened, uploads = (
        noted(monkeypatch, Parts, "flattened"),
        noted(monkeypatch, Device, "upload"),
    )
    assert not np.array_equal(gf.render(first.scene.replace(change)).pixels, first.pixels)
    assert not flattened
    assert 0 < sum(array.nbytes for array, *_ in uploads) <= 2 * 2**14


@pytest.mark.parametrize("name", DRAWINGS)
def test_earlier_frames_change_no_byte(name):
    scene = gf.render(scene_of(name)).scene
    span = np.array(scene.resolved().view.span, float)
    factors = np.random.default_rng(3).uniform(0.6, 1.6, 5)
    frames = [scene.replace({"view.span": span * factor}) for factor in [*factors, *factors * 1.02]]
    for frame, following in [(frame, gf.render(frame).pixels) for frame in frames]:
        forget()
        assert np.array_equal(gf.render(frame).pixels, following)


@pytest.mark.every_context
@DRIVERS
@pytest.mark.parametrize("name", ["bush", "coastline", "squares-and-triangles"])
def test_the_size_of_pieces_changes_no_byte(monkeypatch, name, driver):
    """The coastline's land shows a triangle that is drawn twice."""
    scene, pieces = scene_of(name, **{"engine.driver": driver, "image.size": (240, 180)}), []
    whole = gf.render(scene).pixels

    def in_twos(task, kind, total, do, *rates, **keys):
        pieces.append(total)
        return pacing.paced(task, "twos", total, do, 2 / task.seconds, top_rate=2 / task.seconds)

    monkeypatch.setattr(raster, "paced", in_twos)
    monkeypatch.setattr(raster, "_MOST_GROUPS", 1)
    monkeypatch.setattr(raster, "_MOST_DRAWN", 50)
    assert np.array_equal(gf.render(scene).pixels, whole)
    assert max(pieces) > 2


@DRIVERS
@pytest.mark.parametrize("name", DRAWINGS)
def test_the_size_of_batches_changes_no_byte(monkeypatch, name, driver):
    monkeypatch.setattr(expansion, "_BLOCK", 256)
    scene = scene_of(name, **{"engine.driver": driver, "view.rotation": 5})
    whole = gf.render(scene).pixels
    monkeypatch.setattr(expansion, "_COPIES_AT_ONCE", 8)
    monkeypatch.setattr(expansion, "_ITEMS_AT_ONCE", 300)
    draws = noted(monkeypatch, raster.Raster, "draw")
    assert np.array_equal(gf.render(scene).pixels, whole)
    assert len(draws) > 1


@pytest.mark.parametrize("name", ["tree", "coastline", "golden-squares"])
def test_the_shares_of_a_graphics_card_change_no_byte(monkeypatch, name):
    whole = gf.render(scene_of(name)).pixels
    monkeypatch.setattr("gpufractal.engines.shapes.instances._LANE_PIXELS", 8)
    monkeypatch.setattr(
        "gpufractal.engines.shapes.instances._EFFORT", {"strokes": 1, "triangles": 1}
    )
    assert np.array_equal(gf.render(scene_of(name)).pixels, whole)


@pytest.mark.every_context
@DRIVERS
def test_no_seam_shows_between_blocks_or_tiles(monkeypatch, driver):
    monkeypatch.setattr(expansion, "_BLOCK", 4)
    monkeypatch.setattr(engine, "_TILE_WIDTH", 700)
    keys = {"system.depth": 7, "view.center": (0.5, 0.29), "view.span": 0.35, "color.dot": 0}
    keys |= {"image.size": (1500, 300), "view.rotation": 11, "engine.driver": driver}
    assert (gf.compute(gf.load("triangle-tile", keys))["coverage"] == 1).all()
