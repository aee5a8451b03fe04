"""Text files, in whatever encoding an editor or an old program left them."""

import codecs
import os
import re
from contextlib import suppress

from gpufractal.errors import InputError, read_as
from gpufractal.formats.paths import AnyPath, open_input, shown

MAX_TEXT_BYTES = 16 << 20

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CTRL_Z = "\x1a"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NOT_TEXT = "the content is not text; give a text file, saved as UTF-8"


def read_text(path: AnyPath, limit: int = MAX_TEXT_BYTES) -> str:
    """Return the decoded content of a file of at most `limit` bytes."""
    with open_input(path) as stream:
        # Pipes and devices report no size, so the read is bounded too.
        too_large = os.fstat(stream.fileno()).st_size > limit
        data = b"" if too_large else stream.read(limit + 1)
    if too_large or len(data) > limit:
        raise InputError(
            f"cannot read {shown(path)}: it is larger than {limit:,} bytes; "
            "check that it is the right file"
        )
    return read_as(f"cannot read {shown(path)}", decode_text, data)


def has_crlf(path: AnyPath) -> bool:
    """Whether a file's lines end as Windows programs end them."""
    if not os.path.isfile(path):  # noqa: PTH113
        return False
    with open_input(path) as stream:
        return stream.readline(MAX_TEXT_BYTES).endswith(b"\r\n")


def decode_text(data: bytes) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252. Lines come out ending in a line feed."""
    encoding = _wide_encoding(data)
    text = _decode_wide(data, encoding) if encoding else _decode_narrow(data)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # DOS ends a file with Ctrl-Z, sometimes followed by padding.
    end = text.find(_CTRL_Z, len(text.rstrip(_CTRL_Z + "\0\n ")))
    text = text if end < 0 else text[:end]
    # Old files have the odd control character in a comment; binary data is full of them.
    sample = text[:65536]
    if "\0" in text or len(_CONTROL.findall(sample)) > 1 + len(sample) // 50:
        raise InputError(_NOT_TEXT)
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero high bytes of its ASCII characters.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) > min(len(data), 4096) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_wide(data: bytes, encoding: str) -> str:
    if len(data) % 2:
        data = data.removesuffix(_CTRL_Z.encode())
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(_NOT_TEXT) from None


def _decode_narrow(data: bytes) -> str:
    data = data.removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    return data.decode("latin-1")
