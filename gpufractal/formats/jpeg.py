"""JPEG, encoded by Pillow, with the scene in APP15 segments."""

import io
import re
import struct
import zlib
from collections.abc import Iterable
from typing import BinaryIO

from gpufractal.formats.bands import Band, PictureHeader, whole_image
from gpufractal.formats.embedding import (
    DamageError,
    check_scene_length,
    read_exactly,
    seal,
    unseal,
)

_LABEL = b"gpufractal\0"
_PIECE_BYTES = 0xFFFF - 2 - len(_LABEL)
_APP0, _APP15, _COMMENT, _START_OF_SCAN, _END = 0xE0, 0xEF, 0xFE, 0xDA, 0xD9
# Within a scan, 0xFF before 0 is data, and before 0xD0 to 0xD7 a restart.
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7]")
_SCAN_BLOCK_BYTES = 1 << 16


def write_jpeg(stream: BinaryIO, header: PictureHeader, bands: Iterable[Band]) -> None:
    """Write checked 8-bit RGB bands."""
    encoded, dpi = io.BytesIO(), (header.dpi or 0,) * 2
    whole_image(header, bands).save(
        encoded, "JPEG", quality=95, subsampling=0, icc_profile=srgb_profile(), dpi=dpi
    )
    encoded.seek(0)
    sealed = seal(header.scene_text, _walk(encoded)[1])
    data = encoded.getbuffer()
    # The JFIF segment must stay first.
    header_end = 4 + int.from_bytes(data[4:6])
    stream.write(data[:header_end])
    for start in range(0, len(sealed), _PIECE_BYTES):
        body = _LABEL + sealed[start : start + _PIECE_BYTES]
        stream.write(struct.pack(">BBH", 0xFF, _APP15, 2 + len(body)) + body)
    stream.write(data[header_end:])


def read_jpeg_scene(stream: BinaryIO) -> str | None:
    """Check the file to its end, and return the scene if there is one."""
    sealed, image_crc = _walk(stream)
    return unseal(sealed, image_crc) if sealed else None


def read_jpeg_comment(stream: BinaryIO) -> str:
    """Join the comments that come before the pixels."""
    read_exactly(stream, 2)
    comment = bytearray()
    while (marker := _read_marker(stream)) not in (_END, _START_OF_SCAN):
        body = read_exactly(stream, max(int.from_bytes(read_exactly(stream, 2)) - 2, 0))
        comment += body * (marker == _COMMENT)
        check_scene_length(len(comment))
    return comment.decode("latin-1")


def _walk(stream: BinaryIO) -> tuple[bytes, int]:
    """Return the content of our segments, and a checksum of all but the metadata.

    Photo managers add metadata, which must not count as damage.
    """
    read_exactly(stream, 2)
    sealed = bytearray()
    crc = 0
    while (marker := _read_marker(stream)) != _END:
        length = int.from_bytes(read_exactly(stream, 2))
        if length < 2:
            raise DamageError("a segment has a wrong length")
        body = read_exactly(stream, length - 2)
        if marker == _APP15 and body.startswith(_LABEL):
            sealed += body[len(_LABEL) :]
            check_scene_length(len(sealed))
        elif not (_APP0 <= marker <= _APP15 or marker == _COMMENT):
            crc = zlib.crc32(struct.pack(">BH", marker, length) + body, crc)
        if marker == _START_OF_SCAN:
            crc = _pass_scan(stream, crc)
    return bytes(sealed), crc


def _read_marker(stream: BinaryIO) -> int:
    first, marker = read_exactly(stream, 2)
    if first != 0xFF:
        raise DamageError("a segment is out of place")
    while marker == 0xFF:
        (marker,) = read_exactly(stream, 1)
    return marker


def _pass_scan(stream: BinaryIO, crc: int) -> int:
    """Move to the marker that ends the coded pixels, adding them to the checksum."""
    while len(block := stream.read(_SCAN_BLOCK_BYTES)) > 1:
        marker = _MARKER.search(block)
        # The last byte may be the first half of a marker.
        end = marker.start() if marker else len(block) - 1
        crc = zlib.crc32(block[:end], crc)
        stream.seek(end - len(block), io.SEEK_CUR)
        if marker:
            return crc
    raise DamageError("it is truncated")


def srgb_profile() -> bytes | None:
    try:
        from PIL import ImageCms

        profile: bytes = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    except ImportError:
        return None  # Pillow was built without color management; viewers assume sRGB.
    # The profile is stamped with the present time, which would make every file differ.
    return profile[:24] + struct.pack(">6H", 2000, 1, 1, 0, 0, 0) + profile[36:]
