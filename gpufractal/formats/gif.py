"""Animated GIF, written as a stream: Pillow would hold every frame.

A frame paints only the pixels that changed, from a palette fitted to just those. So what stands
still cannot flicker, and takes no colors from what moves. Smooth areas are dithered.
"""

import io
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from gpufractal.formats.dithering import Floats, mixtures, thresholds
from gpufractal.formats.embedding import (
    DamageError,
    check_scene_length,
    decode_scene,
    encode_scene,
    read_exactly,
)
from gpufractal.formats.frame_format import Encoder, FrameFormat, Pixels, bounds, changed_pixels

_UNCHANGED = 255
"""The transparent index, and the number of colors left beside it."""
_EXTENSION, _IMAGE, _TRAILER = b"!", b",", b";"
_COMMENT = b"\xfe"
_SCENE_TAG = b"# gpufractal\n"
_REPEAT_FOREVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
_TABLE_OF_256 = 0x87
_KEEP_WITH_TRANSPARENCY, _KEEP = 0x05, 0x04
_REFINEMENTS = 4
_MOST_FITTED = 1 << 14
# Larger products are shared among threads, which on a busy machine is many times slower.
_COLORS_AT_ONCE = 256


class GifEncoder(Encoder):
    def __init__(self, frame_format: FrameFormat) -> None:
        super().__init__(frame_format)
        self._source: Pixels = np.zeros((*frame_format.size[::-1], 3), np.uint8)
        self._shown = self._source.copy()
        self._frames: list[bytes] = []

    def add(self, index: int, pixels: Pixels) -> None:
        painted = changed_pixels(self._source, pixels) | (index == 0)
        palette, choices, wanted = _quantized(pixels[painted], thresholds(pixels)[painted])
        if index:
            # Or a slow change would flicker between the colors of successive palettes.
            nearer = _error(palette[choices], wanted) < _error(self._shown[painted], wanted)
            painted[painted.copy()] = nearer
            choices = choices[nearer]
        self._shown[painted] = palette[choices]
        self._source = pixels
        indices = np.full(painted.shape, _UNCHANGED, np.uint8)
        indices[painted] = choices
        rows, columns = bounds(painted)
        patch = indices[rows, columns]
        flags = _KEEP_WITH_TRANSPARENCY if index else _KEEP
        delay = self.frame_format.ticks(index, 100)
        self._frames += [
            struct.pack("<3sBHBx", b"!\xf9\x04", flags, delay, _UNCHANGED),
            struct.pack(
                "<c4HB", _IMAGE, columns.start, rows.start, *patch.shape[::-1], _TABLE_OF_256
            ),
            palette.tobytes().ljust(768, b"\0"),
            _compressed(patch),
        ]

    def cut(self) -> bytes:
        frames, self._frames = self._frames, []
        return b"".join(frames)

    def state(self) -> bytes:
        return self._source.tobytes() + self._shown.tobytes()

    def restore(self, state: bytes) -> None:
        self._source, self._shown = np.frombuffer(state, np.uint8).reshape(2, *self._shown.shape)
        self._shown = self._shown.copy()

    def join(self, stream: BinaryIO, segments: Sequence[Path], scene_text: str) -> None:
        stream.write(
            struct.pack("<6sHHBxx", b"GIF89a", *self.frame_format.size, 0x70) + _REPEAT_FOREVER
        )
        comment = _SCENE_TAG + encode_scene(scene_text)
        stream.write(_EXTENSION + _COMMENT)
        for start in range(0, len(comment), 255):
            block = comment[start : start + 255]
            stream.write(bytes([len(block)]) + block)
        stream.write(b"\0")
        for segment in segments:
            stream.write(segment.read_bytes())
        stream.write(_TRAILER)


def read_gif_scene(stream: BinaryIO) -> str | None:
    """Return the scene if there is one ahead of the first frame."""
    _skip_color_table(stream, read_exactly(stream, 13)[10])
    while (kind := read_exactly(stream, 1)) == _EXTENSION:
        label, content = read_exactly(stream, 1), bytearray()
        for block in _blocks(stream):
            content += block
            check_scene_length(len(content))
        if label == _COMMENT and content.startswith(_SCENE_TAG):
            return decode_scene(bytes(content[len(_SCENE_TAG) :]))
    if kind != _IMAGE:
        raise DamageError("it has no pixels")
    return None


