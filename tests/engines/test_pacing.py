"""Pieces of work follow the time that earlier ones took, here by a clock that the test winds."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines import pacing
from gpufractal.gpu.device import Device
from gpufractal.rendering.renderer import session_of


class Bench:
    """A task on a device that does `rate` units of work a second."""

    seconds, queued = 0.25, 0.0

    def __init__(self, monkeypatch, rate):
        self.device, self.rate, self.caches, self.now, self.waits = self, rate, {}, 0.0, 0
        monkeypatch.setattr(pacing, "time", SimpleNamespace(perf_counter=lambda: self.now))

    def wait(self):
        self.queued, self.waits = 0.0, self.waits + 1

    def pieces(self, total, slow_rate, **options):
        ends = [0]

        def do(first, end):
            assert first == ends[-1] < end
            ends.append(end)
            self.now += (end - first) / self.rate

        assert list(pacing.paced(self, "kind", total, do, slow_rate, **options))[-1] == 1
        assert ends[-1] == total
        return np.diff(ends)


@pytest.mark.parametrize("rate", [300, 4000, 1e6])
def test_pieces_come_to_last_as_long_as_they_should(monkeypatch, rate):
    pieces = Bench(monkeypatch, rate).pieces(int(5 * rate), 4000)
    assert pieces[4:-1] / rate == pytest.approx(0.25, rel=0.02)


def test_a_quick_frame_waits_for_nothing(monkeypatch):
    bench = Bench(monkeypatch, 1e9)
    assert len(bench.pieces(10**7, 4000)) > 1
    waits = bench.waits
    assert len(bench.pieces(10**6, 4000)) == 1
    assert bench.waits == waits


def test_pieces_keep_to_their_top_rate(monkeypatch):
    pieces = Bench(monkeypatch, 1e9).pieces(10**5, 400, top_rate=4000)
    assert 990 < pieces.max() <= 1000


def test_hardware_gets_no_more_than_it_could_do_at_worst(monkeypatch):
    scene = gf.load("julia", {"image.size": (600, 400), "system.iterations": 10_000})
    scene = scene.replace({"image.samples": 1, "engine.tuning": "gpu"})
    expected, areas, shade = gf.render(scene).pixels, [], Device.shade

    def watched(device, shader, uniforms, inputs, targets, area=None):
        areas.extend([area[2] * area[3]] if shader.file == "pixels/escape.frag" else [])
        shade(device, shader, uniforms, inputs, targets, area)

    monkeypatch.setattr(Device, "shade", watched)
    with gf.Renderer() as renderer:
        device = session_of(renderer).device
        device.software = False
        job = renderer.start(scene)
        while not job.advance(0.05):
            pass
        assert_array_equal(job.picture().pixels, expected)
        (speed,) = device._trials.values()
    assert 1e7 < speed < 1e15
    # Small passes go by the speed of a slow GPU, unmeasured.
    assert max(areas) <= 0.05 * max(speed, 2e11) / (10_000 * 8)
