"""What makes a scene move: its keyframes, and the section that says how they are played."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from gpufractal.errors import InputError, as_text, quoted, read_as
from gpufractal.formula.parse import parse
from gpufractal.schema.colors import colormap_stops
from gpufractal.schema.constants import Scalar
from gpufractal.schema.section import AUTO, Auto, Section, SettingError, key_name, setting
from gpufractal.schema.table import Table  # pickles of release 0.1 look for it here too
from gpufractal.schema.values import Choice, Custom, Flag, Real, Text, Whole, as_sequence

MAX_FRAMES = 10**7
MAX_KEYFRAMES = 10_000
EASES = ("spline", "linear", "in", "out", "in-out", "hold")
_MAX_NESTING = 8
_FIXED_TABLES = ("animation", "keyframe", "record", "version")
_FIXED_KEYS = ("system.kind", "image.size", "image.bits", "image.transparent", "figure.sheet")
_FIXED_IN_LAYER = re.compile(r"layer(\.\w+(\.system\.kind)?)?")


def frozen(value: object, depth: int = 0) -> object:
    """Return a value immutable, with decimals as text where floats would lose digits."""
    if depth > _MAX_NESTING:
        raise InputError("lists or tables are nested too deeply")
    value = colormap_stops(value) or value
    if hasattr(value, "plain"):
        value = value.plain()
    if isinstance(value, Mapping):
        return Table(tuple((as_text(k), frozen(item, depth + 1)) for k, item in value.items()))
    if (items := as_sequence(value)) is not None:
        return tuple(frozen(item, depth + 1) for item in items)
    if isinstance(value, bool | str):
        return value if isinstance(value, bool) else Text().parse(value)
    if isinstance(value, Decimal) and value.is_finite() and Decimal(repr(float(value))) != value:
        return str(value).lower()
    number = Scalar(real=False).parse(value).plain()
    return tuple(number) if isinstance(number, list) else number


def dotted(table: Mapping[Any, object], prefix: str = "", depth: int = 0) -> dict[str, object]:
    """Spell nested tables as dotted keys. Only a parameter's name keeps its letter case."""
    keys: dict[str, object] = {}
    for name, value in table.items():
        parts = f"{prefix}{as_text(name)}".split(".")
        names = 4 if key_name(parts[0]) == "layer" else 2
        key = ".".join([*map(key_name, parts[:names]), *parts[names:]])
        found = {key: value}
        if isinstance(value, Mapping) and value and depth < _MAX_NESTING:
            found = dotted(value, f"{key}.", depth + 1)
        if twice := sorted(found.keys() & keys.keys()):
            raise InputError(f"{quoted(twice[0])} is given twice, in different spellings; keep one")
        keys |= found
    return keys


def _check_movable(key: str) -> None:
    if (
        _FIXED_IN_LAYER.fullmatch(key)
        or key.partition(".")[0] in _FIXED_TABLES
        or f"{key}.".startswith(tuple(f"{k}." for k in _FIXED_KEYS))
    ):
        raise InputError(f"{quoted(key)} cannot change during an animation; set it in the scene")


def _change(key: str, value: object) -> tuple[str, object]:
    _check_movable(key)
    if isinstance(value, Mapping) and not value:
        raise InputError(f"{quoted(key)} is an empty table; name the keys in it that move")
    return key, read_as(quoted(key), frozen, value)


@dataclass(frozen=True)
class Keyframe:
    """`ease` shapes the way from the keyframe before to this one."""

    time: float
    changes: Table
    ease: str = EASES[0]

    @classmethod
    def read(cls, given: object) -> Keyframe:
        if isinstance(given, Keyframe):
            return given
        if not isinstance(given, Mapping):
            raise InputError(f"expected a table with a time and dotted keys, not {quoted(given)}")
        keys = dotted(given)
        if "time" not in keys:
            raise InputError("has no time; give one in seconds")
        time = read_as("time", Real(0, 1e7).parse, keys.pop("time"))
        ease = read_as("ease", Choice(EASES).parse, keys.pop("ease", EASES[0]))
        return cls(time, Table(tuple(_change(*item) for item in keys.items())), str(ease))

    @property
    def name(self) -> str:
        """For errors. Keyframes are kept in the order of time, so an index would mislead."""
        return f"keyframe at time {self.time:g}"

    def plain(self) -> dict[str, Any]:
        ease = {"ease": self.ease} if self.ease != EASES[0] else {}
        return {"time": self.time, **ease, **self.changes.plain()}


def read_keyframes(given: object) -> tuple[Keyframe, ...]:
    items = as_sequence(given)
    if items is None or len(items) > MAX_KEYFRAMES:
        raise SettingError("keyframe", f"expected up to {MAX_KEYFRAMES:,} [[keyframe]] tables")
    keyframes: list[Keyframe] = []
    for index, item in enumerate(items):
        try:
            keyframes.append(Keyframe.read(item))
        except InputError as error:
            raise SettingError(f"keyframe {index}", error) from None
    return tuple(sorted(keyframes, key=lambda keyframe: keyframe.time))


def _read_formulas(value: object) -> Table:
    if isinstance(value, Table):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table of dotted keys and formulas, not {quoted(value)}")
    formulas = {key: Text().parse(text) for key, text in dotted(value).items()}
    for key, text in formulas.items():
        _check_movable(key)
        parse(text, ["t"], "complex")
    return Table(tuple(formulas.items()))


@dataclass(frozen=True, kw_only=True)
class Animation(Section):
    """How a scene's motion is played. Still pictures take no notice of it."""

    table: ClassVar[str] = "animation"

    fps: float = setting(Real(0.01, 1000), 30.0, "Frames in a second.")
    duration: float | Auto = setting(
        Real(1e-3, 1e7),
        AUTO,
        "Seconds, to which the keyframes' times are scaled; automatically, the last of those.",
    )
    frames: int | Auto = setting(Whole(1, MAX_FRAMES), AUTO, "The number of frames.")
    loop: bool = setting(
        Flag(), False, "Closes a path that ends as it began, and plays any other there and back."
    )
    blur: int = setting(Whole(1, 256), 1, "Moments that are averaged in each frame; 1 is none.")
    shutter: float = setting(Real(0, 1), 0.5, "The share of a frame's time that those cover.")
    exact: bool = setting(Flag(), False, "Renders each frame of a zoom, and resamples none.")
    centering: float = setting(
        Real(0, 1000),
        0.0,
        "Octaves in which a longer zoom brings its target to the middle; 0 leaves that to the end.",
    )
    formulas: Table = setting(
        Custom(_read_formulas, "a table of dotted keys and formulas"),
        Table(),
        "Keys that follow a formula in t, which runs from 0 to 1.",
    )

    def check_length(self) -> None:
        """Refuse frames and a duration that do not come to the frame rate."""
        if self.frames == AUTO or self.duration == AUTO:
            return
        if round(self.duration * self.fps) != self.frames:
            raise self.fault("frames", "frames, duration and fps disagree; give only two")
