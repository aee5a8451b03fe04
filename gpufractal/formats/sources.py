"""From any source to a scene."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gpufractal.errors import InputError, quoted, suggestion, warn
from gpufractal.formats.foreign.entries import Entry, index_of
from gpufractal.formats.foreign.readers import reader_for
from gpufractal.formats.paths import shown, with_entry
from gpufractal.formats.pictures import embedded_scene
from gpufractal.formats.presets import preset_files
from gpufractal.formats.svg import svg_scene
from gpufractal.formats.text import read_text
from gpufractal.scene.scene import Scene
from gpufractal.systems.base import System

Source = Scene | System | Mapping[str, Any] | str | os.PathLike[str]


def load(source: Source, changes: Mapping[str, object] | None = None) -> Scene:
    """Return the scene of a preset's name, a scene file, a saved picture, a mapping or a system.

    Another program's file is a source too, and `FILE:ENTRY` chooses among its entries.
    `changes` are dotted keys, as for `Scene.replace`.
    """
    if isinstance(source, Scene):
        scene = source
    elif isinstance(source, System):
        scene = Scene(source)
    elif isinstance(source, Mapping):
        scene = Scene.from_dict(source)
    elif isinstance(source, str | os.PathLike):
        scene = _read(*_locate(source))
    else:
        raise InputError(f"expected a scene, a preset's name or a file, not {quoted(source)}")
    return scene if changes is None else scene.replace(changes)


def _locate(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    if not isinstance(source, str):
        return with_entry(source)
    if preset := preset_files().get(source.strip().lower().replace("_", "-")):
        return preset, None
    if "\n" in source:
        raise InputError("a source is a name or a file; read TOML text with Scene.from_toml")
    path, entry = with_entry(source)
    if not any(mark in source for mark in "./\\") and not os.path.lexists(path):
        hint = suggestion(source, preset_files()) or "; `gpufractal list` names the presets"
        raise InputError(f"there is no preset or file {quoted(source)}{hint}")
    return path, entry


def list_entries(source: str) -> list[dict[str, str]]:
    """Return each entry's name, kind and description; for a bad one, its fault as well."""
    path, _ = _locate(source)
    content = _content(path)
    if isinstance(content, Scene):
        return [{"name": path.stem, "kind": content.system.kind, "description": ""}]
    rows = []
    for entry in content:
        row = {"name": entry.name, "kind": "", "description": entry.description}
        try:
            rows.append(row | {"kind": entry.read().scene.system.kind})
        except InputError as error:
            rows.append(row | {"error": str(error)})
    return rows


def _read(path: Path, wanted: str | None) -> Scene:
    content = _content(path)
    with _within(path):
        if isinstance(content, Scene):
            index_of([path.stem], wanted or "1")
            return content
        entry = content[index_of([entry.name for entry in content], wanted) if wanted else 0]
        scene, dropped = entry.read()
    notes = [f"left out: {', '.join(dict.fromkeys(dropped))}"] if dropped else []
    if len(content) > 1 and not wanted:
        first = f"this is {quoted(entry.name)}, the first of {len(content):,} entries"
        notes.insert(0, f"{first}, and FILE:ENTRY chooses another")
    if notes:
        warn(f"{shown(path)}: {'; '.join(notes)}")
    return scene


def _content(path: Path) -> Scene | list[Entry]:
    text = embedded_scene(path) or read_text(path)
    with _within(path):
        if (reader := reader_for(path, text)) is None:
            return Scene.from_toml(svg_scene(text) or text)
        if entries := reader(text, path):
            return entries
        raise InputError("line 1: the file has no entry; check that it is whole, and the right one")


@contextmanager
def _within(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{shown(path)}: {error}") from None
