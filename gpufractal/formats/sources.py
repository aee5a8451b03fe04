"""From any source to a scene."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.formats.paths import shown
from gpufractal.formats.pictures import embedded_scene
from gpufractal.formats.presets import preset_files
from gpufractal.formats.svg import svg_scene
from gpufractal.formats.text import read_text
from gpufractal.scene.scene import Scene
from gpufractal.systems.base import System

Source = Scene | System | Mapping[str, Any] | str | os.PathLike[str]


def load(source: Source, changes: Mapping[str, object] | None = None) -> Scene:
    """Return the scene of a preset's name, a scene file, a saved picture, a mapping or a system.

    `changes` are dotted keys, as for `Scene.replace`.
    """
    if isinstance(source, Scene):
        scene = source
    elif isinstance(source, System):
        scene = Scene(source)
    elif isinstance(source, Mapping):
        scene = Scene.from_dict(source)
    elif isinstance(source, str | os.PathLike):
        scene = _read(_locate(source))
    else:
        raise InputError(f"expected a scene, a preset's name or a file, not {quoted(source)}")
    return scene if changes is None else scene.replace(changes)


def _locate(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str):
        return Path(source)
    if preset := preset_files().get(source.strip().lower().replace("_", "-")):
        return preset
    if "\n" in source:
        raise InputError("a source is a name or a file; read TOML text with Scene.from_toml")
    if not any(mark in source for mark in "./\\") and not os.path.lexists(source):
        hint = suggestion(source, preset_files()) or "; `gpufractal list` names the presets"
        raise InputError(f"there is no preset or file {quoted(source)}{hint}")
    return Path(source)


def _read(path: Path) -> Scene:
    text = embedded_scene(path) or read_text(path)
    try:
        return Scene.from_toml(svg_scene(text) or text)
    except InputError as error:
        raise InputError(f"{shown(path)}: {error}") from None
