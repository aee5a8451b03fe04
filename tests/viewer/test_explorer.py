"""The explorer with its real processes, but no window."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.viewer.background.messages import Status
from gpufractal.viewer.exploring.fallbacks import Fallbacks


def test_an_undrawable_scene_goes_back_to_the_last_good_one(explore):
    explorer = explore("mandelbrot")
    first = explorer.scene
    explorer.edit({"color.offset": 0.3})
    good = explore.settle().scene
    assert explorer.edit({"color.palette": "no-such-palette"})
    assert explore.settle().scene == good
    assert "no-such-palette" in explorer.error
    explorer.undo()
    assert explorer.scene == first


def test_an_undrawable_first_scene_is_an_error(explore):
    with pytest.raises(InputError, match="no-such-palette"):
        explore("mandelbrot", {"color.palette": "no-such-palette"})


def test_a_killed_worker_is_replaced_and_draws_what_was_wanted(explore):
    explorer = explore("mandelbrot")
    victim = explorer.worker_pid
    os.kill(victim, signal.SIGKILL)
    explorer.edit({"view.span": 1})
    explore.settle()
    assert explorer.worker_pid != victim
    assert explorer.scene.view.span == 1
    picture = explorer.stacks["main"].whole_picture()
    assert np.array_equal(picture[..., :3], gf.render(explorer.scene).pixels)


def test_a_scene_that_keeps_killing_the_worker_is_given_up():
    fallbacks, good, bad = Fallbacks(), gf.load("mandelbrot"), gf.load("julia")
    fallbacks.asked(1, good)
    fallbacks.note(Status(1, progress=1, done=True))
    fallbacks.asked(2, bad)
    fallbacks.note(Status(2, "preview", 1))
    tried = [bad]
    while tried[-1] is not None and len(tried) < 9:
        tried.append(fallbacks.after(tried[-1], crashed=True))
    assert tried == [bad, bad, good, good, None]


def test_a_scene_file_reloads_however_it_is_saved(explore):
    path = Path("scene.toml")
    path.write_text(gf.load("mandelbrot").to_toml())
    explorer = explore(str(path))
    path.write_text(gf.load("mandelbrot", {"color.cycles": 2.5}).to_toml())
    explore.settle(lambda: explorer.scene.color.cycles == 2.5)
    path.write_text("[system")
    explore.settle(lambda: "scene.toml" in explorer.error)
    assert explorer.scene.color.cycles == 2.5
    path.unlink()
    explorer.update()
    Path("swap").write_text(gf.load("newton-cubic").to_toml())
    Path("swap").rename(path)
    explore.settle(lambda: explorer.scene.system.kind == "newton")
    assert not explorer.error


def test_an_export_that_is_given_up_leaves_nothing(explore):
    explorer, before = explore("mandelbrot"), set(Path().iterdir())
    explorer.export({"image.size": (400, 400_000), "image.samples": 1}, "tall.png")
    explore.settle(lambda: list(Path().glob(".gpufractal-*/*.unfinished/*")))
    explorer.exports.close()
    assert set(Path().iterdir()) == before


def test_saving_never_replaces_a_file(explore):
    Path("mandelbrot.png").write_text("mine")
    explorer = explore("mandelbrot")
    explorer.save()
    explorer.export({"image.size": (50, 100)}, "mandelbrot.png")
    Path("mandelbrot-3.png").write_text("mine too")  # while the export is under way
    explore.settle(lambda: not explorer.exports.pending)
    assert Path("mandelbrot.png").read_text() == "mine"
    assert Path("mandelbrot-3.png").read_text() == "mine too"
    assert gf.load("mandelbrot-2.png") == explorer.scene
    (exported,) = Path().glob("mandelbrot-3-*.png")
    assert str(exported) in explorer.notice
    assert not list(Path().glob(".*"))
    tall = gf.load(exported).view.frame((50, 100)).extent
    seen = explorer.frame.extent
    assert tall[2:] == pytest.approx(seen[2:])
    assert seen[0] < tall[0] < tall[1] < seen[1]


def test_remembered_fields_follow_the_colorings(explore):
    explorer = explore("julia-swinging", {"system.params.c": 0, "color.inside": "glow"})
    for change in ({"color.inside_levels": (900, 1100)}, {"color.params.reach": 2}):
        assert explorer.edit(change)
        shown = explore.settle().stacks["main"].whole_picture()
        assert (shown[..., :3] == gf.render(explorer.scene).pixels).all()
