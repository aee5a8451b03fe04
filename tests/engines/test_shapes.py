"""Lines and polygons in pixels."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.moves import grow
from gpufractal.engines.shapes import engine
from gpufractal.viewer.drawing.variants import coarse
from tests.engines.drawings import coverage, filled, lsystem, placed, stroked, walked

KOCH = lsystem("F", {"F": "F+F--F+F"}, 2, angle=60)
TWIG = lsystem("F", {"F": "F[+>F]f[-F]|F|"}, 2, angle=33, heading=20)
RED, GREEN, BLUE = [255, 0, 0], [0, 255, 0], [0, 0, 255]


def polygon(points):
    return {"kind": "ifs", "maps": [[0.5, 0, 0, 0.5, 0, 0]], "depth": 0, "initiators": [points]}


def pixels(*args, **keys):
    return gf.render(placed(*args, **keys)).pixels[..., :3].astype(int)


@pytest.mark.every_context
@pytest.mark.parametrize("driver", ["auto", "readback"])
@pytest.mark.parametrize("system", [KOCH, TWIG], ids=["koch", "twig"])
def test_lines_cover_what_a_plain_turtle_does(system, driver):
    view = ((4.1, 1.3), 11, (72, 50), 2.3)
    found, expected = (
        coverage(system, *view, engine_driver=driver),
        stroked(walked(**system), *view),
    )
    assert np.abs(found - expected).max() < 0.2  # about three of the sixteen samples
    assert found.sum() == pytest.approx(expected.sum(), rel=0.01)


@pytest.mark.parametrize("width", [0.02, 0.1, 0.3, 0.5, 1, 2.5])
def test_a_lines_ink_is_in_proportion_to_its_width(width):
    found = coverage(lsystem("F", heading=17), (0.48, 0.146), 0.5, (200, 80), width)
    assert found.sum() == pytest.approx(200 / np.cos(np.radians(17)) * width, rel=0.02)


def test_a_dot_of_zero_is_one_pixel():
    assert coverage(lsystem("F"), (0.5, 0), 0.5, (40, 10), 0).sum() == pytest.approx(40)


@pytest.mark.parametrize("width", [0.2, 1.3])
def test_joins_and_retraced_lines_leave_no_bead(width):
    view = ((4, 1), 10, (60, 30), width)
    pieces = coverage(lsystem("FFFFFFFF|FFF", heading=14), *view)
    whole = coverage(lsystem("<<<F", heading=14), *view)
    assert whole.sum() > 40 * width
    assert np.abs(pieces - whole).sum() <= 1 / 16


@pytest.mark.parametrize(("join", "ends"), [("round", np.pi / 4), ("square", 1)])
def test_the_ends_of_lines(join, ends):
    found = coverage(lsystem("F", heading=30), (0.43, 0.25), 10, (200, 40), 9, color_join=join)
    assert found.sum() == pytest.approx(20 * 9 + ends * 81, rel=0.01)


@pytest.mark.every_context
def test_abutting_polygons_show_no_seams():
    keys = {"system_depth": 3, "view_rotation": 11, "color_by": "plain"}
    view = ("triangle-tile", (0.5, 0.29), 0.35, (64, 64), 0)
    assert (coverage(*view, **keys) == 1).all()
    assert np.ptp(pixels(*view, **keys), axis=(0, 1)).max() <= 1


@pytest.mark.parametrize("way", [1, -1])
def test_a_polygon_with_bays_is_filled_within_its_sides(way):
    comb = [[0, 0], [5, 0.3], [5, 4], [4, 4], [3.7, 1], [2.5, 3], [2, 1], [1, 1], [1, 4], [0, 3]]
    view = ((2.5, 2), 6, (60, 50))
    expected = filled(np.array([complex(*point) for point in comb]), *view)
    found = coverage(polygon(comb[::way]), *view, 0)
    assert np.abs(found - expected).max() < 0.2
    assert found.sum() == pytest.approx(expected.sum(), rel=0.005)


def test_triangles_below_a_pixel_keep_their_area():
    system = polygon([[0, 0], [0.5, 0], [0, 0.5]]) | {"depth": 7}
    system["maps"] = [[0.5, 0, 0, 0.5, x, y] for x in (0, 0.5) for y in (0, 0.5)]
    found = coverage(system, (0.5, 0.5), 0.61, (53, 53), 0, view_rotation=10)
    assert found.mean() == pytest.approx(1 / 8, rel=0.05)


@pytest.mark.parametrize(
    ("by", "axiom", "expected"),
    [
        ("position", "FFF", [0, 1, 2]),
        ("symbol", "GFG", [2, 0, 2]),
        ("depth", "[F]f[F[F]]", [1, 1, 2]),
        ("depth", "F[F[F]]", [0, 1, 2]),
        ("plain", "FGF", [1, 1, 1]),
    ],
)
def test_colorings_of_an_lsystem(by, axiom, expected):
    system = lsystem(axiom, draw="FG")
    found = pixels(
        system, (1.5, 0), 3, (120, 9), 5, color_by=by, color_palette=["#f00", "#0f0", "#00f"]
    )
    assert found[4, [20, 60, 100]].argmax(axis=1).tolist() == expected


def test_symbols_have_their_own_colors():
    system = lsystem("ABC", draw="ABC", colors={"C": "#f00", "A": "#00f", "B": "#0f0"})
    found = pixels(system, (1.5, 0), 3, (120, 9), 5)[4, [20, 60, 100]]
    assert np.abs(found - [BLUE, GREEN, RED]).max() < 24


@pytest.mark.parametrize(("by", "colors"), [("address", 4), ("map", 2), ("node", 1), ("plain", 1)])
def test_colorings_of_a_stage(by, colors):
    found = pixels("cantor", (0.5, 0), 1, (180, 9), 5, system_depth=2, color_by=by)
    found = found[4, [10, 50, 130, 170]]
    assert 1 + (np.abs(np.diff(found, axis=0)).max(axis=1) > 2).sum() == colors


def test_outlines_take_the_ink():
    square = polygon([[0, 0], [1, 0], [1, 1], [0, 1]])
    keys = {"color_ink": "#f00", "color_palette": ["#0f0", "#0f0"], "color_background": "#00f"}
    found = pixels(square, (0.5, 0.5), 2, (100, 100), 4, **keys)[50, [5, 25, 50]]
    assert np.abs(found - [BLUE, RED, GREEN]).max() <= 1


@pytest.mark.parametrize("name", ["dragon", "bush", "tree", "coastline", "penrose-sun"])
def test_the_compute_and_the_fragment_path_agree(device_info, name):
    if "compute" not in device_info["point_drivers"]:
        pytest.skip("the device has no compute shaders")
    one, other = (
        gf.render(gf.load(name, {"image.size": (200, 160), "engine.driver": driver})).pixels
        for driver in ("compute", "readback")
    )
    assert one.std() > 10
    assert (one != other).any(axis=2).mean() < 1e-3


@pytest.mark.parametrize("name", ["gosper", "penrose-sun", "tree"])
def test_tiles_join(monkeypatch, name):
    scene = gf.load(name, {"image.size": (150, 130)})
    whole = gf.compute(scene)["coverage"]
    monkeypatch.setattr(engine, "_TILE_WIDTH", 64)
    monkeypatch.setattr(engine, "_TILE_ROWS", 48)
    difference = np.abs(gf.compute(scene)["coverage"] - whole)
    assert difference.max() <= 1 / 16 + 1e-6
    assert difference.sum() < 1e-3 * whole.sum()


@pytest.mark.parametrize("share", [0.25, 0.625, 1])
def test_a_curve_is_revealed_from_its_start(share):
    view = ((4.5, 1), 10, (60, 30), 2)
    found = coverage(KOCH, *view, image_reveal=share)
    assert np.abs(found - stroked(walked(**KOCH)[: int(16 * share)], *view)).max() < 0.2


@pytest.mark.parametrize(("name", "depth"), [("hilbert", 3), ("koch-curve", 2)])
def test_a_drawing_grows_evenly(name, depth):
    keys = {"image.size": (120, 120), "system.depth": depth, "color.dot": 10}
    scene = grow(gf.load(name, keys | {"image.transparent": True}))
    frames = gf.frames(scene.replace({"animation.frames": 5}))
    ink = np.array([frame.pixels[..., 3].sum() for frame in frames])
    assert ink / ink[-1] == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.03)


def test_the_windows_preview_of_a_stage_changes_only_its_size():
    scene = gf.load("sierpinski", {"system.depth": 3, "image.size": (80, 60)})
    assert coarse(scene, 4) == scene.replace({"image.size": (20, 15)})


@pytest.mark.parametrize("name", ["sierpinski", "koch-lsystem"])
def test_a_sweep_of_the_depth_takes_whole_steps(name):
    keys = {"system.depth": 0, "image.size": (20, 20), "animation.frames": 4}
    scene = gf.load(name, keys).to_dict() | {"keyframe": [{"time": 1, "system.depth": 2}]}
    depths = [frame.scene.system.depth for frame in gf.frames(scene)]
    assert depths == sorted(depths)
    assert set(depths) == {0, 1, 2}


def test_a_limit_set_switches_to_a_stage():
    scene = gf.load(
        "sierpinski", {"image.size": (20, 20), "animation.frames": 3, "color.by": "map"}
    ).to_dict()
    frames = gf.frames(scene | {"keyframe": [{"time": 1, "system.depth": 2}]})
    assert [frame.scene.system.depth for frame in frames] == ["limit", "limit", 2]


def test_a_cyclic_palette_keeps_the_first_and_the_last_symbol_apart():
    keys = {"color_by": "symbol", "color_palette": "jewels"}
    first, last = pixels(lsystem("FG"), (1, 0), 2, (120, 9), 5, **keys)[4, [30, 90]]
    assert np.abs(first - last).max() > 60
