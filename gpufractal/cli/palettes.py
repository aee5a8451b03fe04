"""Palettes' and traps' files on the command line. Scenes themselves never name one."""

import os

from gpufractal.formats.paths import with_entry
from gpufractal.scene.layers import split_key
from gpufractal.schema.section import key_name


def is_palette_key(key: str) -> bool:
    _, key = split_key(key) or (0, key)
    return [key_name(part) for part in key.split(".")] == ["color", "palette"]


def with_file_read(key: str, value: object) -> object:
    """Return the value for a key, with the content of a palette's or a trap's file."""
    if key_name(key).endswith("color.trap_picture") and isinstance(value, str):
        from gpufractal.formats.trap_pictures import load_trap_picture

        return load_trap_picture(value) if value and not value.startswith("data:") else value
    if not (is_palette_key(key) and isinstance(value, str)):
        return value
    from gpufractal.color.files import load_palette, names_a_file

    return load_palette(value) if names_a_file(value) else value


def sweep_ends(key: str, text: str) -> list[str]:
    """Split FROM:TO, of which either may be a palette's FILE:ENTRY."""
    parts = text.split(":")
    if is_palette_key(key) and 2 < len(parts) < 8:
        for count in range(1, len(parts)):
            ends = [":".join(parts[:count]), ":".join(parts[count:])]
            if all(":" not in end or os.path.isfile(with_entry(end)[0]) for end in ends):  # noqa: PTH113
                return ends
    return parts
