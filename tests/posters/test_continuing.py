import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import gpufractal as gf
from gpufractal.cli import run
from gpufractal.rendering.posters import saving, store

SIZE = {"image.size": (320, 240), "engine.memory": 1, "image.samples": 4}
CLOUD = {**SIZE, "image.samples": None, "image.points": 2e6}
SCENES = {
    "pixels": ("mandelbrot", SIZE),
    "points": ("de-jong", CLOUD),
    "lines": ("carpet-curve", {"image.size": (320, 1500)}),
    "axes": ("fern", {**CLOUD, "figure.axes": True, "image.bits": 16, "image.transparent": True}),
    "sheet": ("julia", {**SIZE, "figure.sheet": {"system.params.c": [-1, 0.3, "i", -0.5]}}),
}
WORK = Path("p.png.unfinished")
pytestmark = pytest.mark.usefixtures("as_poster")


def names(path="."):
    return sorted(each.name for each in Path(path).iterdir())


def strips():
    return sorted(WORK.glob("rows-*"))


def interrupt(scene, after=1):
    def progress(share):
        if len(strips()) >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gf.save(scene, "p.png", progress=progress)


@pytest.fixture
def kept(monkeypatch):
    """The top rows of the strips that are written."""
    tops, keep = [], store.RowStore._keep
    monkeypatch.setattr(store.RowStore, "_keep", lambda f, s: (keep(f, s), tops.append(s.top)))
    return tops


@pytest.mark.parametrize("name", SCENES)
def test_continued_work_gives_the_same_file(name, kept):
    scene = gf.load(*SCENES[name])
    interrupt(scene)
    earlier = len(kept)
    gf.save(scene, "p.png")
    assert len(kept) == len(set(kept)) > earlier
    assert Path("p.png").read_bytes() == gf.render(scene).encode()
    assert names() == ["p.png"]


def test_finished_bands_are_not_painted_again(monkeypatch):
    from gpufractal.engines.pixels.painter import Painter

    scene, tops, paint = gf.load(*SCENES["pixels"]), [], Painter.paint
    interrupt(scene, after=5)
    monkeypatch.setattr(Painter, "paint", lambda *a: (tops.append(a[1][1]), paint(*a))[1])
    gf.save(scene, "p.png")
    assert tops == list(range(60, 240, 12))


# While the notes, a strip and the picture itself are half written.
@pytest.mark.parametrize("renames", [0, 7, 21])
def test_the_same_command_continues_after_a_kill(renames, pytestconfig):
    line = ["render", "mandelbrot", "-o", "p.png", "--size", "320x240", "--samples", "4"]
    script = f"""
import os, pathlib
from gpufractal.cli import run
from gpufractal.engines.pixels import engine
from gpufractal.rendering.posters import store
engine._BAND_PIXELS, store._BYTES_IN_MEMORY = 4000, 0
replace, left = pathlib.Path.replace, iter(range({renames}, -1, -1))
pathlib.Path.replace = lambda *paths: replace(*paths) if next(left) else os.kill(os.getpid(), 9)
run({line})
"""
    env = {**os.environ, "PYTHONPATH": str(pytestconfig.rootpath)}
    assert subprocess.run([sys.executable, "-c", script], env=env).returncode in (9, -9)
    assert (names(), len(strips())) == ([WORK.name], max(0, renames - 1))
    assert run(line) == 0
    assert names() == ["p.png"]
    scene = gf.load("mandelbrot", {"image.size": (320, 240), "image.samples": 4})
    assert Path("p.png").read_bytes() == gf.render(scene).encode()


def test_a_spoiled_strip_is_painted_again():
    scene = gf.load(*SCENES["pixels"])
    interrupt(scene, after=5)
    strips()[2].write_bytes(strips()[3].read_bytes())
    gf.save(scene, "p.png")
    assert Path("p.png").read_bytes() == gf.render(scene).encode()


def test_other_work_is_refused_and_a_restart_removes_only_our_files():
    scene = gf.load(*SCENES["pixels"])
    interrupt(scene)
    (WORK / "rows.txt").write_text("mine")
    before, other = names(WORK), scene.replace({"color.offset": 0.5})
    with pytest.raises(gf.InputError, match=r"different scene.*--restart"):
        gf.save(other, "p.png")
    assert names(WORK) == before
    gf.save(other, "p.png", restart=True)
    assert Path("p.png").read_bytes() == gf.render(other).encode()
    assert names(WORK) == ["rows.txt"]


