"""The plain functions, and the files that they write."""

import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import gpufractal as gf

KINDS = ["mandelbrot", "newton-cubic", "henon-basin", "fern"]


def small(name):
    return gf.load(name, {"image.size": (41, 30)})


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize(
    ("file", "bits", "transparent"),
    [
        *(("a.png", 8, False), ("a.png", 16, False), ("a.png", 8, True), ("a.png", 16, True)),
        *(("a.JPG", 8, False), ("a.webp", 8, True), ("a.npz", 8, False)),
    ],
)
def test_a_saved_file_renders_again(tmp_path, name, file, bits, transparent):
    scene = small(name).replace({"image.bits": bits, "image.transparent": transparent})
    pixels, path = gf.render(scene).pixels, tmp_path / file
    assert (pixels.shape, pixels.dtype) == ((30, 41, 3 + transparent), f"uint{bits}")
    assert pixels[..., :3].min() < pixels[..., :3].max()
    if transparent and name != "newton-cubic":  # whose basins leave no background
        assert pixels[..., 3].min() == 0 < pixels[..., 3].max()
    assert gf.save(scene, path).record == gf.load(path).record != ()
    assert gf.load(path) == scene
    assert_array_equal(gf.render(path).pixels, pixels)
    if file == "a.png" and bits == 8:
        with Image.open(path) as image:
            assert_array_equal(image, pixels)


def test_a_notebook_shows_the_picture():
    picture = gf.render(small("mandelbrot"))
    assert_array_equal(Image.open(io.BytesIO(picture._repr_png_())), picture.pixels)


def test_compute_gives_what_is_named():
    scene = small("mandelbrot").replace({"view.center": (-1, 0.5), "view.span": 4.1})
    fields = gf.compute(scene, fields=["iterations"])
    assert list(fields) == ["iterations"]
    assert_allclose(fields.extent, (-3.05, 1.05, -1, 2))
    with pytest.raises(gf.InputError, match="did you mean 'smooth'"):
        gf.compute(scene, fields=["smoth"])


@pytest.mark.parametrize("start", [(0.5, 0), 0.5, 0.5 + 0j, np.complex64(0.5), np.array([0.5, 0])])
def test_orbit(start):
    assert_allclose(gf.orbit("julia", 2, start=start), [[0.5, 0], [-0.45, 0.25]])


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("count", [0, 1, 50])
def test_every_kind_has_orbits(name, count):
    points = gf.orbit(name, count)
    assert (points.shape, points.dtype) == ((count, 2), np.float64)


def test_threads_at_once():
    scenes = [small(name) for name in KINDS]
    expected = [gf.render(scene).pixels for scene in scenes]
    with ThreadPoolExecutor(6) as pool:
        assert_array_equal([p.pixels for p in pool.map(gf.render, scenes * 3)], expected * 3)


def test_warnings_point_at_the_caller():
    with pytest.warns(gf.FractalWarning, match="empty") as caught:
        gf.render(small("mandelbrot").replace({"view.center": (0, 0), "view.span": 0.01}))
    assert caught[0].filename == __file__
