"""Saving animations: what is written, what is refused, and what survives a failure."""

import errno
import os
import warnings
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

import gpufractal as gf
from gpufractal.animation.output import saving
from gpufractal.errors import warn
from gpufractal.formats.video_codecs import CODECS
from gpufractal.rendering.unfinished import fingerprint
from tests.animation.painted import Painted, contents, moving

ENDINGS = ["gif", "webp", "mp4", "webm"]


@pytest.mark.parametrize("changes", [{}, {"image.bits": 16, "image.transparent": True}])
def test_a_folder_holds_each_frame_with_its_scene(tmp_path, changes):
    scene, shares = moving(3, changes), []
    gf.animate(scene, f"{tmp_path}/frames.v1/", progress=shares.append)
    files = sorted((tmp_path / "frames.v1").iterdir())
    assert [file.name for file in files] == [f"frame-0000{n}.png" for n in range(3)]
    for file, picture in zip(files, gf.frames(scene), strict=True):
        assert gf.load(file) == picture.scene
        assert np.array_equal(Image.open(file), Image.open(save(picture, tmp_path / "one.png")))
    assert shares == pytest.approx([0, 1 / 3, 2 / 3, 1])


def save(picture, path):
    picture.save(path)
    return path


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_file_holds_the_frames_and_the_animation(tmp_path, ending):
    scene, path = moving(4), tmp_path / f"a.{ending}"
    gf.animate(scene, path)
    assert list(tmp_path.iterdir()) == [path]
    assert gf.load(path) == scene
    if ending in ("gif", "webp"):
        with Image.open(path) as image:
            decoded = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(image)]
    else:
        with av.open(path) as video:
            decoded = [frame.to_ndarray(format="rgb24") for frame in video.decode()]
    wanted = np.array([picture.pixels for picture in gf.frames(scene)], float)
    nearest = [np.abs(wanted - frame).sum(axis=(1, 2, 3)).argmin() for frame in decoded]
    assert nearest == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "changes", "options", "message"),
    [
        ("a.avi", {}, {}, "use one of .gif, .webp, .mp4, .webm"),
        ("a.png", {}, {}, "end it with /"),
        ("no/a.gif", {}, {}, "there is no folder"),
        ("no/frames", {}, {}, "there is no folder"),
        ("a.gif", {"image.transparent": True}, {}, "transparency as GIF"),
        ("a.mp4", {"image.transparent": True}, {}, "transparency as MP4"),
        ("a.webp", {"image.bits": 16}, {}, "16 bits"),
        ("a.webp", {"image.size": "20000x2"}, {}, "keep each side"),
        ("a.mp4", {"image.size": "9000x9000"}, {}, "in all"),
        ("a.gif", {"animation.fps": 60}, {}, "60 frames a second"),
        ("a.gif", {"animation.duration": 0.1}, {}, "60 frames a second"),
        ("a.mp4", {}, {"frame_range": (0, 2)}, "save to a folder"),
        ("frames", {}, {"frame_range": (0, 6)}, "0 to 5"),
        ("frames", {}, {"frame_range": "3:1"}, "3 comes after 1"),
        ("frames", {}, {"frame_range": "3"}, "FIRST:LAST"),
        ("frames", {}, {"workers": 0}, "workers"),
        ("a.mp4", {}, {"codec": "x264"}, "no codec 'x264'; .* can be libx264, libvpx-vp9"),
        ("a.mp4", {}, {"codec": ""}, "no codec ''"),
        ("a.mp4", {}, {"codec": ["h264"]}, "no codec"),
        ("a.webm", {}, {"codec": "h264_nvenc"}, "not .webm; .* can be libvpx-vp9"),
        ("a.mp4", {}, {"codec": "vp9_nvenc"}, "lacks the encoder vp9_nvenc; .* can be libx264"),
        ("a.mp4", {}, {"codec": "hevc"}, "at least 65 pixels"),
        ("a.gif", {}, {"codec": "h264"}, "GIF has no choice of codec"),
        ("frames", {}, {"codec": "h264"}, "frames has no choice of codec"),
    ],
)
def test_refusals_come_before_planning(tmp_path, no_planning, name, changes, options, message):
    with pytest.raises(gf.InputError, match=message):
        gf.animate(moving(6, changes), tmp_path / name, **options)
    assert contents(tmp_path) == {}


def test_an_encoder_that_does_not_open_is_refused_and_not_offered(
    tmp_path, no_planning, monkeypatch, capfd
):
    for name in ("libx264", "libx265"):
        broken = replace(CODECS[name], options={"crf": "-5"}, hardware="a card")
        monkeypatch.setitem(CODECS, name, broken)
    with pytest.raises(gf.InputError, match=r"opened for 72x72 .*a card.* can be libvpx-vp9"):
        gf.animate(moving(6, {"image.size": "72x72"}), tmp_path / "a.mp4", codec="libx265")
    assert (contents(tmp_path), capfd.readouterr().err) == ({}, "")


