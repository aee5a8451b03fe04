"""Between a setting's value and what its widget holds."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gpufractal.scene.overrides import parse_value
from gpufractal.scene.toml import write_toml
from gpufractal.schema.section import plain
from gpufractal.schema.values import ProgramText, Real, Text, ValueType, Whole
from gpufractal.systems.formulas import FORMULA
from gpufractal.systems.pixels.mappings import MAPPING

_WIDEST_LINEAR = 200
_WIDEST_SLIDER = 1e15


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


def nudged(value: float, pixels: float) -> float:
    """Return a number after a drag, in steps that suit its size."""
    step = 10.0 ** math.floor(math.log10(max(abs(value), 1.0) * 4e-3))
    return round(value + pixels * step, 12)


@dataclass(frozen=True)
class SliderScale:
    """A slider's way from 0 to 1 over a range: logarithmic if that is huge."""

    type: Whole | Real

    @classmethod
    def of(cls, type: ValueType) -> SliderScale | None:
        """None for a range without ends, or without a natural place for small numbers."""
        if not isinstance(type, Whole | Real) or type.high > _WIDEST_SLIDER:
            return None
        return None if type.low < 0 and type.high - type.low > _WIDEST_LINEAR else cls(type)

    @property
    def _knee(self) -> float | None:
        """What is added before the logarithm is taken; None on a linear track."""
        low, high = self.type.low, self.type.high
        if low > 0:
            return 0.0 if high / low >= _WIDEST_LINEAR / 2 else None
        return 1.0 if low == 0 and high >= _WIDEST_LINEAR / 4 else None

    def _warped(self, value: float) -> float:
        return value if self._knee is None else math.log(value + self._knee)

    def position(self, value: float) -> float:
        low, high = self._warped(self.type.low), self._warped(self.type.high)
        return (self._warped(value) - low) / ((high - low) or 1)

    def value(self, position: float) -> float:
        low, high = self._warped(self.type.low), self._warped(self.type.high)
        value = low + position * (high - low)
        value = float(f"{value if self._knee is None else math.exp(value) - self._knee:.3g}")
        value = min(max(value, self.type.low), self.type.high)
        return round(value) if isinstance(self.type, Whole) else value
