"""Outputs that would replace more than they hold."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from gpufractal.errors import InputError
from gpufractal.formats.foreign.readers import reader_for
from gpufractal.formats.paths import AnyPath, shown, with_entry
from gpufractal.formats.pictures import embedded_scene
from gpufractal.formats.presets import preset_files
from gpufractal.formats.text import MAX_TEXT_BYTES, read_text

# As our writers begin a flame and a location; those hold nothing that we do not read.
_WRITTEN_HERE = re.compile(
    r'version="gpufractal"|\nSmoothMethod: 0\nBailoutRadiusPreset: 3\nBailoutRadiusCustom: '
)


def spare_source(source: object, output: AnyPath) -> None:
    """Refuse to write over a source that is another program's, since we keep only a part of it."""
    if not isinstance(source, str | os.PathLike) or source in preset_files():
        return
    path = with_entry(source)[0]
    if _is_same(path, output):
        text = embedded_scene(path) or read_text(path)
        if reader_for(path, text) and not _WRITTEN_HERE.search(text):
            _refuse(output, "it is the source, and what we do not read of it would be lost")


def spare_palette(value: str, output: AnyPath) -> None:
    spare_file(with_entry(value)[0], output, "palette")


def spare_file(path: AnyPath, output: AnyPath, content: str) -> None:
    if _is_same(Path(path), output):
        _refuse(output, f"it is the {content}'s file")


def spare_pack(output: Path) -> None:
    """Refuse to put one flame in the place of several."""
    from gpufractal.formats.foreign.flam3.markup import pieces

    if not os.path.isfile(output):  # noqa: PTH113
        return
    is_pack = output.stat().st_size > MAX_TEXT_BYTES
    with suppress(InputError):  # what cannot be read is no pack
        is_pack = is_pack or len(list(islice(pieces(read_text(output)), 2))) > 1
    if is_pack:
        _refuse(output, "it holds several flames, and they would be lost")


def _is_same(path: Path, output: AnyPath) -> bool:
    return os.path.isfile(path) and os.path.isfile(output) and path.samefile(output)  # noqa: PTH113


def _refuse(output: AnyPath, cause: str) -> None:
    raise InputError(f"cannot write {shown(output)}: {cause}; choose another name")