@pytest.mark.parametrize("name", ["frames", "a.gif"])
def test_a_failure_before_the_first_frame_leaves_nothing(tmp_path, film, name):
    film.interrupt(moving(), tmp_path / name, 0)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    ("name", "codec", "kept"),
    [
        ("frames", None, 66),
        ("a.gif", None, 64),
        ("a.webp", None, 64),
        ("a.mp4", None, 60),
        ("a.mp4", "libx265", 60),
        ("a.webm", None, 60),
        ("a.webm", "libsvtav1", 60),
    ],
)
def test_interrupted_work_continues_to_the_same_bytes(tmp_path, film, name, codec, kept):
    scene = moving(70, {"image.size": "72x72"} if codec else {})
    whole, broken = tmp_path / f"whole-{name}", tmp_path / name
    gf.animate(scene, whole, codec=codec)
    for index in (5, 32, 60, 66):
        film.interrupt(scene, broken, index, codec=codec)
        assert broken.exists() == (name == "frames")
        assert not list(tmp_path.glob("*.unfinished/*.png"))
    shares = []
    gf.animate(scene, broken, codec=codec, progress=shares.append)
    assert film.rendered == list(range(kept, 70))
    assert shares == [done / 70 for done in range(kept, 71)]
    assert contents(broken) == contents(whole)
    assert set(tmp_path.iterdir()) == {whole, broken}


@pytest.mark.parametrize(
    ("name", "damaged", "again"),
    [
        ("frames", "frames/frame-00003.png", [3]),
        ("a.gif", "a.gif.unfinished/state-*", range(35)),
        ("a.webp", "a.webp.unfinished/segment-00001-*", range(16, 35)),
    ],
)
def test_damaged_work_is_done_again(tmp_path, film, name, damaged, again):
    gf.animate(moving(36), tmp_path / f"whole-{name}")
    film.interrupt(moving(36), tmp_path / name, 35)
    (file,) = tmp_path.glob(damaged)
    file.write_bytes(file.read_bytes()[:-20])
    gf.animate(moving(36), tmp_path / name)
    assert film.rendered == [*again, 35]
    assert contents(tmp_path / name) == contents(tmp_path / f"whole-{name}")


def test_work_with_another_codec_is_refused_until_restarted(tmp_path, film):
    scene, path = moving(62), tmp_path / "a.mp4"
    film.interrupt(scene, path, 61, codec="vp9")
    before = contents(tmp_path)
    with pytest.raises(gf.InputError, match=r"encoded with 'libvpx-vp9'.*--restart"):
        gf.animate(scene, path)
    assert contents(tmp_path) == before
    gf.animate(scene, path, restart=True)
    assert film.rendered == list(range(62))


@pytest.mark.parametrize("piece", ["frame-00000.png", "segment-00000-00000000"])
def test_work_in_the_first_layout_is_refused_until_restarted(tmp_path, film, piece):
    """Its label was the fingerprint alone, and it kept a PNG of each frame."""
    scene, path, work = moving(), tmp_path / "a.mp4", tmp_path / "a.mp4.unfinished"
    work.mkdir()
    (work / "gpufractal-animation").write_text(fingerprint(scene))
    (work / piece).touch()
    before = contents(tmp_path)
    with pytest.raises(gf.InputError, match=r"another release.*--restart"):
        gf.animate(scene, path)
    assert contents(tmp_path) == before
    gf.animate(scene, path, restart=True)
    assert (film.rendered, list(contents(tmp_path))) == (list(range(6)), ["a.mp4"])


