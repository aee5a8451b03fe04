"""Raw fields as a NumPy archive, with the scene as the string "scene"."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from gpufractal.formats.embedding import (
    BLOCK_BYTES,
    DamageError,
    check_scene_length,
    decode_scene,
    encode_scene,
)

_SCENE_MEMBER = "scene.npy"
# Matched rather than loaded: NumPy would allocate whatever shape a header claims.
_STRING_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00..\{'descr': '<U\d+', 'fortran_order': False, 'shape': \(\), \} *\n",
    re.DOTALL,
)
# We do not compress, but someone may have repacked the archive.
_MAX_INFLATED_BYTES = 1 << 30
_UNIX = 3


def write_npz(stream: BinaryIO, arrays: Mapping[str, NDArray[Any]], scene_text: str) -> None:
    """Write an uncompressed archive that `numpy.load` reads without pickle."""
    if "scene" in arrays:
        raise ValueError("the name 'scene' is taken by the scene")
    encode_scene(scene_text)
    with zipfile.ZipFile(stream, "w") as archive:
        for name, array in {**arrays, "scene": np.array(scene_text, "<U")}.items():
            # Neither the time nor the system may show in the bytes.
            member = zipfile.ZipInfo(f"{name}.npy", date_time=(1980, 1, 1, 0, 0, 0))
            member.create_system = _UNIX
            member.external_attr = 0o644 << 16
            with archive.open(member, "w", force_zip64=True) as content:
                np.lib.format.write_array(content, np.asarray(array), allow_pickle=False)


def read_npz_scene(stream: BinaryIO) -> str | None:
    """Return the scene if there is one, having checked every member."""
    file_bytes = stream.seek(0, io.SEEK_END)
    try:
        with zipfile.ZipFile(stream) as archive:
            if _SCENE_MEMBER not in archive.namelist():
                return None
            scene_bytes = archive.getinfo(_SCENE_MEMBER).file_size
            check_scene_length(scene_bytes // 4)
            _check_members(archive, file_bytes)
            with archive.open(_SCENE_MEMBER) as content:
                data = content.read(scene_bytes)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        OverflowError,
        RuntimeError,
        ValueError,
    ):
        raise DamageError("it is truncated, or a checksum is wrong") from None
    header = _STRING_HEADER.match(data)
    return decode_scene(data[header.end() :], "utf-32-le").rstrip("\0") if header else None


def _check_members(archive: zipfile.ZipFile, file_bytes: int) -> None:
    members = archive.infolist()
    if sum(member.file_size for member in members) > file_bytes + _MAX_INFLATED_BYTES:
        raise DamageError(f"it unpacks to over {_MAX_INFLATED_BYTES >> 30} GiB more than its size")
    for member in members:
        # zipfile puts no bound on the memory that the other methods take.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DamageError("it is compressed in a way that NumPy does not use")
        with archive.open(member) as content:
            while content.read(BLOCK_BYTES):
                pass
