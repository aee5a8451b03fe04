import io
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, PngImagePlugin

from gpufractal.errors import InputError
from gpufractal.formats import embedding, jpeg, npz, png
from gpufractal.formats.npz import write_npz
from gpufractal.formats.pictures import embedded_scene, write_picture

FORMATS = ["png", "jpeg", "webp", "npz"]
SCENE = 'formula = "z² − c"\n'
PIXELS = np.random.default_rng(0).integers(0, 256, (5, 6, 3), np.uint8)


def saved(format, scene=SCENE, pixels=PIXELS):
    stream = io.BytesIO()
    if format == "npz":
        write_npz(stream, {"pixels": pixels}, scene)
    else:
        write_picture(stream, format, pixels.shape[1::-1], [pixels], scene)
    return stream.getvalue()


def saved_by_others(format, **options):
    stream = io.BytesIO()
    if format == "npz":
        np.savez_compressed(stream, pixels=PIXELS, **options)
    else:
        Image.fromarray(PIXELS).save(stream, format, **options)
    return stream.getvalue()


@pytest.fixture(scope="module")
def scene_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("embedded") / "sample.txt"

    def read(data):
        # Some file systems flush a file that is overwritten, which is slow.
        path.unlink(missing_ok=True)
        path.write_bytes(data)
        return embedded_scene(path)

    return read


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.sampled_from(FORMATS), st.text(st.characters(codec="utf-8", min_codepoint=1)))
def test_any_scene_comes_back(scene_of, format, scene):
    assert scene_of(saved(format, scene)) == scene


@pytest.mark.parametrize("format", FORMATS)
def test_long_scenes(scene_of, format):
    scene = "".join(f"{number}−" for number in range(150_000))
    data = saved(format, scene)
    assert scene_of(data) == scene
    if format != "npz":
        Image.open(io.BytesIO(data)).load()


@pytest.mark.parametrize(("format", "magic"), [("png", 4), ("jpeg", 3), ("webp", 12), ("npz", 4)])
def test_truncation_at_every_length(scene_of, format, magic):
    data = saved(format)
    for length in range(magic):
        assert scene_of(data[:length]) is None
    for length in range(magic, len(data)):
        with pytest.raises(InputError, match=r"sample\.txt' is damaged: it is truncated"):
            scene_of(data[:length])


@pytest.mark.parametrize("format", FORMATS)
def test_a_changed_byte_is_refused_or_harmless(scene_of, format):
    def pixels_of(data):
        stream = io.BytesIO(data)
        return np.load(stream)["pixels"] if format == "npz" else np.array(Image.open(stream))

    data = saved(format)
    pixels = pixels_of(data)
    for position in range(12, len(data)):
        changed = bytearray(data)
        changed[position] ^= 1 << position % 8
        try:
            scene = scene_of(changed)
        except InputError:
            continue
        assert scene == SCENE
        assert np.array_equal(pixels_of(changed), pixels), position


@pytest.mark.parametrize("format", FORMATS)
def test_files_without_a_scene(scene_of, format):
    with pytest.raises(InputError, match=r"sample\.txt' carries no scene.*strip"):
        scene_of(saved_by_others(format))


def test_a_progressive_jpeg_is_not_called_damaged(scene_of):
    with pytest.raises(InputError, match="no scene"):
        scene_of(saved_by_others("jpeg", progressive=True, restart_marker_blocks=1))


@pytest.mark.parametrize("data", [b"", b"version = 1", b"BM", b"RIFF\0\0\0\0WAVEfmt "])
def test_other_types_of_file(scene_of, data):
    assert scene_of(data) is None


def test_jpeg_keeps_its_scene_when_metadata_is_added(scene_of):
    data = saved("jpeg")
    assert scene_of(data[:2] + b"\xff\xe1\0\x08Exif\0\0" + data[2:]) == SCENE


@pytest.mark.parametrize("block", [2, 3, 7])
def test_jpeg_markers_across_blocks(scene_of, monkeypatch, block):
    data = saved("jpeg")
    monkeypatch.setattr(jpeg, "_SCAN_BLOCK_BYTES", block)
    assert scene_of(data) == SCENE


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("scene", [SCENE, "z²"])
def test_png_text_rewritten_by_other_programs(scene_of, scene, compressed):
    info = PngImagePlugin.PngInfo()
    info.add_text("gpufractal", scene, zip=compressed)
    assert scene_of(saved_by_others("png", pnginfo=info)) == scene


def test_png_decompression_is_bounded(scene_of, monkeypatch):
    monkeypatch.setattr(png, "MAX_SCENE_BYTES", 1000)
    info = PngImagePlugin.PngInfo()
    info.add(b"iTXt", b"gpufractal\0\1\0\0\0" + zlib.compress(b" " * 5000))
    with pytest.raises(InputError, match="too long"):
        scene_of(saved_by_others("png", pnginfo=info))


@pytest.mark.parametrize("format", FORMATS)
def test_a_scene_too_long_to_read_is_not_written(scene_of, monkeypatch, format):
    data = saved(format, " " * 5000)
    monkeypatch.setattr(embedding, "MAX_SCENE_BYTES", 1000)
    with pytest.raises(InputError, match="scene is over"):
        scene_of(data)
    with pytest.raises(InputError, match="too long to save"):
        saved(format, " " * 5000)


def test_npz_loads_without_pickle_and_has_no_dates():
    arrays = {"smooth": np.array([[np.nan, 1.5], [2, 3]]).T, "roots": np.array([1j, -1j])}
    stream = io.BytesIO()
    write_npz(stream, arrays, SCENE)
    stream.seek(0)
    with np.load(stream, allow_pickle=False) as loaded:
        assert str(loaded["scene"]) == SCENE
        np.testing.assert_equal(dict(loaded), {**arrays, "scene": SCENE})
    with zipfile.ZipFile(stream) as archive:
        assert {member.date_time for member in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_a_repacked_npz_is_read_within_bounds(scene_of, monkeypatch):
    data = saved_by_others("npz", scene=SCENE, zeros=np.zeros(9999))
    assert scene_of(data) == SCENE
    monkeypatch.setattr(npz, "_MAX_INFLATED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        scene_of(data)


def test_an_npz_whose_scene_is_not_a_string(scene_of):
    with pytest.raises(InputError, match="no scene"):
        scene_of(saved_by_others("npz", scene=np.array({"a": 1})))
