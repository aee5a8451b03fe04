"""Between a setting's value and what its widget holds."""

from __future__ import annotations

from gpufractal.scene.overrides import parse_value
from gpufractal.scene.toml import write_toml
from gpufractal.schema.section import plain
from gpufractal.schema.values import ProgramText, Text, ValueType
from gpufractal.systems.formulas import FORMULA
from gpufractal.systems.pixels.mappings import MAPPING


def is_formula(type: ValueType) -> bool:
    return type in (FORMULA, MAPPING) or isinstance(type, Text | ProgramText)


def to_text(type: ValueType, value: object) -> str:
    """Return a value as TOML, but words and formulas without quotes."""
    value = plain(value)
    if isinstance(value, str):
        return value
    if is_formula(type) and isinstance(value, list):
        return ";\n".join(value)
    text = write_toml({"table": {"value": value}}).partition(" = ")[2]
    return text.replace("\n    ", "\n ").strip()


def from_text(type: ValueType, text: str) -> object:
    """An empty field asks for the default."""
    if not text.strip():
        return None
    if isinstance(type, ProgramText):
        return text
    return text.replace("\n", " ") if is_formula(type) else parse_value(text)
