"""Which settings are offered first, and how a hand moves their numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gpufractal.scene.scene import Scene
from gpufractal.schema.constants import Constant, ParamTable
from gpufractal.schema.section import REQUIRED, Section
from gpufractal.schema.values import Real, ValueType, Whole
from gpufractal.systems.base import System
from gpufractal.systems.movable import coordinates_of, is_complex

_WIDEST_LINEAR = 200
_WIDEST_SLIDER = 1e15


def defines(section: Section, name: str) -> bool:
    """Tell whether a setting must be given, or is the given one of several that exclude another."""
    declared = section.settings()[name]
    return declared.default is REQUIRED or bool(declared.replaces and getattr(section, name))


def by_prominence(system: System) -> tuple[list[str], list[str]]:
    """Name the settings that define a system or are often given, and then all the others."""
    settings = system.settings()
    defining = [name for name in settings if defines(system, name)]
    names = sorted(
        settings,
        key=lambda name: (name not in defining, not isinstance(settings[name].type, ParamTable)),
    )
    replaced = {other for name in defining for other in settings[name].replaces}
    first = [name for name in names if name in {*system.common_keys, *defining} - replaced]
    return first, [name for name in names if name not in first]


def retyped(scene: Scene, key: str, value: Constant) -> dict[str, object]:
    """Make a real parameter complex, or a complex one real. Raises InputError in a real formula."""
    real = coordinates_of(value)[0]
    if is_complex(value):
        return {key: real}
    scene.replace({key: [real, 0.001]})
    return {key: [real, 0]}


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
