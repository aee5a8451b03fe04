import pickle

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.cli import run
from gpufractal.cli.sheet import split_values
from gpufractal.scene.grid import grid_of

CROSSED = {"system.params.c": ["-0.8+0.156i", [0.28, 0.01]], "color.palette": ["viridis", "magma"]}


def sheet_of(sheet, source="julia", **image):
    return gf.load(source, {"figure.sheet": sheet, "image": {"size": (260, 200), **image}})


def assert_cell_is_alone(scene, pixels, index, changes):
    grid = grid_of(scene.figure.sheet, scene.image.size)
    alone = gf.render(scene.replace({"figure.sheet": None, "image.size": grid.cell, **changes}))
    (left, top), (width, height) = grid.corner(index), grid.cell
    assert np.array_equal(pixels[top : top + height, left : left + width], alone.pixels)


def test_the_first_key_runs_across_and_the_second_down():
    scene = sheet_of(CROSSED).replace({"figure.axes": True})
    pixels = gf.render(scene).pixels
    assert pixels.shape == (200, 260, 3)
    across = {"system.params.c": [0.28, 0.01], "color.palette": "viridis"}
    assert_cell_is_alone(scene, pixels, 1, across)
    down = {"system.params.c": "-0.8+0.156i", "color.palette": "magma"}
    assert_cell_is_alone(scene, pixels, 2, down)


def test_cells_of_points_keep_depth_and_transparency():
    scene = sheet_of({"image.seed": [1, 2, 3]}, "fern", points=20000, bits=16, transparent=True)
    pixels = gf.render(scene).pixels
    assert_cell_is_alone(scene, pixels, 2, {"image.seed": 3})
    assert pixels[0, 0, 3] == 0 and pixels[:20, :, 3].max() > 60000  # a gutter, and a heading


def test_a_saved_sheet_records_every_cell_and_renders_again(tmp_path):
    gf.save(sheet_of(CROSSED), tmp_path / "a.png")
    saved = gf.load(tmp_path / "a.png")
    assert gf.render(saved).encode() == (tmp_path / "a.png").read_bytes()
    assert pickle.loads(pickle.dumps(saved)).record == saved.record

    document = saved.to_dict()
    document["record"]["cell.4.view.span"]["value"] = "0.5"
    edited = gf.render(document).pixels
    assert not np.array_equal(edited, gf.render(saved).pixels)

    changed = saved.replace({"figure.sheet": {**CROSSED, "system.params.c": ["-0.8+0.156i", -1]}})
    keys = {entry.key for entry in changed.record}
    assert "cell.3.view.span" in keys and "cell.4.view.span" not in keys
    assert not saved.replace({"figure.sheet": None}).record


def test_a_sheet_is_one_progressive_job():
    scene = sheet_of(CROSSED)
    with gf.Renderer() as renderer:
        job, seen = renderer.start(scene), []
        while not job.advance(0):
            seen.append((job.progress, job.picture().pixels))
        assert any(0 < share < 0.25 and pixels.any() for share, pixels in seen)
        assert np.array_equal(job.picture().pixels, renderer.render(scene).pixels)


@pytest.mark.parametrize(("count", "shape"), [(1, (1, 1)), (4, (2, 2)), (6, (3, 2)), (12, (4, 3))])
def test_one_key_fills_a_well_shaped_grid(count, shape):
    grid = grid_of(gf.Figure(sheet={"image.seed": range(count)}).sheet, (1600, 1200))
    assert (grid.columns, grid.rows) == shape


def test_values_stay_exact_in_toml():
    long = "0.1234567890123456789012345"
    text = f"[system]\nkind='newton'\nformula='z^3-1'\n[figure.sheet]\nview.span=[{long}, 0.5]"
    scene = gf.Scene.from_toml(text)
    assert scene.to_dict()["figure"]["sheet"] == {"view.span": [long, 0.5]}
    assert hash(gf.Scene.from_toml(scene.to_toml()).figure) == hash(scene.figure)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ({"image.size": [[9, 9]]}, "whole sheet"),
        ({"Image.Bits": [8]}, "whole sheet"),
        ({"image": [{"bits": 16}]}, "dotted key"),
        ({"image.seed": []}, "needs a list"),
        ({"image.seed": [float("nan")]}, "cannot be a value"),
        ({"image.seed": [1], "view.span": [1], "color.gamma": [1]}, "3 keys"),
        ({"view.center.0": [1], "view.center": [[0, 0]]}, "twice"),
        ({"image.seed": range(13), "color.cycles": range(12)}, "at most 144"),
        ({"image.seed": range(100)}, "under 32 pixels"),
        ({"system.iteratons": [5]}, "did you mean 'system.iterations'"),
        ({"system.formula": ["z^2+c", "z^^3"]}, r"cell with system.formula = 'z\^\^3'"),
        ({"color.palette": ["magma", "magmma"]}, "cell with color.palette = 'magmma'"),
    ],
)
def test_bad_sheets_are_refused_before_any_work(sheet, message):
    with gf.Renderer() as renderer, pytest.raises(gf.InputError, match=message):
        renderer.start(sheet_of(sheet))


def test_a_sheet_has_no_fields():
    with pytest.raises(gf.InputError, match="no raw fields"):
        gf.compute(sheet_of(CROSSED))


def test_a_warning_names_its_cell():
    scene = sheet_of({"view.center": [[0, 5], [900, 0]]}, "fern", points=1000)
    with pytest.warns(gf.FractalWarning, match=r"view.center = '\[900, 0\]'.*empty") as caught:
        gf.render(scene)
    assert len(caught) == 1


def test_values_split_at_outer_commas():
    assert split_values("max(x,y), [0,[1,2]],'a,b',x'") == ["max(x,y)", "[0,[1,2]]", "'a,b'", "x'"]


def test_the_command_line_takes_short_keys(capsys):
    assert (
        run(["show", "julia", "--axes", "--sheet", "c=-1,0.3i", "--sheet", "iterations=5,9"]) == 0
    )
    sheet = {"system.params.c": [-1, "0.3i"], "system.iterations": [5, 9]}
    assert gf.Scene.from_toml(capsys.readouterr().out).figure == gf.Figure(axes=True, sheet=sheet)


@pytest.mark.parametrize(
    ("option", "message"),
    [("c", "KEY="), ("c=1,,2", "KEY="), ("c=[1,2", "left open"), ("palete=a", "'palette'")],
)
def test_the_command_line_explains_a_bad_sheet(option, message, capsys):
    assert run(["show", "julia", "--sheet", option]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("image", [{}, {"bits": 16, "transparent": True}])
def test_a_row_that_waits_on_the_disk_comes_back_the_same(image, monkeypatch):
    scene = sheet_of(CROSSED, **image).replace({"figure.axes": True})
    held = gf.render(scene)
    monkeypatch.setattr("gpufractal.rendering.figures.sheet._PIXELS_HELD", 0)
    monkeypatch.setattr("gpufractal.rendering.figures.sheet._PIXELS_JOINED", 7 * 260)
    assert gf.render(scene).encode("png") == held.encode("png")
