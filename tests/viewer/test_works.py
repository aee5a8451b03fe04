"""Nothing that the user made is lost."""

import tempfile
import time
from pathlib import Path as File

import gpufractal as gf
from gpufractal.viewer.exploring import works
from gpufractal.viewer.exploring.path import Path
from tests.viewer.desktop import until
from tests.viewer.undrawn import Undrawn, zoom


def window_on(preset):
    return Undrawn(gf.load(preset), preset, size=(96, 64))


def kept():
    return [(work.name, gf.load(work.path)) for work in works.recent_works()]


def test_keyframes_outlast_a_crash_and_the_next_window():
    path = Path(explorer := window_on("mandelbrot"))
    for _ in range(2):
        zoom(explorer, 0.1)
        path.add()
        explorer.update()
    explorer.edit({"color.offset": 0.3})
    made = explorer.scene.replace({"image.size": explorer.exports.size})
    path.player.toggle()
    until(lambda: explorer.update() or kept() == [("mandelbrot", made)], "the work")
    window_on("mandelbrot").close()
    assert not works.last_view().keyframes
    assert kept() == [("mandelbrot", made)]


def test_two_windows_and_opened_presets_overwrite_nothing():
    made = []
    for explorer in (window_on("julia"), window_on("julia")):
        for source in ("fern", "mandelbrot"):
            explorer.edit({"color.offset": len(made) / 10 + 0.1})
            made.append((explorer.name, explorer.scene))
            explorer.open(source)
        explorer.resize((50, 50))
        explorer.close()
    assert set(kept()) == set(made)
    assert gf.load(explorer.autosave.path) == made[-1][1]


def test_undo_leads_back_into_the_earlier_file():
    explorer = window_on("julia")
    explorer.edit({"color.offset": 0.1})
    explorer.open("fern")
    explorer.undo()
    explorer.edit({"color.cycles": 2})
    explorer.close()
    assert kept() == [("julia", explorer.scene)]


def test_keyframes_that_are_cleared_or_left_behind_stay_among_the_works():
    path = Path(explorer := window_on("mandelbrot"))
    for leave in (path.clear, lambda: explorer.edit({"system": gf.load("fern").system})):
        path.add()
        made = explorer.scene.replace({"image.size": explorer.exports.size})
        leave()
        assert not explorer.scene.keyframes
        assert "Ctrl+Z" in explorer.notice
        assert ("mandelbrot", made) in kept()


def test_the_oldest_go_and_mere_views_push_out_no_work(monkeypatch):
    monkeypatch.setattr(works, "SHELVES", {"works": 2, "views": 1})
    for offset in (0.1, 0.2, 0.3, 0, 0, 0):
        zoom(explorer := window_on("julia"), 0.5)
        explorer.update()
        explorer.edit({"color.offset": offset})
        explorer.close()
        time.sleep(0.02)  # file times are coarse
    assert [scene.color.offset for _, scene in kept()] == [0, 0.3, 0.2]
    assert len(list(works.state_folder().glob("*/*"))) == 3


def test_without_a_state_folder_the_work_is_kept_elsewhere(tmp_path, monkeypatch):
    File("state").write_text("in the way")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    explorer = window_on("julia")
    for offset in (0.1, 0.2):
        explorer.edit({"color.offset": offset})
        explorer.close()
    assert list(tmp_path.glob("*/*.toml")) == [explorer.autosave.path]
    assert gf.load(explorer.autosave.path) == explorer.scene
