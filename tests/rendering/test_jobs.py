"""Renderers, and pictures that are made a little at a time."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf

JULIA = gf.load("julia", {"image.size": (41, 30)})


@pytest.fixture(scope="module")
def own():
    with gf.Renderer() as renderer:
        yield renderer


@pytest.mark.parametrize("name", ["julia", "newton-cubic", "fern"])
def test_slicing_looking_and_interleaving_change_nothing(own, name):
    scenes = [gf.load(name, {"image.size": (41, 30), "view.rotation": turn}) for turn in (0, 30)]
    jobs, shares = [own.start(scene) for scene in scenes], []
    while not all(job.done for job in jobs):
        shares.append(jobs[0].progress)
        for job in jobs:
            job.advance(seconds=0)
            job.picture()
    assert shares[0] == 0 and len(shares) > 1 and shares == sorted(shares)
    for job, scene in zip(jobs, scenes, strict=True):
        assert job.progress == 1
        assert_array_equal(job.picture().pixels, own.render(scene).pixels)


@pytest.mark.parametrize("steps", [0, 1, 3, 12])
def test_cancel_keeps_the_picture_so_far(own, steps):
    job = own.start(gf.load("fern", {"image.size": (41, 30), "image.points": 1e13}))
    for _ in range(steps):
        assert not job.advance(0.01)
    job.cancel()
    assert job.picture().pixels.shape == (30, 41, 3)
    with pytest.raises(gf.InputError, match="cancelled"):
        job.advance()


def test_numpy_numbers_are_numbers(own):
    with gf.Renderer(np.int64(own.info()["device"])) as renderer:
        assert renderer.start(JULIA).advance(np.float32(60))


@pytest.mark.parametrize("seconds", [-1, float("nan"), "1"])
def test_bad_seconds(own, seconds):
    with pytest.raises(gf.InputError, match="seconds"):
        own.start(JULIA).advance(seconds)


def test_use_after_close(tmp_path):
    with gf.Renderer() as renderer:
        finished, unfinished = renderer.start(JULIA), renderer.start(JULIA)
        finished.advance()
        unfinished.advance(0)
    renderer.close()
    for call in (
        unfinished.advance,
        renderer.info,
        lambda: renderer.start(JULIA),
        lambda: renderer.render(JULIA),
        lambda: renderer.save(JULIA, tmp_path / "a.png"),
    ):
        with pytest.raises(gf.InputError, match="closed"):
            call()
    unfinished.cancel()
    assert not list(tmp_path.iterdir())
    assert_array_equal(finished.picture().pixels, gf.render(JULIA).pixels)
