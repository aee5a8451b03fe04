"""Reading `--sheet KEY=V1,V2,…`."""

from collections.abc import Sequence

from gpufractal.cli.keys import sheet_key
from gpufractal.cli.palettes import with_file_read
from gpufractal.errors import InputError, quoted
from gpufractal.scene.figure import value_text
from gpufractal.scene.overrides import parse_value
from gpufractal.scene.scene import Scene


def read_sheet(options: Sequence[str], scene: Scene) -> dict[str, list[object]]:
    sheet: dict[str, list[object]] = {}
    for option in options:
        name, equals, listed = option.partition("=")
        values = split_values(listed)
        if not (equals and name.strip() and all(values)):
            example = "as in iterations=10,100"
            raise InputError(f"--sheet: expected KEY=V1,V2,..., {example}, not {quoted(option)}")
        key = sheet_key(name.strip(), scene)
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
