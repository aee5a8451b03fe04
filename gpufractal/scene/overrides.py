"""Changing a scene's tables by dotted keys."""

from collections.abc import Mapping
from typing import Any

from gpufractal.errors import InputError, quoted
from gpufractal.scene.toml import read_toml
from gpufractal.schema.section import SettingError, key_name

_MAX_DEPTH = 8


def parse_assignment(text: str) -> tuple[str, object]:
    """Read KEY=VALUE, where the value is TOML or else a bare word."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"expected KEY=VALUE, as in view.span=0.01, not {quoted(text)}")
    return key.strip(), parse_value(value)


def parse_value(text: str) -> object:
    try:
        document = read_toml(f"value = {text}")
    except InputError:
        return text.strip()
    return document["value"] if len(document) == 1 else text.strip()


def assigned(container: Any, path: list[str], value: object, key: str) -> Any:
    """Return a copy of a table or list with `value` at `path`. None removes a table's entry."""
    if not path:
        return value
    head, *rest = path
    container = {} if container is False else container  # a table that is switched off
    if len(path) <= _MAX_DEPTH and isinstance(container, Mapping):
        table = dict(container)
        if head not in table:
            alike = [name for name in table if key_name(name) == key_name(head)]
            is_symbol = len(head) == 1 and ".params." not in key  # f and F are two symbols
            head = alike[0] if len(alike) == 1 and not is_symbol else head
        if value is None and not rest:
            table.pop(head, None)
        else:
            table[head] = assigned(table.get(head, {}), rest, value, key)
        return table
    if isinstance(container, list) and head in map(str, range(len(container))):
        items = list(container)
        items[int(head)] = assigned(items[int(head)], rest, value, key)
        return items
    raise SettingError(quoted(key)[1:-1], f"has no part {quoted(head)}; set the whole value")