def test_a_full_disk_keeps_what_is_finished(monkeypatch):
    scene, replace = gf.load(*SCENES["pixels"]), Path.replace

    def filling(source, target):
        if len(strips()) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", filling)
        with pytest.raises(gf.OutputError, match=r"No space.*kept in 'p.png.unfinished'"):
            gf.save(scene, "p.png")
    assert len(strips()) == 3
    gf.save(scene, "p.png")
    assert Path("p.png").read_bytes() == gf.render(scene).encode()


@pytest.mark.parametrize(("patience", "expected"), [(60, False), (0, True)])
def test_a_small_picture_gets_a_folder_only_if_it_is_slow(monkeypatch, kept, patience, expected):
    monkeypatch.setattr(store, "_BYTES_IN_MEMORY", 2**26)
    monkeypatch.setattr(store, "_SECONDS_AT_RISK", patience)
    gf.save(gf.load(*SCENES["pixels"]), "p.png")
    assert (bool(kept), names()) == (expected, ["p.png"])


def test_empty_last_rows_are_not_an_empty_picture():
    scene = gf.load("fern", {**CLOUD, "view.center": (0, -15), "view.span": 80})
    interrupt(scene)
    gf.save(scene, "p.png")  # a warning would be an error
    pixels = gf.render(scene).pixels
    assert (pixels[120:] == pixels[-1, 0]).all()


def during(action, after=2):
    """Return a progress callback that acts once, when that many strips are kept."""
    pending = [action]

    def progress(share):
        if pending and len(strips()) >= after:
            pending.pop()()

    return progress


@pytest.mark.parametrize("after", [0, 2])
@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("name", ["p.png", "link.png"])
def test_a_second_run_on_the_same_file_is_refused(after, restart, name):
    scene, refused = gf.load(*SCENES["pixels"]), []
    Path("link.png").symlink_to("p.png")

    def second():
        before = names(WORK)
        with pytest.raises(gf.InputError, match="another run is writing") as caught:
            gf.save(scene, name, restart=restart)
        assert names(WORK) == before
        refused.append(caught)

    gf.save(scene, "p.png", progress=during(second, after))
    assert refused and names() == ["link.png", "p.png"]
    assert Path("p.png").read_bytes() == gf.render(scene).encode()


def test_work_in_the_first_layout_is_refused_until_restarted():
    WORK.mkdir()
    for name in ("gpufractal-poster.json", "rows-000000-000012.strip"):
        (WORK / name).touch()
    scene, before = gf.load(*SCENES["pixels"]), names(WORK)
    with pytest.raises(gf.InputError, match=r"another release.*--restart"):
        gf.save(scene, "p.png")
    assert names(WORK) == before
    gf.save(scene, "p.png", restart=True)
    assert names() == ["p.png"]


def test_a_file_that_is_held_open_costs_no_work(held_open):
    scene = gf.load(*SCENES["pixels"])
    held_open(Path("p.png"))
    with pytest.raises(gf.OutputError, match=r"kept as 'p-2.png'.*rename it$"):
        gf.save(scene, "p.png")
    assert names() == ["p-2.png", "p.png"]
    assert Path("p-2.png").read_bytes() == gf.render(scene).encode()


UNNAMED = ["render", "julia", "--size", "320x240", "--samples", "1", "--iterations"]


def before_the_next_encoding(monkeypatch, action):
    def encode(*arguments):
        monkeypatch.setattr(saving, "_encode", original)
        action()
        original(*arguments)

    original = saving._encode
    monkeypatch.setattr(saving, "_encode", encode)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("other", [20, 30])
def test_two_commands_without_a_name_get_one_each(monkeypatch, capsys, large, other):
    monkeypatch.setattr(store, "_BYTES_IN_MEMORY", 0 if large else 2**26)
    before_the_next_encoding(monkeypatch, lambda: run([*UNNAMED, str(other)]))
    assert run([*UNNAMED, "20"]) == 0
    printed = capsys.readouterr().out.split()
    assert sorted(printed) == names() == ["julia-2.png", "julia.png"]
    assert [gf.load(name).system.iterations for name in printed] == [other, 20]


def test_a_command_without_a_name_continues_its_own_work_alone(monkeypatch, capsys, kept):
    def stop():
        raise KeyboardInterrupt

    for iterations in ("20", "30"):
        before_the_next_encoding(monkeypatch, stop)
        assert run([*UNNAMED, iterations]) == 130
    kept.clear()
    assert run([*UNNAMED, "30"]) == run([*UNNAMED, "20"]) == 0
    assert capsys.readouterr().out.split() == names() == ["julia-2.png", "julia.png"]
    assert not kept
