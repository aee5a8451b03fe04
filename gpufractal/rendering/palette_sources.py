"""A palette from any source: a palette file, or else the one that a scene is drawn with."""

import os
import re
from pathlib import Path

from gpufractal.color.files import stops_in_file
from gpufractal.color.shading import palette_for
from gpufractal.errors import InputError, collected_warnings, warn
from gpufractal.formats.foreign.readers import reader_for
from gpufractal.formats.palettes.files import ENDINGS, is_palette_text, is_scene_text
from gpufractal.formats.paths import with_entry, within
from gpufractal.formats.pictures import embedded_scene
from gpufractal.formats.presets import preset_named
from gpufractal.formats.sources import Source, load
from gpufractal.formats.text import read_text
from gpufractal.rendering.resolve import with_color_defaults, with_system
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import Stops

# Of all that a reader leaves out, what has a say in the palette.
_ABOUT_THE_PALETTE = re.compile(r"(?i)palette|colou?rs|gradient|FILE:ENTRY")


def load_palette(path: Source) -> str | Stops:
    """Return a value for `color.palette`: the stops of a palette file, or a scene's palette.

    It reads Fractint's .map, GIMP's .ggr and .gpl, Ultra Fractal's .ugr, a list of hexadecimal
    colors, a picture of a strip, and any source of `load`. `FILE:ENTRY` chooses among entries.
    """
    if isinstance(path, str | os.PathLike) and not _names_a_scene(path):
        return stops_in_file(path)
    with collected_warnings() as notes:
        scene = load(path, skip_unknown=True)
    for note in notes:
        if _ABOUT_THE_PALETTE.search(note.partition("': ")[2]):  # after the file's name
            warn(note)
    return _drawn_with(scene)


def _drawn_with(scene: Scene) -> str | Stops:
    if isinstance(scene.color.palette, str):  # it may be automatic, or follow the coloring
        scene = with_color_defaults(with_system(scene))
    return palette_for(scene.resolved())


def _names_a_scene(source: str | os.PathLike[str]) -> bool:
    if isinstance(source, str) and preset_named(source):
        return True
    path, _ = with_entry(source)
    if not os.path.isfile(path):  # noqa: PTH113
        # Looking would use up a pipe.
        return False
    try:
        return embedded_scene(path) is not None or _is_scene_file(path)
    except InputError:  # such as a picture without a scene, which may be a strip
        return False


def _is_scene_file(path: Path) -> bool:
    text = read_text(path)
    if is_scene_text(text):
        return True
    if path.suffix.lower() in ENDINGS or is_palette_text(path, text):
        return False
    with within(path):
        return reader_for(path, text) is not None
