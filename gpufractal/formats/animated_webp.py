"""Lossless animated WebP, written as a stream: Pillow would hold every frame."""

import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from gpufractal.errors import InputError
from gpufractal.formats import webp
from gpufractal.formats.embedding import seal
from gpufractal.formats.frame_format import Encoder, FrameFormat, Pixels, bounds, changed_pixels

MAX_BYTES = 2**32 - 10
_IS_ANIMATED = 0x02
_REPLACES_PIXELS = b"\x02"


class WebpEncoder(Encoder):
    def __init__(self, frame_format: FrameFormat) -> None:
        super().__init__(frame_format)
        self._previous: Pixels | None = None
        self._frames: list[bytes] = []

    def add(self, index: int, pixels: Pixels) -> None:
        from PIL import Image

        left, top, patch = 0, 0, pixels
        if self._previous is not None:
            rows, columns = bounds(changed_pixels(self._previous, pixels))
            left, top = columns.start // 2, rows.start // 2  # The format counts them in pairs.
            patch = pixels[2 * top : rows.stop, 2 * left : columns.stop]
        self._previous = pixels
        height, width = patch.shape[:2]
        header = webp.triples(
            left, top, width - 1, height - 1, self.frame_format.ticks(index, 1000)
        )
        data = webp.chunk(webp.LOSSLESS_CHUNK, webp.lossless_data(Image.fromarray(patch)))
        self._frames.append(webp.chunk(b"ANMF", header + _REPLACES_PIXELS + data))

    def cut(self) -> bytes:
        frames, self._frames, self._previous = self._frames, [], None
        return b"".join(frames)

    def join(self, stream: BinaryIO, segments: Sequence[Path], scene_text: str) -> None:
        flags = _IS_ANIMATED | (webp.HAS_ALPHA if self.frame_format.channels == 4 else 0)
        header = webp.extended_header(flags, self.frame_format.size)
        # A clear background, and no end to the repeats.
        start = b"WEBP" + webp.chunk(webp.HEADER_CHUNK, header) + webp.chunk(b"ANIM", bytes(6))
        end = webp.chunk(webp.SCENE_CHUNK, seal(scene_text, zlib.crc32(header)))
        total = len(start) + sum(segment.stat().st_size for segment in segments) + len(end)
        if total > MAX_BYTES:
            raise InputError(
                "the animation is larger than the 4 GiB that WebP allows; "
                "make it shorter or smaller, or save a video"
            )
        stream.write(struct.pack("<4sI", b"RIFF", total) + start)
        for segment in segments:
            stream.write(segment.read_bytes())
        stream.write(end)
