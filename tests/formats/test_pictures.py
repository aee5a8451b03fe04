import io
import struct
import sys
import tracemalloc
import zlib
from itertools import repeat
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms, JpegImagePlugin

from gpufractal.errors import InputError
from gpufractal.formats.pictures import check_picture, embedded_scene, picture_format, write_picture

SCENE = 'formula = "z² − c"\n'


def noise(height, width, channels=3, dtype=np.uint8):
    top = np.iinfo(dtype).max
    return np.random.default_rng(0).integers(0, top + 1, (height, width, channels), dtype)


def encode(format, pixels, cuts=()):
    stream = io.BytesIO()
    write_picture(stream, format, pixels.shape[1::-1], np.split(pixels, sorted(cuts)), SCENE)
    return stream.getvalue()


def decode_png(data):
    """Follows the specification byte by byte, since Pillow drops the low 8 of 16 bits."""
    chunks = {}
    position = 8
    while position < len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        body, crc = struct.unpack_from(f">{length}sI", data, position + 8)
        assert crc == zlib.crc32(kind + body)
        chunks[kind] = chunks.get(kind, b"") + body
        position += length + 12
    assert list(chunks) == [b"IHDR", b"sRGB", b"iTXt", b"IDAT", b"IEND"]
    width, height, bits, color_type = struct.unpack(">IIBB", chunks[b"IHDR"][:10])
    step = {2: 3, 6: 4}[color_type] * bits // 8
    filtered = io.BytesIO(zlib.decompress(chunks[b"IDAT"]))
    rows = [bytes(width * step)]
    for _ in range(height):
        method, *differences = filtered.read(1 + width * step)
        row = bytearray(step)
        for difference, above in zip(differences, rows[-1], strict=True):
            left = row[-step]
            row.append((difference + (0, left, above, (left + above) // 2)[method]) % 256)
        rows.append(row[step:])
    assert not filtered.read()
    return np.frombuffer(b"".join(rows[1:]), f">u{bits // 8}").reshape(height, width, -1)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.integers(1, 12),
    st.integers(1, 12),
    st.sampled_from([3, 4]),
    st.sampled_from([np.uint8, np.uint16]),
    st.lists(st.integers(0, 12), max_size=4),
)
def test_png_round_trips(height, width, channels, dtype, cuts):
    pixels = noise(height, width, channels, dtype)[::-1, ::-1]
    assert np.array_equal(decode_png(encode("png", pixels, cuts)), pixels)


@pytest.mark.parametrize("isal", [True, False])
@pytest.mark.parametrize("shape", [(500, 400), (3, 100_000)])
def test_png_bytes_do_not_depend_on_the_bands(monkeypatch, isal, shape):
    if not isal:
        monkeypatch.setitem(sys.modules, "isal", None)
    pixels = noise(*shape) // 128
    data = encode("png", pixels)
    assert encode("png", pixels, [1, 2, 218, 301]) == data
    assert len(data) < pixels.size / 2
    image = Image.open(io.BytesIO(data))
    assert image.info["gpufractal"] == SCENE
    assert np.array_equal(image, pixels)


@pytest.mark.parametrize("format", ["png", "webp"])
def test_a_band_may_be_overwritten_by_the_next(format):
    pixels = noise(5, 4)

    def bands():
        buffer = np.empty_like(pixels[:1])
        for row in pixels:
            buffer[0] = row
            yield buffer

    stream = io.BytesIO()
    write_picture(stream, format, (4, 5), bands(), "")
    assert np.array_equal(Image.open(stream), pixels)


def test_png_is_written_and_checked_in_bounded_memory(tmp_path):
    band = noise(100, 2000)
    tracemalloc.start()
    try:
        with (tmp_path / "a").open("wb") as stream:
            write_picture(stream, "png", (2000, 3000), repeat(band, 30), SCENE)
        assert embedded_scene(tmp_path / "a") == SCENE
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < (tmp_path / "a").stat().st_size / 4


@pytest.mark.parametrize("channels", [3, 4])
def test_webp_is_exact_even_where_transparent(channels):
    pixels = noise(21, 30, channels)
    pixels[:5, :, 3:] = 0
    assert np.array_equal(Image.open(io.BytesIO(encode("webp", pixels, [7]))), pixels)


def test_jpeg_is_close_unsubsampled_and_tagged():
    pixels = noise(21, 30)
    image = Image.open(io.BytesIO(encode("jpeg", pixels, [7])))
    assert np.abs(np.asarray(image, float) - pixels).mean() < 5
    assert JpegImagePlugin.get_sampling(image) == 0
    profile = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
    assert "sRGB" in ImageCms.getProfileDescription(profile)
    assert image.info["icc_profile"][24:26] == (2000).to_bytes(2)


@pytest.mark.parametrize(
    "bands",
    [
        [],
        [noise(1, 4)],
        [noise(2, 4), noise(1, 4)],
        [noise(2, 5)],
        [noise(1, 4), noise(1, 4, 4)],
        [noise(2, 4).astype(np.int16)],
    ],
)
def test_bands_must_fill_the_picture(bands):
    with pytest.raises(ValueError, match="band"):
        write_picture(io.BytesIO(), "png", (4, 2), bands, "")


@pytest.mark.parametrize(
    ("name", "format"),
    [("png", "png"), (".JPG", "jpeg"), ("a.png/b.jpeg", "jpeg"), (Path("a.b.WebP"), "webp")],
)
def test_format_names(name, format):
    assert picture_format(name) == format


@pytest.mark.parametrize("name", ["a.gif", "", "a/png", "a.png/b", Path("png"), "a.npz"])
def test_unknown_formats(name):
    with pytest.raises(InputError, match=r"\.png, \.jpg, \.jpeg, \.webp.*\.npz"):
        picture_format(name)


@pytest.mark.parametrize(
    ("format", "size", "channels", "bits", "message"),
    [
        ("jpeg", (9, 9), 3, 16, "16 bits"),
        ("jpeg", (9, 9), 4, 8, "transparency"),
        ("jpeg", (65_501, 1), 3, 8, "65,500"),
        ("jpeg", (20_000, 20_000), 3, 8, "250,000,000"),
        ("webp", (9, 9), 4, 16, "16 bits"),
        ("webp", (1, 16_384), 3, 8, "16,383"),
        ("webp", (9000, 9000), 3, 8, "70,000,000"),
    ],
)
def test_what_only_png_can_hold(format, size, channels, bits, message):
    check_picture("png", size, channels, bits)
    with pytest.raises(InputError, match=rf"{message}.*\.png"):
        check_picture(format, size, channels, bits)


@pytest.mark.parametrize(("format", "side"), [("jpeg", 65_500), ("webp", 16_383)])
def test_the_longest_sides_work(format, side):
    assert Image.open(io.BytesIO(encode(format, noise(1, side)))).size == (side, 1)


def test_writing_checks_the_format_too():
    with pytest.raises(InputError, match="transparency"):
        encode("jpeg", noise(2, 2, 4))
