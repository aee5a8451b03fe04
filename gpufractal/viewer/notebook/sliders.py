"""A slider for each number that a scene declares, and the edits that it makes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gpufractal.scene.named_colorings import own_params
from gpufractal.schema.constants import Constant, Params, Scalar
from gpufractal.schema.section import AUTO, Section, Setting, plain
from gpufractal.schema.values import Real, Whole
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.knobs import SliderScale, by_prominence

_WORDS = (AUTO, "limit")  # that stand in place of a number


@dataclass(frozen=True)
class _Reach:
    """A linear track around a value, for a number whose own range is too wide to slide through."""

    low: float
    high: float

    @classmethod
    def around(cls, value: float, type: object, least: float) -> _Reach:
        reach = max(abs(value), least)
        low, high = (type.low, type.high) if isinstance(type, Whole | Real) else (-1e30, 1e30)
        return cls(max(value - reach, low), min(value + reach, high))

    def position(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def value(self, position: float) -> float:
        digits = 3 - math.floor(math.log10(self.high - self.low))
        value = round(self.low + position * (self.high - self.low), digits)
        return min(max(value, self.low), self.high)


@dataclass(frozen=True)
class Slider:
    key: str
    label: str
    help: str
    parts: tuple[object, ...]  # the number as it was given: itself, or its two halves
    part: int
    value: float | None  # None where a word stands for it
    track: SliderScale | _Reach
    whole: bool
    automatic: bool
    group: str  # the heading that it is folded under, if any

    def described(self) -> dict[str, object]:
        end = int(self.parts == ("limit",))
        position = end if self.value is None else self.track.position(self.value)
        return {
            "label": self.label,
            "help": self.help,
            "text": str(self.parts[self.part]),
            "position": round(min(max(position, 0), 1), 4),
            "automatic": self.automatic,
            "group": self.group,
        }

    def slid(self, position: float) -> dict[str, object]:
        value = self.track.value(min(max(position, 0), 1))
        return self._edit(round(value) if self.whole else value)

    def typed(self, text: str) -> dict[str, object]:
        """An empty field asks for the default."""
        return self._edit(text.strip() or None)

    def _edit(self, value: object) -> dict[str, object]:
        if len(self.parts) == 1:
            return {self.key: value}
        parts = list(self.parts)
        parts[self.part] = value or 0
        return {self.key: parts}


class Sliders:
    """Keeps each track where it is until its number leaves it, so that no handle jumps."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._reaches: dict[tuple[str, str, int], _Reach] = {}

    def current(self) -> dict[str, Slider]:
        """Return the sliders by name: the dotted key, with `:1` for an imaginary part."""
        scene, offered = self._explorer.scene, self._explorer.offer.keys
        first, others = by_prominence(scene.system)
        colors = [name for name in scene.color.settings() if f"color.{name}" in offered]
        sliders = [
            *(s for name in first for s in self._of(scene.system, name, "")),
            *(s for name in others for s in self._of(scene.system, name, "System")),
            *(s for name in colors for s in self._of(scene.color, name, "Color")),
        ]
        return {slider.key + ":1" * slider.part: slider for slider in sliders}

    def _of(self, section: Section, name: str, group: str) -> Iterator[Slider]:
        explorer, key = self._explorer, f"{section.table}.{name}"
        declared, value = section.settings()[name], getattr(section, name)
        if isinstance(value, Params):
            params = own_params(explorer.scene.color) if key == "color.params" else value
            parameter = Setting(Scalar(real=False), 0, "A parameter.", ())
            for own, constant in params.items():
                yield from self._parts(f"{key}.{own}", own, parameter, constant, False, "")
        elif isinstance(declared.type, Whole | Real | Scalar):
            automatic, shown = value in _WORDS, getattr(explorer.shown, section.table, None)
            if automatic and type(shown) is type(section):
                value = getattr(shown, name)
            yield from self._parts(key, name.replace("_", " "), declared, value, automatic, group)

    def _parts(
        self,
        key: str,
        label: str,
        declared: Setting,
        value: Any,
        automatic: bool,
        group: str,  # the heading that it is folded under, if any
    ) -> Iterator[Slider]:
        type, parts, numbers = declared.type, (plain(value),), [value]
        paired = False
        if isinstance(value, Constant):
            paired = isinstance(value.source, tuple) or bool(value.value.imag)
            numbers = [value.value.real, value.value.imag][: 1 + paired]
        if paired:
            parts = tuple(plain(value) if isinstance(value.source, tuple) else numbers)
        for part, number in enumerate(numbers):
            number = None if isinstance(number, str) else number
            yield Slider(
                key,
                f"{('Re', 'Im')[part]} {label}" if paired else label,
                f"{key}: {declared.help}",
                parts,
                part,
                number,
                SliderScale.of(type) or self._reach(key, part, declared, number or 0),
                isinstance(type, Whole),
                automatic,
                group,
            )

    def _reach(self, key: str, part: int, declared: Setting, number: float) -> _Reach:
        name = (self._explorer.scene.system.kind, key, part)
        if name not in self._reaches or not 0 <= self._reaches[name].position(number) <= 1:
            least = 180 if "degrees" in declared.help.lower() else 1
            self._reaches[name] = _Reach.around(number, declared.type, least)
        return self._reaches[name]
