"""A section of a scene: a frozen dataclass whose settings are each declared once."""

from __future__ import annotations

import dataclasses
import json
import re
from collections.abc import Collection, Mapping
from dataclasses import MISSING, dataclass
from decimal import Decimal
from enum import IntEnum
from functools import cache, cached_property
from typing import Any, ClassVar, Final, Literal, Self, TypeVar

from gpufractal.errors import InputError, as_text, quoted, suggestion
from gpufractal.schema.values import ValueType

Auto = Literal["auto"]
AUTO: Final = "auto"
REQUIRED: Final = MISSING
T = TypeVar("T")
_PLAIN_TYPES = frozenset({str, float, int, bool})
_as_json = json.JSONEncoder(sort_keys=True).encode
_SURROGATE = re.compile(r"[\ud800-\udfff]")  # what undecodable bytes in an argument become


class SettingError(InputError):
    """A fault in the value of one key."""

    def __init__(self, key: str, cause: object) -> None:
        super().__init__(key, str(cause))
        self.key = key

    def __str__(self) -> str:
        return f"{self.args[0]}: {self.args[1]}"


class Stage(IntEnum):
    """The steps from a scene to its picture. A setting's change undoes its stage and the later."""

    FIELDS = 0  # orbits, counts of points, and coverage
    TONES = 1  # places on the palette, and so which pixels get more samples
    COLORS = 2


@dataclass(frozen=True)
class Setting:
    """Validation, the record of automatic values and the reference page derive from this."""

    type: ValueType
    default: object
    help: str
    inputs: tuple[str, ...]  # the sections and keys from which an automatic value follows
    stage: Stage | None = None  # if it is not that of its section
    replaces: tuple[str, ...] = ()  # settings that a change to this one resets

    def parse(self, value: object) -> object:
        if self.default == AUTO and isinstance(value, str) and value.strip().lower() == AUTO:
            return AUTO
        if isinstance(value, str) and _SURROGATE.search(value):
            raise InputError(f"{quoted(value)} is not valid text; write it in UTF-8")
        return self.type.parse(value)


def setting(
    type: ValueType,
    default: object,
    help: str,
    *,
    inputs: tuple[str, ...] = (),
    stage: Stage | None = None,
    replaces: tuple[str, ...] = (),
) -> Any:
    metadata = {"setting": Setting(type, default, help, inputs, stage, replaces)}
    return dataclasses.field(default=default, metadata=metadata)


def settled(value: T | Auto) -> T:
    """Narrow a value that has been worked out."""
    assert not (isinstance(value, str) and value == AUTO), "an automatic value was not resolved"
    return value


def plain(value: object) -> Any:
    """Return a stored value as the lists, tables, strings and numbers of TOML."""
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Decimal):
        return str(value).lower()
    return value.plain() if hasattr(value, "plain") else value


def key_name(key: object) -> str:
    return as_text(key).strip().lower().replace("-", "_")


@cache
def _settings(section: Any) -> Mapping[str, Setting]:
    return {field.name: field.metadata["setting"] for field in dataclasses.fields(section)}


@dataclass(frozen=True, kw_only=True)
class Section:
    """The frames of a drag share most of their sections, so a section keeps what follows from it.

    That is kept by instance: equal sections may be spelled differently, as 1 and 1.0 are.
    """

    table: ClassVar[str]
    stage: ClassVar[Stage] = Stage.FIELDS

    def __post_init__(self) -> None:
        self._accept(self.settings())

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.settings()}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """An earlier release's pickle lacks the later settings, and may hold its caches."""
        vars(self).update({n: state.get(n, s.default) for n, s in self.settings().items()})

    def _accept(self, unread: Collection[str]) -> None:
        values = vars(self)
        for name, declared in self.settings().items() if unread else ():
            if name in unread and values[name] is not declared.default:
                try:
                    values[name] = declared.parse(values[name])
                except InputError as error:
                    raise self.fault(name, error) from None
        self.check()
        values.pop("_given", None)  # a check may complete a setting

    def changed(self, changes: Mapping[str, object], *, parsed: bool = False) -> Self:
        """Like `dataclasses.replace`, but no setting that stays is read again."""
        section, own = object.__new__(type(self)), vars(self)
        vars(section).update({name: own[name] for name in self.settings()}, **changes)
        section._accept(() if parsed else changes)
        return section

    def edited(self, table: Mapping[str, object]) -> Self | None:
        """Read an edited copy of `written`. None if keys came or went, or the kind was touched."""
        written = self.written
        if table.keys() != written.keys():
            return None
        changes = {name: value for name, value in table.items() if value is not written[name]}
        return self.changed(changes) if changes.keys() <= self.settings().keys() else None

    def deciding(self, stage: Stage) -> tuple[object, ...]:
        """Return the values that have a say in this stage."""
        stages = {n: self.stage if s.stage is None else s.stage for n, s in self.settings().items()}
        return type(self), *(vars(self)[name] for name in stages if stages[name] <= stage)

    def check(self) -> None:
        """Raise InputError if the settings do not fit together."""

    @classmethod
    def settings(cls) -> Mapping[str, Setting]:
        return _settings(cls)  # type: ignore[arg-type]

    @classmethod
    def fault(cls, name: str, cause: object) -> SettingError:
        return SettingError(f"{cls.table}.{name}", cause)

    @classmethod
    def from_dict(cls, values: Mapping[str, object]) -> Self:
        declared = cls.settings()
        named: dict[str, object] = {}
        for key, value in values.items():
            name = key_name(key)
            if name not in declared:
                raise UnknownKeyError(cls.table, as_text(key), tuple(declared))
            if name in named:
                raise cls.fault(name, "is given twice, in different spellings; keep one")
            named[name] = value
        for name, item in declared.items():
            if item.default is REQUIRED and name not in named:
                raise cls.fault(name, f"is missing; give {item.type.describe()}")
        return cls(**named)

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(vars(self)[name]) for name in self.settings()}

    @cached_property
    def written(self) -> Mapping[str, Any]:
        """The same, shared by all who ask: no part of it may be changed in place."""
        return self.to_dict()

    def given(self) -> dict[str, Any]:
        """Return the settings that differ from their defaults."""
        return dict(self._given)

    @cached_property
    def _given(self) -> dict[str, Any]:
        values = vars(self)
        return {
            name: value
            for name, item in self.settings().items()
            if (value := values[name]) is not item.default and value != item.default
        }

    @cached_property
    def members(self) -> Mapping[str, str]:
        """The given settings by dotted key, each as a member of a JSON object."""
        values = {f"{self.table}.{name}": plain(value) for name, value in self._given.items()}
        return {key: f'"{key}": {_as_json(value)}' for key, value in values.items()}


class UnknownKeyError(SettingError):
    def __init__(self, table: str, name: str, known: tuple[str, ...], note: str = "") -> None:
        self.parts = (table, name, known, note)
        prefix = f"{table}." if table else ""
        hint = suggestion(name, known).replace("'", f"'{prefix}", 1)
        hint = hint or f"; the keys here are {', '.join(known)}"
        super().__init__(prefix + quoted(name)[1:-1], f"unknown key{hint}{note}")

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, tuple[str, ...], str]]:
        return type(self), self.parts
