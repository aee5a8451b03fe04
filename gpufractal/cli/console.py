"""Printing where the encoding lacks most characters, as that of a pipe or a file on Windows."""

import codecs
import io
import sys
import unicodedata
from functools import partial

_APPROXIMATE, _ESCAPE = "gpufractal-approximate", "gpufractal-escape"


def print_any_text() -> None:
    """From now on, drop the accents that the output lacks, and escape other such characters."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=_APPROXIMATE)


def exact(name: str) -> str:
    """Escape a name's accents too, since without them it would pass for another name."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return name.encode(encoding, _ESCAPE).decode(encoding, "surrogateescape")


def _substitute(approximate: bool, error: UnicodeError) -> tuple[str | bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    character, end = error.object[error.start], error.start + 1
    if "\udc80" <= character <= "\udcff":  # stands for a byte of a file's name
        return character.encode("ascii", "surrogateescape"), end
    letter = unicodedata.normalize("NFD", character)[0]
    if approximate and letter.isascii() and letter.isalpha():
        return letter, end
    return ascii(character)[1:-1], end


codecs.register_error(_APPROXIMATE, partial(_substitute, True))
codecs.register_error(_ESCAPE, partial(_substitute, False))
