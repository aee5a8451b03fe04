"""Palettes' and traps' files on the command line. Scenes themselves never name one."""

import os

from gpufractal.errors import InputError
from gpufractal.formats.paths import with_entry
from gpufractal.scene.layers import split_key
from gpufractal.schema.section import key_name


def is_palette_key(key: str) -> bool:
    _, key = split_key(key) or (0, key)
    return [key_name(part) for part in key.split(".")] == ["color", "palette"]


def with_file_read(key: str, value: object) -> object:
    """Return the value for a key, with the palette or the trap's picture that it names."""
    if key_name(key).endswith("color.trap_picture") and isinstance(value, str):
        from gpufractal.formats.trap_pictures import load_trap_picture

        return load_trap_picture(value) if value and not value.startswith("data:") else value
    if not (is_palette_key(key) and isinstance(value, str)):
        return value
    from gpufractal.color.files import names_a_file
    from gpufractal.formats.presets import preset_named

    if not (names_a_file(value) or (preset_named(value) and not _names_a_palette(value))):
        return value
    from gpufractal.rendering.palette_sources import load_palette

    return load_palette(value)


def _names_a_palette(name: str) -> bool:
    from gpufractal.color.palettes import palette_table

    try:
        palette_table(name)
    except InputError:
        return False
    return True


def sweep_ends(key: str, text: str) -> list[str]:
    """Split FROM:TO, of which either may be a palette's FILE:ENTRY or random:SEED."""
    parts = text.split(":")
    if is_palette_key(key) and 2 < len(parts) < 8:
        for count in range(1, len(parts)):
            ends = [":".join(parts[:count]), ":".join(parts[count:])]
            if all(map(_is_one_palette, ends)):
                return ends
    return parts


def _is_one_palette(text: str) -> bool:
    from gpufractal.color.harmonies import RANDOM_NAME

    if ":" not in text:
        return text.lower() != "random"
    return bool(RANDOM_NAME.fullmatch(text)) or os.path.isfile(with_entry(text)[0])  # noqa: PTH113
