"""From any source to a scene."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.formats.foreign.entries import Entry, Imported, index_of, warn_of_losses
from gpufractal.formats.foreign.readers import reader_for
from gpufractal.formats.foreign.search_path import PASTED, SearchPath, searching
from gpufractal.formats.foreign.unsupported import refuse_binary, refuse_unsupported
from gpufractal.formats.palettes.files import (
    PaletteAsSourceError,
    is_palette_text,
    is_strip,
    ramps_in,
)
from gpufractal.formats.palettes.ramp import NamedRamp
from gpufractal.formats.paths import with_entry, within
from gpufractal.formats.pictures import embedded_scene
from gpufractal.formats.presets import preset_files, preset_named
from gpufractal.formats.svg import svg_scene
from gpufractal.formats.text import MAX_TEXT_BYTES, decode_text, read_text
from gpufractal.scene.scene import Scene, cell_alone
from gpufractal.systems.base import System

Source = Scene | System | Mapping[str, Any] | str | os.PathLike[str]


def load(
    source: Source,
    changes: Mapping[str, object] | None = None,
    *,
    skip_unknown: bool = False,
    search_path: SearchPath = (),
) -> Scene:
    """Return the scene of a preset's name, a scene file, a saved picture, a mapping or a system.

    Another program's file is a source too, and `FILE:ENTRY` chooses among its entries.
    `changes` are dotted keys, as for `Scene.replace`. With `skip_unknown`, a flame file's
    unknown variations are left out with a warning, instead of being an error. `search_path` gives
    folders with the formulas, maps and other files that a `.par` file names.
    """
    if isinstance(source, Scene):
        scene = source
    elif isinstance(source, System):
        scene = Scene(source)
    elif isinstance(source, Mapping):
        scene = Scene.from_dict(source)
    elif isinstance(source, str | os.PathLike):
        path, wanted = _locate(source)
        with searching(search_path):
            scene = _chosen(_content(path), path, wanted, skip_unknown)
    else:
        raise InputError(f"expected a scene, a preset's name or a file, not {quoted(source)}")
    return scene if changes is None else scene.replace(changes)


def _locate(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    if not isinstance(source, str):
        return with_entry(source)
    if preset := preset_named(source):
        return preset, None
    if "\n" in source:
        raise InputError("a source is a name or a file; read TOML text with Scene.from_toml")
    path, entry = with_entry(source)
    if not any(mark in source for mark in "./\\") and not os.path.lexists(path):
        hint = suggestion(source, preset_files()) or "; `gpufractal list` names the presets"
        raise InputError(f"there is no preset or file {quoted(source)}{hint}")
    return path, entry


def load_text(text: str) -> Scene:
    """Return the scene of pasted text: one of ours, or the content of another program's file."""
    if len(text) > MAX_TEXT_BYTES:
        raise InputError(f"pasted text can have at most {MAX_TEXT_BYTES:,} characters")
    path = PASTED
    # A selection seldom takes in the last line's end, so its lack is no sign of a cut.
    text = decode_text(text.encode(errors="replace")).removesuffix("\n") + "\n"
    with within(path):
        refuse_unsupported(path, text)
    return _chosen(_parsed(text, path), path, None)


def list_entries(source: str) -> list[dict[str, str]]:
    """Return each entry's name, kind and description; for a bad one, its fault as well."""
    path, _ = _locate(source)
    try:
        content = _content(path)
    except PaletteAsSourceError:
        return [_row(ramp, "") for ramp in ramps_in(path)]
    if isinstance(content, Scene):
        names = content.figure.sheet.names or [path.stem]
        return [{"name": name, "kind": content.system.kind, "description": ""} for name in names]
    return [_row(entry, entry.description) for entry in content]


def entry_titles(path: Path) -> list[tuple[str, str]]:
    """Return the name and the description of each entry, without reading any."""
    try:
        content = _content(path)
    except PaletteAsSourceError:
        return [(ramp.name, "") for ramp in ramps_in(path)]
    if isinstance(content, Scene):
        return [(name, "") for name in content.figure.sheet.names or [path.stem]]
    return [(entry.name, entry.description) for entry in content]


def _row(entry: Entry | NamedRamp, description: str) -> dict[str, str]:
    row = {"name": entry.name, "kind": "", "description": description}
    try:
        read = entry.read()
    except InputError as error:
        return row | {"error": str(error)}
    return row | {"kind": read.scene.system.kind if isinstance(read, Imported) else "palette"}


def _chosen(
    content: Scene | list[Entry], path: Path, wanted: str | None, skip_unknown: bool = False
) -> Scene:
    with within(path):
        if isinstance(content, Scene):
            if wanted and (names := content.figure.sheet.names):
                return cell_alone(content, index_of(names, wanted))
            index_of([path.stem], wanted or "1")
            return content
        names = [entry.name for entry in content]
        entry = content[index_of(names, wanted) if wanted else 0]
        scene, dropped = entry.read(skip_unknown)
    warn_of_losses(path, dropped, entry.doubts, () if wanted else names)
    return scene


def _content(path: Path) -> Scene | list[Entry]:
    refuse_binary(path)
    try:
        text = embedded_scene(path)
    except InputError:
        if not is_strip(path):
            raise
        raise PaletteAsSourceError.about(path) from None
    text = text or read_text(path)
    with within(path):
        refuse_unsupported(path, text)
    if is_palette_text(path, text):
        raise PaletteAsSourceError.about(path)
    return _parsed(text, path)


def _parsed(text: str, path: Path) -> Scene | list[Entry]:
    with within(path):
        if (reader := reader_for(path, text)) is None:
            return Scene.from_toml(svg_scene(text) or text)
        if entries := reader(text, path):
            return entries
        raise InputError("line 1: the file has no entry; check that it is whole, and the right one")
