"""What the formats share in carrying a scene, and in checking a file that carries one."""

import zlib
from collections.abc import Iterator
from typing import BinaryIO

from gpufractal.errors import InputError

MAX_SCENE_BYTES = 64 << 20
BLOCK_BYTES = 1 << 20


class DamageError(Exception):
    """A reader found a fault. The message continues "the file is damaged: ..."."""


def encode_scene(text: str) -> bytes:
    """Return the scene as UTF-8, unless it is more than we would read back."""
    data = text.encode()
    if len(data) > MAX_SCENE_BYTES:
        raise InputError(
            f"the scene is over {MAX_SCENE_BYTES >> 20} MiB, too long to save in a file; shorten it"
        )
    return data


def decode_scene(data: bytes, encoding: str = "utf-8") -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise DamageError("its scene is not text") from None


def check_scene_length(length: int) -> None:
    """Call before holding `length` bytes of scene and their few bytes of header."""
    if length > MAX_SCENE_BYTES + 1024:
        raise DamageError(f"its scene is over {MAX_SCENE_BYTES >> 20} MiB")


def seal(scene_text: str, image_crc: int) -> bytes:
    """Prefix the scene with a checksum of image and scene, for formats that have none."""
    scene = encode_scene(scene_text)
    return zlib.crc32(scene, image_crc).to_bytes(4) + scene


def unseal(sealed: bytes, image_crc: int) -> str:
    scene = sealed[4:]
    if zlib.crc32(scene, image_crc).to_bytes(4) != sealed[:4]:
        raise DamageError("its content has changed since it was saved")
    return decode_scene(scene)


def read_exactly(stream: BinaryIO, count: int) -> bytes:
    data = stream.read(count)
    if len(data) < count:
        raise DamageError("it is truncated")
    return data


def read_blocks(stream: BinaryIO, count: int) -> Iterator[bytes]:
    """Yield the next `count` bytes, a bounded piece at a time."""
    for start in range(0, count, BLOCK_BYTES):
        yield read_exactly(stream, min(BLOCK_BYTES, count - start))