@pytest.mark.parametrize("name", ["frames", "a.webp"])
def test_work_on_another_scene_is_refused_until_restarted(tmp_path, film, name):
    path, other = tmp_path / name, moving(3, {"image.seed": 1})
    film.interrupt(moving(20), path, 18)
    (work,) = tmp_path.iterdir()
    (work / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(gf.InputError, match=r"different animation.*--restart"):
        gf.animate(other, path)
    assert contents(tmp_path) == before
    gf.animate(other, path, restart=True)
    assert film.rendered == [0, 1, 2]
    assert [file for file in contents(work) if not file.startswith("frame-")] == ["notes.txt"]
    assert len(contents(work)) == (4 if name == "frames" else 1)


@pytest.mark.parametrize("name", ["frame-00002.png", "shot_0001.png", "7.png"])
def test_other_peoples_frames_are_never_touched(tmp_path, no_planning, name):
    gf.save(moving(), tmp_path / name)
    before = contents(tmp_path)
    with pytest.raises(gf.InputError, match=name):
        gf.animate(moving(), tmp_path, restart=True)
    assert contents(tmp_path) == before


def test_a_folder_in_the_place_of_the_work_folder_is_never_touched(tmp_path, no_planning):
    (tmp_path / "a.gif.unfinished").mkdir()
    (tmp_path / "a.gif.unfinished/frame-00000.png").write_text("mine")
    with pytest.raises(gf.InputError, match="in the way"):
        gf.animate(moving(), tmp_path / "a.gif", restart=True)
    assert contents(tmp_path) == {"a.gif.unfinished": {"frame-00000.png": b"mine"}}


@pytest.mark.parametrize(
    ("name", "seed", "message"), [("a.gif", 0, "another run"), ("frames", 1, "different animation")]
)
def test_a_second_run_cannot_spoil_one_that_has_just_begun(tmp_path, film, name, seed, message):
    def start_another(index):
        film.on_frame = lambda index: None
        with pytest.raises(gf.InputError, match=message):
            gf.animate(moving(2, {"image.seed": seed}), tmp_path / name)

    film.on_frame = start_another
    gf.animate(moving(2), tmp_path / name)
    assert (list(contents(tmp_path)), film.rendered) == ([name], [0, 1])


@pytest.mark.parametrize(("seed", "message"), [(0, "the same frames"), (1, "a different")])
def test_a_restart_deletes_no_frames_of_a_living_run(tmp_path, film, seed, message):
    def start_another(index):
        if index == 8:
            film.on_frame = lambda index: None
            with pytest.raises(gf.InputError, match=f"another run is writing {message}"):
                gf.animate(moving(9, {"image.seed": seed}), tmp_path, restart=True)

    film.on_frame = start_another
    gf.animate(moving(9), tmp_path)
    assert (len(contents(tmp_path)), film.rendered) == (9, list(range(9)))


def test_two_runs_may_write_the_same_frames(tmp_path, film):
    def start_another(index):
        film.on_frame = lambda index: None
        gf.animate(moving(2), tmp_path)

    film.on_frame = start_another
    gf.animate(moving(2), tmp_path)
    assert sorted(contents(tmp_path)) == ["frame-00000.png", "frame-00001.png"]


def test_a_file_that_is_held_open_costs_no_work(tmp_path, film, held_open):
    gf.animate(moving(), tmp_path / "b.gif")
    whole = contents(tmp_path / "b.gif")
    held_open(tmp_path / "a.gif")
    with pytest.raises(gf.OutputError, match=r"kept as '.*a-2.gif'"):
        gf.animate(moving(), tmp_path / "a.gif")
    assert contents(tmp_path) == {"a.gif": b"old", "a-2.gif": whole, "b.gif": whole}


def test_a_restarted_range_leaves_the_other_frames(tmp_path, film):
    gf.animate(moving(), tmp_path)
    before = contents(tmp_path)
    gf.animate(moving(), tmp_path, frame_range=(2, 3), restart=True)
    assert (film.rendered[6:], contents(tmp_path)) == ([2, 3], before)


@pytest.mark.parametrize(
    ("name", "refused", "left"),
    [
        ("frames", "frame-00004", range(4, 20)),
        ("a.gif", "state-00001", range(16, 20)),
        ("a.webp", "segment-00001", range(16, 20)),
        ("a.mp4", "a.mp4", []),
    ],
)
def test_a_full_disk_keeps_what_is_finished(tmp_path, film, monkeypatch, name, refused, left):
    def unless_full(source, target):
        if target.name.startswith(refused):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        source.rename(target)

    gf.animate(moving(20), tmp_path / f"whole-{name}")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", unless_full)
        with pytest.raises(gf.OutputError, match="free some space"):
            gf.animate(moving(20), tmp_path / name)
    film.rendered.clear()
    gf.animate(moving(20), tmp_path / name)
    assert film.rendered == list(left)
    assert contents(tmp_path / name) == contents(tmp_path / f"whole-{name}")


def test_a_warning_from_many_frames_is_given_once(tmp_path, film):
    film.on_frame = lambda index: (warn(f"a span of {index}e-9 is too small"), warn("another"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gf.animate(moving(), tmp_path)
        warn("another")
    messages = [str(each.message) for each in caught]
    assert messages == ["a span of 0e-9 is too small", "another", "another"]


def test_a_long_batch_is_cut_into_tasks_of_bounded_size(monkeypatch):
    class Team:
        def map(self, function, tasks):
            return ([(index, len(part)) for index in part] for _, part, _ in tasks)

    film = Painted().plan(moving(), None, None)
    film.batches = lambda indices: [indices]
    monkeypatch.setattr(saving, "_TASK_BYTES", 2 * 32 * 24 * 4)
    frames = saving._rendered(film, range(5), None, Team(), "")
    assert dict(frames) == {0: 2, 1: 2, 2: 2, 3: 2, 4: 1}
