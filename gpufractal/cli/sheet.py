"""Reading `--sheet KEY=V1,V2,…`."""

from collections.abc import Mapping, Sequence

from gpufractal.cli.palettes import with_file_read
from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.scene.figure import value_text
from gpufractal.scene.overrides import parse_value
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import key_name


def read_sheet(
    options: Sequence[str], scene: Scene, short_forms: Mapping[str, str]
) -> dict[str, list[object]]:
    sheet: dict[str, list[object]] = {}
    for option in options:
        name, equals, listed = option.partition("=")
        values = split_values(listed)
        if not (equals and name.strip() and all(values)):
            example = "as in iterations=10,100"
            raise InputError(f"--sheet: expected KEY=V1,V2,..., {example}, not {quoted(option)}")
        key = _full_key(name.strip(), scene, short_forms)
        if key in sheet:
            raise InputError(f"--sheet: {quoted(key)} is varied twice; give two separate keys")
        sheet[key] = [with_file_read(key, _value(text)) for text in values]
    return sheet


def split_values(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    values, depth, quote = [""], 0, ""
    for character in text:
        if quote:
            quote = "" if character == quote else quote
        elif character == '"' or (character == "'" and values[-1].strip()[-1:] in "[{,="):
            quote = character  # after a name, an apostrophe is a prime
        elif character == "," and depth == 0:
            values.append("")
            continue
        else:
            depth = max(0, depth + (character in "([{") - (character in ")]}"))
        values[-1] += character
    if depth or quote:
        raise InputError(f"--sheet: a bracket or a quote is left open in {quoted(values[-1])}")
    return [value.strip() for value in values]


def _value(text: str) -> object:
    value = parse_value(text)
    # Other numbers stay text, so that they are labeled as they were typed.
    whole = isinstance(value, int) and value_text(value) == text
    return value if whole or isinstance(value, str | list | dict) else text


def _full_key(name: str, scene: Scene, short_forms: Mapping[str, str]) -> str:
    if "." in name:
        return name
    if name in getattr(scene.system, "params", ()):
        return f"system.params.{name}"
    if key_name(name) in short_forms:
        return short_forms[key_name(name)]
    known = [*short_forms, *getattr(scene.system, "params", ())]
    for section in (scene.system, scene.view, scene.color, scene.image, scene.engine, scene.figure):
        if key_name(name) in section.settings():
            return f"{section.table}.{key_name(name)}"
        known += section.settings()
    hint = suggestion(name, known) or "; `gpufractal show` prints the keys"
    raise InputError(f"--sheet: unknown key {quoted(name)}{hint}")
