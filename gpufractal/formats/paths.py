"""Opening the files that users name, and naming them in messages."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path
from typing import BinaryIO

from gpufractal.errors import FractalError, InputError

AnyPath = str | os.PathLike[str]
_LONGEST_NUMBERED = 245  # bytes of a name, which leaves room for a number


def shown(path: AnyPath) -> str:
    """Quote a path for a message. A very long one keeps its end, where the file's name is."""
    name = os.fspath(path)
    name = name if len(name) <= 200 else "..." + name[-197:]
    # repr() would double the backslashes of every Windows path.
    return f"'{name}'" if name.isprintable() else repr(name)


@contextmanager
def open_input(path: AnyPath) -> Iterator[BinaryIO]:
    """Open a file to read. A failure, then or while reading, is an InputError."""
    prefix = f"cannot read {shown(path)}"
    if "\0" in os.fspath(path):
        raise InputError(f"{prefix}: it is not a file name; check the name")
    try:
        if Path(path).is_dir():
            raise InputError(f"{prefix}: it is a folder; name a file in it")
        with Path(path).open("rb") as stream:
            yield stream
    except FractalError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{prefix}: there is no such file; check the name") from None
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(f"{prefix}: {cause}; check its name and permissions") from error


@contextmanager
def within(path: AnyPath) -> Iterator[None]:
    """Name the file in the errors about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{shown(path)}: {error}") from None


def unused_paths(path: Path) -> Iterator[Path]:
    """Yield `path` and then its numbered forms, but none that exists. Nothing is reserved."""
    stem = path.stem
    while len(os.fsencode(stem + path.suffix)) > _LONGEST_NUMBERED and stem[1:]:
        stem = stem[:-1]
    numbered = (path.with_stem(f"{stem}-{number}") for number in count(2))
    return (each for each in chain([path], numbered) if not os.path.lexists(each))


def with_entry(source: AnyPath) -> tuple[Path, str | None]:
    """Split FILE:ENTRY. Either part may hold colons too, so the file that exists decides."""
    text = os.fspath(source)
    if not os.path.lexists(text):
        colons = [index for index, character in enumerate(text[:4096]) if character == ":"]
        for index in colons[:16]:
            if os.path.isfile(text[:index]):  # noqa: PTH113, since Path's form can raise
                return Path(text[:index]), text[index + 1 :] or None
    return Path(text), None
