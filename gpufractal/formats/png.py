"""PNG, written as a stream: Pillow needs the whole picture, and has no 16-bit color."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np

from gpufractal.formats.bands import Band, PictureHeader
from gpufractal.formats.embedding import (
    MAX_SCENE_BYTES,
    DamageError,
    check_scene_length,
    decode_scene,
    encode_scene,
    read_blocks,
    read_exactly,
)

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_KEYWORD = b"gpufractal\0"
_COLOR_TYPES = {3: 2, 4: 6}
_FILTER_UP = 2
# Small enough to stay in the processor's cache from filtering to compression.
_BATCH_BYTES = 1 << 18


def write_png(stream: BinaryIO, header: PictureHeader, bands: Iterable[Band]) -> None:
    """Write checked bands as they come, with the scene ahead of the pixels."""
    scene = encode_scene(header.scene_text)
    stream.write(_SIGNATURE)
    layout = struct.pack(">IIBBxxx", *header.size, header.bits, _COLOR_TYPES[header.channels])
    _write_chunk(stream, b"IHDR", layout)
    _write_chunk(stream, b"sRGB", b"\0")
    if header.dpi is not None:
        in_meter = round(header.dpi / 0.0254)
        _write_chunk(stream, b"pHYs", struct.pack(">IIB", in_meter, in_meter, 1))
    # Not compressed, no language, no translated keyword.
    _write_chunk(stream, b"iTXt", _KEYWORD + bytes(4) + scene)
    compressor = fast_compressor()
    for batch in _filtered_batches(bands, header.row_bytes):
        if data := compressor.compress(batch):
            _write_chunk(stream, b"IDAT", data)
    _write_chunk(stream, b"IDAT", compressor.flush())
    _write_chunk(stream, b"IEND", b"")


def read_png_scene(stream: BinaryIO, keyword: bytes = _KEYWORD) -> str | None:
    """Check every chunk, and return the text under `keyword` if there is one."""
    if read_exactly(stream, len(_SIGNATURE)) != _SIGNATURE:
        raise DamageError("its signature is wrong")
    scene = None
    has_pixels = False
    kind = b""
    while kind != b"IEND":
        length, kind = struct.unpack(">I4s", read_exactly(stream, 8))
        start = read_exactly(stream, min(length, len(keyword)))
        is_scene = scene is None and kind in (b"iTXt", b"tEXt", b"zTXt") and start == keyword
        if is_scene:
            check_scene_length(length)
        crc = zlib.crc32(kind + start)
        kept = []
        for block in read_blocks(stream, length - len(start)):
            crc = zlib.crc32(block, crc)
            if is_scene:
                kept.append(block)
        if read_exactly(stream, 4) != crc.to_bytes(4):
            raise DamageError("a checksum is wrong")
        if is_scene:
            scene = _chunk_text(kind, b"".join(kept))
        has_pixels |= kind == b"IDAT"
    if not has_pixels:
        raise DamageError("it has no pixels")
    return scene


def fast_compressor() -> Any:
    try:
        from isal import isal_zlib
    except ImportError:
        return zlib.compressobj(1)
    # Levels 1 and 2 let a memory address into their hash table: about one run in 5,000 differs.
    return isal_zlib.compressobj(3)


def _filtered_batches(bands: Iterable[Band], row_bytes: int) -> Iterator[memoryview]:
    """Yield rows less the row above, in a buffer that the next batch reuses.

    A compressor's output depends on how its input is cut, so the cuts ignore the bands.
    """
    batch = np.empty((max(1, _BATCH_BYTES // row_bytes), 1 + row_bytes), np.uint8)
    batch[:, 0] = _FILTER_UP
    above = np.zeros(row_bytes, np.uint8)
    filled = 0
    for band in bands:
        while len(band):
            count = min(len(band), len(batch) - filled)
            big_endian = np.ascontiguousarray(band[:count], band.dtype.newbyteorder(">"))
            rows = big_endian.reshape(count, -1).view(np.uint8)
            np.subtract(rows[0], above, out=batch[filled, 1:])
            np.subtract(rows[1:], rows[:-1], out=batch[filled + 1 : filled + count, 1:])
            above[:] = rows[-1]
            band = band[count:]
            filled = (filled + count) % len(batch)
            if not filled:
                yield batch.ravel().data
    if filled:
        yield batch[:filled].ravel().data


def _write_chunk(stream: BinaryIO, kind: bytes, data: bytes) -> None:
    stream.write(len(data).to_bytes(4) + kind)
    stream.write(data)
    stream.write(zlib.crc32(data, zlib.crc32(kind)).to_bytes(4))


def _chunk_text(kind: bytes, body: bytes) -> str:
    """Decode what follows the keyword. Optimizers turn our iTXt into any kind of text chunk."""
    if kind != b"iTXt":
        return decode_scene(body if kind == b"tEXt" else _inflate(body[1:]), "latin-1")
    parts = body[2:].split(b"\0", 2)
    if len(parts) < 3:
        raise DamageError("its scene is incomplete")
    return decode_scene(_inflate(parts[2]) if body[0] else parts[2])


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(data, MAX_SCENE_BYTES + 1)
    except zlib.error:
        raise DamageError("its scene cannot be decompressed") from None
    if not inflater.eof:
        raise DamageError("its scene is incomplete or too long")
    return text
