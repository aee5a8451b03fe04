"""Frames as PNG files that say which animation they belong to.

The stamp is a comment in a frame's scene. So a folder needs no list of its contents, and frames
that were made on different machines can simply be copied together.
"""

import io
import re
from pathlib import Path

from gpufractal.formats.embedding import DamageError
from gpufractal.formats.pictures import write_picture
from gpufractal.formats.png import read_png_scene
from gpufractal.rendering.results import Picture

_STAMP = re.compile(rb"gpufractal\0{5}# Frame (\d+) of animation ([0-9a-f]{16})\n")
_HEAD_BYTES = 256


def frame_name(index: int, count: int) -> str:
    return f"frame-{index:0{max(5, len(str(count - 1)))}}.png"


def stamped_png(picture: Picture, index: int, animation: str) -> bytes:
    text = f"# Frame {index} of animation {animation}\n{picture.scene.to_toml()}"
    stream = io.BytesIO()
    write_picture(stream, "png", picture.scene.image.size, [picture.pixels], text)
    return stream.getvalue()


def read_stamp(path: Path) -> tuple[int, str] | None:
    """Return a frame's number and its animation's fingerprint; None for any other file."""
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        found = _STAMP.search(stream.read(_HEAD_BYTES))
    return (int(found[1]), found[2].decode()) if found else None


def is_intact(path: Path, index: int, animation: str) -> bool:
    try:
        if read_stamp(path) != (index, animation):
            return False
        with path.open("rb") as stream:
            read_png_scene(stream)
    except (DamageError, FileNotFoundError):
        return False
    return True
