import io
import pickle
import sys

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageCms

import gpufractal as gf
from gpufractal.cli import run
from gpufractal.cli.progress import time_left


@pytest.mark.parametrize(
    ("size", "pixels"),
    [
        ("A1", (7016, 9933)),
        ("594x841mm", (7016, 9933)),
        ("59.4 cm x 84.1 cm", (7016, 9933)),
        ("a4 landscape", (3508, 2480)),
        ("letter-portrait", (2550, 3300)),
        ("24x36in", (7200, 10800)),
    ],
)
def test_sizes_on_paper(size, pixels):
    scene = gf.load("fern", {"image.size": size})
    assert scene.image.size == pixels
    assert gf.Scene.from_toml(scene.to_toml()) == scene


def test_paper_follows_a_later_dpi_and_drops_the_record():
    small = gf.render(gf.load("fern", {"image.dpi": 10}).replace({"image.size": "4x2in"})).scene
    for scene in (small, gf.Scene.from_toml(small.to_toml()), pickle.loads(pickle.dumps(small))):
        assert (scene.image.size, scene.resolved().image.points != "auto") == ((40, 20), True)
        finer = scene.replace({"image.dpi": 20})
        assert (finer.image.size, finer.resolved().image.points) == ((80, 40), "auto")
    assert small.replace({"image.size": "40x20", "image.dpi": 20}).image.size == (40, 20)


@pytest.mark.parametrize(
    ("size", "message"), [("A9", "A0 to A6"), ("0x5mm", "0x59 pixels"), ("9000x1in", "500,000")]
)
def test_bad_paper(size, message):
    with pytest.raises(gf.InputError, match=f"image.size.*{message}"):
        gf.load("fern", {"image.size": size})


@pytest.mark.parametrize("ending", ["png", "jpg", "tif"])
def test_the_dpi_is_in_the_file(tmp_path, ending):
    path = tmp_path / f"p.{ending}"
    assert run(["render", "julia", "--size", "A6", "--dpi", "20", "-o", str(path)]) == 0
    with Image.open(path) as image:
        assert image.size == (83, 117)
        assert tuple(map(float, image.info["dpi"])) == pytest.approx((20, 20), abs=0.02)


@pytest.mark.parametrize("transparent", [False, True])
def test_a_tiff_has_16_bits_a_profile_and_its_scene(as_poster, transparent):
    keys = {"image.size": (3000, 130), "image.samples": 1, "image.transparent": transparent}
    gf.save(gf.load("julia", keys), "p.tiff")
    with tifffile.TiffFile("p.tiff") as file:
        assert file.is_bigtiff
        assert len(file.pages[0].dataoffsets) > 1
        pixels, profile = file.asarray(), io.BytesIO(file.pages[0].iccprofile)
    assert "sRGB" in ImageCms.getProfileDescription(profile)
    assert pixels.dtype == np.uint16
    assert_array_equal(pixels, gf.render("p.tiff").pixels)


def test_damaged_and_foreign_tiffs(tmp_path):
    data, path = gf.render(gf.load("julia", {"image.size": "20x20"})).encode("tiff"), tmp_path / "t"
    for length in (6, 12, 100, len(data) - 1):
        path.write_bytes(data[:length])
        with pytest.raises(gf.InputError, match="truncated"):
            gf.load(path)
    tifffile.imwrite(path, np.zeros((5, 5), np.uint8), bigtiff=True)
    with pytest.raises(gf.InputError, match="no scene"):
        gf.load(path)


def test_a_missing_extra_is_named(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "tifffile", None)
    with pytest.raises(gf.InputError, match=r"gpufractal\[tiff\]"):
        gf.save("julia", tmp_path / "p.tif")


def test_the_time_left_counts_only_this_runs_work():
    assert time_left(1000, first=0.5, share=0.6) == "1:06:40 left"
