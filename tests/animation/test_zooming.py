"""Zooms that are resampled from key images."""

import pickle

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.film import plan
from gpufractal.animation.zoom import key_images as keys
from gpufractal.animation.zoom import resampling, zooming
from gpufractal.rendering.renderer import session_of

SIZE = (49, 32)
ZOOM = {
    "view.center": "-0.745,0.186",
    "view.span": 0.4,
    "image.size": SIZE,
    "system.iterations": 300,
}


@pytest.fixture(scope="module")
def renderer():
    with gf.Renderer() as renderer:
        yield renderer


@pytest.fixture
def painted(monkeypatch):
    """The span of each key that is computed."""
    spans = []

    def paint_key(task, *rest):
        spans.append(task.scene.view.span)
        return keys.paint_key(task, *rest)

    monkeypatch.setattr(zooming, "paint_key", paint_key)
    return spans


def film_of(renderer, changes=(), end=(), source="mandelbrot", spans=(0.1,)):
    stops = [{"time": 1 + k, "view.span": span, **dict(end)} for k, span in enumerate(spans)]
    settings = ZOOM | {"animation.frames": 17, "keyframe": stops} | dict(changes)
    return plan(gf.load(source, settings), session_of(renderer))


def pixels_of(film, renderer, indices=None):
    return [p.pixels for p in film.pictures(session_of(renderer), indices or range(film.count))]


def psnr(one, other):
    one, other = (pixels / np.iinfo(pixels.dtype).max for pixels in (one, other))
    if one.shape[2] == 4:
        one, other = (np.dstack([p[..., :3] * p[..., 3:], p[..., 3]]) for p in (one, other))
    return -10 * np.log10(np.mean((one - other) ** 2) + 1e-12)


@pytest.mark.parametrize(
    "options",
    [
        pytest.param({}, marks=pytest.mark.every_context),
        {"changes": {"view.span": 0.1}, "spans": (0.4,)},
        {"changes": {"animation.frames": 33}, "spans": (0.1, 0.4)},
        {"changes": {"image.bits": 16, "image.transparent": True}},
        {"changes": {"view.rotation": 30, "view.fit": "stretch"}},
        {"changes": {"color.outline": 20, "color.lighting": 1}},
        {"end": {"color.offset": 0.3}},
        {"end": {"view.center": "-0.81,0.16"}, "spans": (0.099,)},
        {"end": {"view.center": "-0.72,0.22"}, "spans": (0.099,), "changes": {"view.rotation": 70}},
        {
            "source": "newton-cubic",
            "changes": {"view.center": "-0.7937,0", "view.span": 6},
            "spans": [1.5],
        },
        {"end": {"view.rotation": 50}, "changes": {"color.lighting": 1}},
        {"end": {"view.rotation": -400}, "changes": {"color.lighting": 0}},
        {
            "end": {"view.rotation": 50, "view.center": "-0.72,0.2"},
            "changes": {"view.matrix": [[-1, 0], [0, 1]], "color.lighting": 1},
            "spans": (0.099,),
        },
    ],
    ids=[
        "in",
        "out",
        "in and out",
        "deep alpha",
        "turned",
        "outlined",
        "cycling",
        "aside",
        "turned aside",
        "newton",
        "turning under the light",
        "spinning",
        "turning aside in a mirror",
    ],
)
def test_frames_are_nearly_as_true_as_exact_ones(renderer, painted, options):
    film = film_of(renderer, **options)
    for index, picture in enumerate(film.pictures(session_of(renderer), range(film.count))):
        assert picture.scene.to_toml() == film.scene_at(index).to_toml()
        if index % 3 == 1:
            exact = renderer.render(picture.scene).pixels
            true = renderer.render(picture.scene.replace({"image.samples": 64})).pixels
            assert (picture.pixels.shape, picture.pixels.dtype) == (exact.shape, exact.dtype)
            assert not np.array_equal(picture.pixels, exact)
            assert psnr(picture.pixels, true) > min(psnr(exact, true) - 3, 36)
    assert 3 <= len(painted) <= 5


def test_each_scale_is_computed_once(renderer, painted):
    pixels_of(film_of(renderer), renderer)
    assert len(painted) == len(set(painted)) == 3