def _blocks(stream: BinaryIO) -> Iterator[bytes]:
    while length := read_exactly(stream, 1)[0]:
        yield read_exactly(stream, length)


def _skip_color_table(stream: BinaryIO, flags: int) -> None:
    if flags & 0x80:
        read_exactly(stream, 6 << (flags & 7))


def _compressed(indices: Pixels) -> bytes:
    """Return the LZW data, cut out of the one-frame file that Pillow makes of it."""
    from PIL import Image

    image, file = Image.fromarray(indices), io.BytesIO()
    image.putpalette(bytes(level for level in range(256) for _ in "rgb"))
    image.save(file, "GIF", optimize=False, interlace=False)
    file.seek(0)
    _skip_color_table(file, read_exactly(file, 13)[10])
    while read_exactly(file, 1) == _EXTENSION:
        read_exactly(file, 1)
        list(_blocks(file))
    _skip_color_table(file, read_exactly(file, 9)[8])
    return file.read().removesuffix(_TRAILER)


def _error(shown: Pixels, wanted: Floats) -> Floats:
    difference = shown - wanted
    error: Floats = np.einsum("ij,ij->i", difference, difference)
    return error


def _quantized(colors: Pixels, limits: Floats) -> tuple[Pixels, Pixels, Floats]:
    """Return a palette for rows of colors, each row's place in it, and its color as dithered."""
    packed = colors[:, 0].astype(np.uint32) << 16 | colors[:, 1].astype(np.uint32) << 8
    codes, places, counts = np.unique(
        packed | colors[:, 2], return_inverse=True, return_counts=True
    )
    distinct = (codes[:, None] >> np.array([16, 8, 0], np.uint32)).astype(np.uint8)
    if len(distinct) <= _UNCHANGED:
        return distinct, places.astype(np.uint8), colors.astype(np.float32)
    palette = _fitted_palette(distinct, counts)
    darker, lighter, shares = mixtures(distinct, _nearest(distinct, palette), palette)
    steps = palette[lighter].astype(np.float32) - palette[darker]
    choices = np.where(limits < shares[places], lighter[places], darker[places])
    return palette, choices, colors.astype(np.float32) + (0.5 - limits[:, None]) * steps[places]


def _fitted_palette(distinct: Pixels, counts: NDArray[np.intp]) -> Pixels:
    """Median cut, then k-means: wide areas weigh most, yet rare highlights keep a color."""
    from PIL import Image

    weights = np.cumsum(np.sqrt(counts))
    quantiles = np.linspace(0, weights[-1], min(2 * len(distinct), _MOST_FITTED))
    sample = distinct[np.searchsorted(weights, quantiles)]
    cut = Image.fromarray(sample[None]).quantize(_UNCHANGED, Image.Quantize.MEDIANCUT)
    palette = np.array(cut.getpalette(), np.uint8).reshape(-1, 3)[:_UNCHANGED]
    for _ in range(_REFINEMENTS):
        places = _nearest(sample, palette)
        members = np.bincount(places, minlength=len(palette))
        sums = np.stack([np.bincount(places, part, len(palette)) for part in sample.T], axis=1)
        palette[members > 0] = np.rint(sums[members > 0] / members[members > 0, None])
    # A flat background stays exact.
    commonest = distinct[[counts.argmax()]]
    palette[_nearest(commonest, palette)] = commonest
    return palette


def _nearest(colors: Pixels, palette: Pixels) -> Pixels:
    # Every sum is a whole number below 2**24, so single precision is exact in any order.
    entries = palette.astype(np.float32)
    lengths = (entries * entries).sum(axis=1)
    places = np.empty(len(colors), np.uint8)
    for start in range(0, len(colors), _COLORS_AT_ONCE):
        part = colors[start : start + _COLORS_AT_ONCE].astype(np.float32)
        places[start : start + _COLORS_AT_ONCE] = (lengths - part @ (2 * entries.T)).argmin(axis=1)
    return places
