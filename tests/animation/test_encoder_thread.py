"""Encoding beside rendering: the overlap, the queue's bound, and failures on either side."""

import threading
import tracemalloc

import pytest

import gpufractal as gf
from gpufractal.animation.output import saving
from gpufractal.animation.output.journal import Journal
from gpufractal.formats.gif import GifEncoder
from gpufractal.formats.movies import movie_format
from gpufractal.formats.video import VideoEncoder
from tests.animation.painted import contents, moving


def test_encoding_overlaps_rendering(tmp_path, film, monkeypatch):
    both, add = threading.Barrier(2, timeout=10), GifEncoder.add

    def add_during_the_next(self, index, pixels):
        if index == 0:
            both.wait()
        add(self, index, pixels)

    film.on_frame = lambda index: index == 1 and both.wait()
    monkeypatch.setattr(GifEncoder, "add", add_during_the_next)
    gf.animate(moving(2), tmp_path / "a.gif")
    assert not both.broken


def test_rendering_goes_on_while_a_segment_is_finished(tmp_path, film, monkeypatch):
    both, met, cut = threading.Barrier(2, timeout=10), [], VideoEncoder.cut

    def cut_until_frame_110(self):
        if film.rendered and not met:  # not the codec's trial
            met.append(both.wait())
        return cut(self)

    film.on_frame = lambda index: index == 110 and both.wait()
    monkeypatch.setattr(VideoEncoder, "cut", cut_until_frame_110)
    gf.animate(moving(112), tmp_path / "a.mp4")
    assert not both.broken


def test_frames_wait_for_a_slow_encoder_in_bounded_memory(tmp_path, film, monkeypatch):
    def add_when_the_queue_is_full(self, index, frame):
        assert full.wait(10)
        add(self, index, frame)
        added.append(index)

    def wait_for(future):
        if not future.done():
            full.set()
        return awaited(future)

    full, added, ahead, add, awaited = threading.Event(), [], [], Journal.add, saving.awaited
    film.on_frame = lambda index: ahead.append(index - len(added))
    monkeypatch.setattr(saving, "_QUEUE_BYTES", 10 * 32 * 24 * 4)
    monkeypatch.setattr(saving, "awaited", wait_for)
    monkeypatch.setattr(Journal, "add", add_when_the_queue_is_full)
    gf.animate(moving(30), tmp_path / "a.mp4")
    assert max(ahead) == 10


def test_ctrl_c_does_not_wait_for_the_queued_frames(tmp_path, film, monkeypatch):
    def add_after_ctrl_c(self, index, pixels):
        if film.rendered:  # not the codec's trial
            assert hurried.wait(10)
            added.append(index)
        add(self, index, pixels)

    hurried, added, add, hurry = threading.Event(), [], VideoEncoder.add, Journal.hurry
    monkeypatch.setattr(saving, "_SECONDS_TO_ENCODE", 0)
    monkeypatch.setattr(VideoEncoder, "add", add_after_ctrl_c)
    monkeypatch.setattr(Journal, "hurry", lambda self: (hurry(self), hurried.set()))
    film.interrupt(moving(50), tmp_path / "a.mp4", 40)
    assert added in ([], [0])
    assert contents(tmp_path) == {}
    assert not [each for each in threading.enumerate() if "encoder" in each.name]


def test_a_segment_is_not_saved_once_the_folder_is_given_up(tmp_path, monkeypatch):
    scene, path, cut = moving(1), tmp_path / "a.gif", GifEncoder.cut
    journal = Journal(path, movie_format(path), scene, "first", False)
    journal.begin(1, 30, range(1))

    def cut_during_a_second_ctrl_c(self):
        journal.close()
        (tmp_path / "a.gif.unfinished").mkdir()  # as the next run does
        return cut(self)

    monkeypatch.setattr(GifEncoder, "cut", cut_during_a_second_ctrl_c)
    journal.add(0, gf.render(scene))
    assert contents(tmp_path) == {"a.gif.unfinished": {}}


def test_a_failing_encoder_stops_the_rendering(tmp_path, film, monkeypatch):
    def fail_at_20(self, index, pixels):
        added.append(index)
        if index == 20:
            raise gf.OutputError("the encoder broke")
        add(self, index, pixels)

    added, add = [], GifEncoder.add
    monkeypatch.setattr(GifEncoder, "add", fail_at_20)
    with pytest.raises(gf.OutputError, match="broke"):
        gf.animate(moving(40), tmp_path / "a.gif")
    assert added[-1] == 20
    assert film.rendered[-1] <= 20 + GifEncoder.backlog


def test_a_failing_device_keeps_the_segments_that_were_rendered(tmp_path, film):
    def fail_at_60(index):
        if index == 60:
            raise gf.DeviceError("the device broke")

    film.on_frame = fail_at_60
    with pytest.raises(gf.DeviceError, match="broke"):
        gf.animate(moving(62), tmp_path / "a.webm")
    film.on_frame, film.rendered = lambda index: None, []
    gf.animate(moving(62), tmp_path / "a.webm")
    assert film.rendered == [60, 61]


def test_memory_does_not_grow_with_the_length(tmp_path, film):
    def peak(frames):
        tracemalloc.start()
        try:
            gf.animate(moving(frames, {"image.size": "160x120"}), tmp_path / "a.webp")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(96) < 1.5 * peak(32)
