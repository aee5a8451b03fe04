"""The comment in which another program keeps its parameters inside a picture."""

import re
from typing import BinaryIO

from gpufractal.formats.jpeg import read_jpeg_comment
from gpufractal.formats.png import read_png_scene

_LOCATION = re.compile(r'(?m)^(?:Re: |Zoom: |program *= *"fraktaler|location\.|\[location\])')


def foreign_comment(stream: BinaryIO) -> str | None:
    """Return the text that Kalles Fraktaler or Fraktaler 3 left in a PNG or a JPEG."""
    stream.seek(0)
    start = stream.read(3)
    stream.seek(0)
    text = None
    if start == b"\x89PN":
        text = read_png_scene(stream, b"Comment\0")
    elif start == b"\xff\xd8\xff":
        text = read_jpeg_comment(stream)
    if not (text and _LOCATION.search(text)):
        return None
    # A comment carries its own length, so it is whole even if its last line is left open.
    return text.replace("\r\n", "\n").strip("\0").removesuffix("\n") + "\n"
