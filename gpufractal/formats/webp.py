"""Lossless WebP, encoded by Pillow, with the scene in a chunk of our own."""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

from gpufractal.formats.bands import Band, PictureHeader, whole_image
from gpufractal.formats.embedding import (
    DamageError,
    check_scene_length,
    read_blocks,
    read_exactly,
    seal,
    unseal,
)
from gpufractal.waiting import aside

if TYPE_CHECKING:
    from PIL.Image import Image

SCENE_CHUNK = b"GPUF"
HEADER_CHUNK = b"VP8X"
LOSSLESS_CHUNK = b"VP8L"
# The same bit in the fifth byte of the lossless data and in the extended header's flags.
HAS_ALPHA = 0x10
# Photo managers add metadata, which must not count as damage.
_HAS_METADATA = 0x2C


def write_webp(stream: BinaryIO, header: PictureHeader, bands: Iterable[Band]) -> None:
    """Write checked 8-bit bands. An untagged WebP is sRGB by definition."""
    pixels = aside(partial(lossless_data, whole_image(header, bands)))
    # Only the extended format may hold chunks of other kinds.
    extended = extended_header(pixels[4] & HAS_ALPHA, header.size)
    sealed = seal(header.scene_text, zlib.crc32(pixels, zlib.crc32(extended)))
    parts = chunk(HEADER_CHUNK, extended), chunk(LOSSLESS_CHUNK, pixels), chunk(SCENE_CHUNK, sealed)
    stream.write(struct.pack("<4sI4s", b"RIFF", 4 + sum(map(len, parts)), b"WEBP"))
    stream.writelines(parts)


def chunk(kind: bytes, data: bytes) -> bytes:
    return b"".join((struct.pack("<4sI", kind, len(data)), data, bytes(len(data) % 2)))


def triples(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)


def extended_header(flags: int, size: tuple[int, int]) -> bytes:
    return bytes([flags, 0, 0, 0]) + triples(size[0] - 1, size[1] - 1)


def lossless_data(image: "Image") -> bytes:
    """Return the content of the image's lossless chunk."""
    encoded = io.BytesIO()
    # In lossless mode, quality and method only trade time for size.
    image.save(encoded, "WEBP", lossless=True, exact=True, quality=25, method=1)
    encoded.seek(0)
    return next(encoded.read(length) for kind, length in _chunks(encoded) if kind == LOSSLESS_CHUNK)


def read_webp_scene(stream: BinaryIO) -> str | None:
    """Check the file to its end, and return the scene if there is one."""
    sealed = None
    crc = 0
    for kind, length in _chunks(stream):
        if kind == SCENE_CHUNK:
            check_scene_length(length)
            sealed = read_exactly(stream, length)
        elif kind == HEADER_CHUNK:
            header = read_exactly(stream, 10)
            crc = zlib.crc32(bytes([header[0] & ~_HAS_METADATA]) + header[1:], crc)
        elif kind == LOSSLESS_CHUNK:
            for block in read_blocks(stream, length):
                crc = zlib.crc32(block, crc)
    return None if sealed is None else unseal(sealed, crc)


def _chunks(stream: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Yield each chunk's kind and length, with the stream at its content."""
    end = 8 + int.from_bytes(read_exactly(stream, 8)[4:], "little")
    if stream.seek(0, io.SEEK_END) < end:
        raise DamageError("it is truncated")
    position = 12
    while position < end:
        stream.seek(position)
        kind, length = struct.unpack("<4sI", read_exactly(stream, 8))
        position += 8 + length + length % 2
        if position > end:
            raise DamageError("a chunk has a wrong length")
        yield kind, length
