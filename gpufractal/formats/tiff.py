"""BigTIFF, streamed through tifffile, with the scene in a private tag."""

import io
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formats.bands import Band, PictureHeader
from gpufractal.formats.embedding import (
    BLOCK_BYTES,
    DamageError,
    check_scene_length,
    read_exactly,
    seal,
    unseal,
)
from gpufractal.formats.jpeg import srgb_profile
from gpufractal.formats.png import fast_compressor

_SIGNATURE = b"II+\0\x08\0\0\0"
_SCENE_TAG, _STRIP_OFFSETS, _STRIP_LENGTHS = 65_117, 273, 279
_ENTRY = struct.Struct("<HHQ8s")
_UNDEFINED = 7
_WIDTHS = {3: 2, 4: 4, _UNDEFINED: 1, 16: 8}  # in bytes, by the number of a tag's type


def write_tiff(stream: BinaryIO, header: PictureHeader, bands: Iterable[Band]) -> None:
    """Write checked bands as they come, in deflated strips."""
    import tifffile

    if not stream.seekable():
        raise InputError("a TIFF cannot be written to a pipe or a device; save as .png")
    (width, height), channels, bits, scene_text, dpi = header
    rows = min(height, max(1, BLOCK_BYTES // header.row_bytes))
    strip = np.empty((rows, width, channels), f"<u{bits // 8}")
    scene = seal(scene_text, 0)
    with tifffile.TiffWriter(stream, bigtiff=True, byteorder="<", ome=False) as writer:
        writer.write(
            _encoded_strips(bands, strip),
            shape=(height, width, channels),
            dtype=strip.dtype,
            photometric="rgb",
            planarconfig="contig",
            extrasamples=["unassalpha"] * (channels - 3) or None,
            rowsperstrip=rows,
            compression="adobe_deflate",
            predictor="horizontal",
            iccprofile=srgb_profile(),
            resolution=None if dpi is None else (dpi, dpi),
            resolutionunit=None if dpi is None else "inch",
            software="gpufractal",
            metadata=None,
            extratags=[(_SCENE_TAG, _UNDEFINED, len(scene), scene, True)],
        )


def _encoded_strips(bands: Iterable[Band], strip: Band) -> Iterator[bytes]:
    filled = 0
    for band in bands:
        while len(band):
            count = min(len(band), len(strip) - filled)
            strip[filled : filled + count] = band[:count]
            band, filled = band[count:], (filled + count) % len(strip)
            if not filled:
                yield _encoded(strip)
    if filled:
        yield _encoded(strip[:filled])


def _encoded(rows: Band) -> bytes:
    differences, compressor = rows.copy(), fast_compressor()
    differences[:, 1:] -= rows[:, :-1]
    return bytes(compressor.compress(differences.tobytes()) + compressor.flush())


def read_tiff_scene(stream: BinaryIO) -> str | None:
    """Return the scene if there is one. This needs no extra, and reads no pixels."""
    if read_exactly(stream, 8) != _SIGNATURE:
        return None
    directory = read_exactly(stream, 8)
    end = stream.seek(0, io.SEEK_END)

    def read_at(pointer: bytes, count: int) -> bytes:
        start = int.from_bytes(pointer, "little")
        if start + count > end:
            raise DamageError("it is truncated")
        stream.seek(start)
        return read_exactly(stream, count)

    count = min(int.from_bytes(read_at(directory, 8), "little"), 2**16)
    entries = _ENTRY.iter_unpack(read_exactly(stream, count * _ENTRY.size))
    tags = {tag: rest for tag, *rest in entries}

    def values(tag: int) -> Band:
        kind, count, place = tags.get(tag, (0, 0, b""))
        if kind not in _WIDTHS or not count:
            raise DamageError("a tag is wrong or missing")
        check_scene_length(length := count * _WIDTHS[kind])
        data = place[:length] if length <= len(place) else read_at(place, length)
        return np.frombuffer(data, f"<u{_WIDTHS[kind]}")

    if _SCENE_TAG not in tags:
        return None
    if int(values(_STRIP_OFFSETS)[-1]) + int(values(_STRIP_LENGTHS)[-1]) > end:
        raise DamageError("it is truncated")
    return unseal(values(_SCENE_TAG).tobytes(), 0)