def test_a_frame_does_not_depend_on_the_others_asked_for(renderer):
    film = film_of(renderer, {"animation.frames": 33}, spans=(0.1, 0.3))
    whole, indices = pixels_of(film, renderer), [30, 3, 16, 12]
    copy = pickle.loads(pickle.dumps(film))
    for index, pixels in zip(indices, pixels_of(copy, renderer, indices), strict=True):
        assert np.array_equal(pixels, whole[index])


@pytest.mark.parametrize("turn", [0, 50])
def test_bands_and_temporary_files_change_nothing(renderer, monkeypatch, turn):
    film = film_of(renderer, end={"view.rotation": turn})
    (whole,) = pixels_of(film, renderer, [5])
    monkeypatch.setattr(keys, "_BAND_PIXELS", 1000)
    monkeypatch.setattr(keys, "_MOST_BYTES", 0)
    monkeypatch.setattr(resampling, "_BAND_PIXELS", 400)
    assert np.array_equal(pixels_of(film, renderer, [5])[0], whole)


@pytest.mark.parametrize("turn", [0, 90])
def test_nothing_pops_where_the_keys_change(renderer, painted, turn):
    film = film_of(renderer, {"system.iterations": "auto"}, {"view.rotation": turn})
    zoom, change = (
        zooming.Zoom(session_of(renderer), film._octaves, film.steady.at),
        film._octaves.stretches[1],
    )
    before, after = (
        zoom.picture(share, film.steady.at(share)).pixels.astype(int)
        for share in (change.start - 1e-5, change.start + 1e-5)
    )
    assert len(painted) == 3
    assert np.abs(after - before).max() <= 2


def test_a_loop_comes_back_through_the_same_frames(renderer, painted):
    film = film_of(renderer, {"animation.loop": True, "animation.frames": 32})
    frames = pixels_of(film, renderer)
    assert painted
    assert all(np.array_equal(frames[k], frames[-k]) for k in range(1, 16))


def test_motion_blur(renderer, painted):
    blur = {"animation.blur": 4, "animation.shutter": 1, "animation.frames": 5}
    fast, exact, sharp = (
        pixels_of(film_of(renderer, blur | more), renderer, [1])[0]
        for more in ({}, {"animation.exact": True}, {"animation.blur": 1})
    )
    assert len(painted) == 2
    assert psnr(fast, exact) > psnr(sharp, exact) + 10


@pytest.mark.parametrize(
    "options",
    [
        {"changes": {"animation.exact": True}},
        {"changes": {"animation.frames": 8}},
        {"changes": {"figure.axes": True}},
        {"changes": {"image.samples": 1}},
        {"end": {"view.center": "-0.74,0.18"}, "spans": (0.15,)},
        {"end": {"view.center": "-0.745,0.3"}, "spans": (0.099,)},
        {"end": {"view.rotation": 40}, "changes": {"view.matrix": [[1, 0.5], [0, 1]]}},
        {"end": {"color.offset": 40}},
        {"changes": {"view.fit": "stretch", "view.span": (0.4, 0.3)}, "spans": [(0.1, 0.3)]},
        {"source": "mandelbrot-relief"},
        {"source": "mandelbrot-periods"},
    ],
    ids=str,
)
def test_other_frames_are_rendered_one_by_one(renderer, painted, options):
    (picture,) = film_of(renderer, **options).pictures(session_of(renderer), [3])
    assert not painted
    assert np.array_equal(picture.pixels, renderer.render(picture.scene).pixels)


def test_batches_repeat_few_keys(renderer, painted):
    film = film_of(
        renderer,
        {"animation.frames": 57, "image.size": (16, 12), "view.center": "0,1"},
        spans=[0.4 / 2**8],
    )
    batches = film.batches(range(film.count))
    assert [index for batch in batches for index in batch] == list(range(film.count))
    for batch in batches:
        pixels_of(film, renderer, batch)
    assert (len(batches), len(painted)) == (2, 10)
    assert film_of(renderer, {"animation.exact": True}).batches([4, 5]) == [[4], [5]]


def test_frames_keep_their_warnings(renderer):
    deep = {
        "view.center": "-0.743643887,0.131825904",
        "view.span": 4e-6,
        "engine.precision": "float",
    }
    film = film_of(renderer, deep | {"system.iterations": 2000}, spans=[1e-6])
    with pytest.warns(gf.FractalWarning, match="more than float precision"):
        pixels_of(film, renderer, [3])
