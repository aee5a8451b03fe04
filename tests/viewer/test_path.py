"""Keyframes that are set in the window."""

import math
from pathlib import Path as File

import pytest

import gpufractal as gf
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.path import Path


@pytest.fixture
def recorded(explore):
    explorer = explore("mandelbrot", {"system.iterations": 50})
    path = Path(explorer)
    path.add()
    explorer.move(lambda view, size: navigation.zoomed(view, size, (10, 10), 1 / 64))
    explorer.edit({"color.offset": 0.5})
    path.add()
    return explorer, path


def test_the_saved_path_leads_from_the_first_view_to_the_last(recorded):
    explorer, path = recorded
    path.save()
    path.save()
    assert sorted(file.name for file in File().glob("*.toml")) == [
        "mandelbrot-path-2.toml",
        "mandelbrot-path.toml",
    ]
    scene = gf.load("mandelbrot-path.toml", {"animation.frames": 2, "view.span": 1})
    assert [keyframe.time for keyframe in scene.keyframes] == [0, 3]
    first, last = (picture.scene for picture in gf.frames(scene))
    assert last.view.center == explorer.view.center
    assert float(first.view.span[0] / last.view.span[0]) == pytest.approx(64)
    assert (first.color.offset, last.color.offset) == (0, 0.5)


def test_the_preview_zooms_steadily_and_is_one_step_to_undo(recorded):
    explorer, path = recorded
    end = explorer.scene
    path.toggle_preview()
    widths = []
    while path.playing:
        path.advance(0.75)
        widths.append(math.log2(explorer.scene.view.span[0] / end.view.span[0]))
    assert widths == pytest.approx([6, 4.5, 3, 1.5, 0], abs=1e-6)
    explorer.undo()
    assert explorer.scene == end


def test_moving_ends_the_preview(recorded):
    explorer, path = recorded
    path.toggle_preview()
    path.advance(0.1)
    explorer.edit({"color.offset": 0.9})
    path.advance(0.1)
    assert not path.playing
    assert explorer.scene.color.offset == 0.9


def test_one_keyframe_is_no_path(explore):
    path = Path(explorer := explore("mandelbrot"))
    path.add()
    path.save()
    assert "two keyframes" in explorer.error
