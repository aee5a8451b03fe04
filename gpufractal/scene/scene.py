"""The Scene class, its record of automatic values, and the scenes of a sheet's cells."""

from __future__ import annotations

import dataclasses
import zlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from gpufractal.errors import InputError, as_text, quoted
from gpufractal.scene.animation import Animation, Keyframe, read_keyframes
from gpufractal.scene.figure import Figure, Sheet, naming_cell
from gpufractal.scene.grid import grid_of
from gpufractal.scene.overrides import assigned
from gpufractal.scene.settings import Color, Engine, Image
from gpufractal.scene.toml import line_of, read_toml, write_toml
from gpufractal.scene.view import View
from gpufractal.schema.section import (
    AUTO,
    Section,
    Setting,
    SettingError,
    Stage,
    UnknownKeyError,
    key_name,
    plain,
)
from gpufractal.schema.values import Whole
from gpufractal.systems.base import System
from gpufractal.systems.kinds import system_from_dict

VERSION = 1
# A sheet records its third cell's `view.span` as `cell.3.view.span`, with that cell's fingerprint.
CELL_PREFIX = "cell."
SHARED_SECTIONS: Mapping[str, type[Section]] = {
    s.table: s for s in (View, Color, Image, Engine, Figure, Animation)
}
_TABLES = ("system", *SHARED_SECTIONS)
_FIELDS = (*_TABLES, "keyframes", "record")


class Recorded(NamedTuple):
    """What an automatic key came to, and a fingerprint of the keys that it followed from."""

    key: str
    value: object
    inputs: str


@dataclass(frozen=True)
class Scene:
    """Everything that decides a picture.

    `record` holds what automatic values came to. It takes no part in comparisons, and an entry
    is dropped as soon as a key that it followed from changes.
    """

    system: System
    view: View = field(default_factory=View)
    color: Color = field(default_factory=Color)
    image: Image = field(default_factory=Image)
    engine: Engine = field(default_factory=Engine)
    figure: Figure = field(default_factory=Figure)
    animation: Animation = field(default_factory=Animation)
    keyframes: tuple[Keyframe, ...] = ()
    record: tuple[Recorded, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        for table in _TABLES:
            object.__setattr__(self, table, _section(table, getattr(self, table)))
        object.__setattr__(self, "keyframes", read_keyframes(self.keyframes))
        self._drop_outdated()

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FIELDS}

    def _drop_outdated(self) -> None:
        current = (entry for entry in self.record if entry.inputs == self._fingerprint(entry.key))
        object.__setattr__(self, "record", (*current, *_current_cell_entries(self)))

    def _with(self, **parts: object) -> Scene:
        """Return a copy with parts that need no checking."""
        scene, own = object.__new__(type(self)), vars(self)
        vars(scene).update({name: own[name] for name in _FIELDS}, **parts)
        return scene

    def replace(self, changes: Mapping[str, object]) -> Scene:
        """Return a copy with dotted keys changed. None resets a key to its default."""
        if not isinstance(changes, Mapping):
            raise InputError("changes must be a mapping such as {'view.span': '1e-3'}")
        tables: dict[str, Any] = {}
        keyframes: Any = self.keyframes
        for key, value in changes.items():
            key = as_text(key)
            table, *path = key.split(".")
            table = key_name(table)
            if table == "keyframe" and not path:
                keyframes = () if value is None else value
                continue
            if table not in _TABLES:
                raise self._unknown(key)
            if not path and not isinstance(value, Mapping):
                tables[table] = _section(table, {} if value is None else value).to_dict()
                continue
            if table not in tables:
                tables[table] = getattr(self, table).written
            parts = value.items() if not path and isinstance(value, Mapping) else [(path[0], value)]
            for name, part in parts:
                name = key_name(name)
                if name == "kind" and table == "system":
                    defaults = self.system.settings().keys() - self.system.given().keys()
                    untouched = {n for n in defaults if f"system.{n}" not in changes}
                    tables[table] = {n: v for n, v in tables[table].items() if n not in untouched}
                declared = self._setting(f"{table}.{name}")
                if declared and declared.replaces and part is not None and as_text(part):
                    written = getattr(self, table).written  # what these changes set stays
                    stale = {n for n in declared.replaces if tables[table].get(n) is written[n]}
                    stale &= getattr(self, table).given().keys()
                    tables[table] = {n: v for n, v in tables[table].items() if n not in stale}
                tables[table] = assigned(tables[table], [name, *path[1:]], part, key)
        sections = {
            name: getattr(self, name).edited(values) or _section(name, values)
            for name, values in tables.items()
        }
        if keyframes is not self.keyframes:
            keyframes = read_keyframes(keyframes)
        scene = self._with(keyframes=keyframes, **sections)
        scene._drop_outdated()
        return scene

    def resolved(self) -> Scene:
        """Return the scene with its recorded values in place of "auto"."""
        return self._resolved if self.record else self

    @cached_property
    def _resolved(self) -> Scene:
        # A render records a few values at a time, and only those need filling in.
        base, entries = vars(self).pop("_partly", (self, self.record))
        tables: dict[str, dict[str, Any]] = {}
        for key, value, _ in entries:
            if not key.startswith(CELL_PREFIX):
                table, name = key.split(".")
                tables.setdefault(table, {})[name] = value
        sections = {t: _filled(getattr(base, t), v) for t, v in tables.items()}
        scene: Scene = base._with(record=(), **sections)
        return scene

    def to_dict(self) -> dict[str, Any]:
        """Return the complete scene as plain tables, lists, strings and numbers."""
        document = {"version": VERSION, **{t: getattr(self, t).to_dict() for t in _TABLES}}
        if self.keyframes:
            document["keyframe"] = [keyframe.plain() for keyframe in self.keyframes]
        if self.record:
            document["record"] = {
                key: {"inputs": inputs, "value": plain(value)} for key, value, inputs in self.record
            }
        return document

    def to_toml(self) -> str:
        """Return the complete scene as the text of a scene file."""
        return write_toml(self.to_dict())

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Scene:
        """Build a scene from tables shaped like the TOML. No file is opened."""
        if not isinstance(document, Mapping):
            raise InputError(f"a scene is a table, not {quoted(document)}")
        tables = {key_name(key): value for key, value in document.items()}
        if len(tables) < len(document):
            raise InputError("a table is given twice, in different spellings; keep one")
        _check_version(tables.pop("version", VERSION))
        record, keyframes = tables.pop("record", {}), tables.pop("keyframe", ())
        for name in tables:
            if name not in _TABLES:
                raise _misplaced(name, System.common_keys)
        if "system" not in tables:
            raise InputError("the scene has no [system] table; add one with a kind")
        scene = pose = cls(**tables, keyframes=keyframes)
        for keyframe in scene.keyframes:
            try:
                pose = pose.replace({"keyframe": None, **keyframe.changes.plain()})
            except InputError as error:
                raise SettingError(keyframe.name, error) from None
        return dataclasses.replace(scene, record=scene._read_record(record))

    @classmethod
    def from_toml(cls, text: str) -> Scene:
        """Build a scene from TOML text. No file is opened."""
        try:
            return cls.from_dict(read_toml(text))
        except SettingError as error:
            if (line := line_of(text, error.key)) is None:
                raise
            raise InputError(f"line {line}: {error}") from None

    def _setting(self, key: str) -> Setting | None:
        table, _, name = key.partition(".")
        section: Section | None = getattr(self, table) if table in _TABLES else None
        return section.settings().get(name) if section else None

    def _unknown(self, key: str) -> SettingError:
        return _misplaced(key, ("kind", *self.system.settings()))

    def _fingerprint(self, key: str) -> str | None:
        """Sum up the inputs of an automatic key; None if it is not automatic.

        Defaults are left out, so that keys added in later releases change no fingerprint.
        """
        declared = self._setting(key)
        table, _, name = key.partition(".")
        if declared is None or not declared.inputs or getattr(getattr(self, table), name) != AUTO:
            return None
        inputs = declared.inputs
        if "system" in inputs and self.system.is_random:
            inputs = (*inputs, "image.seed")
        given = [f'"system.kind": "{self.system.kind}"']
        for table, keys in _by_table(inputs):
            members = getattr(self, table).members
            given += (
                members.values() if keys is None else [members[k] for k in keys & members.keys()]
            )
        text = "{" + ", ".join(sorted(given)) + "}"  # JSON, with its keys in order
        return f"{zlib.crc32(text.encode()):08x}"

    def _read_record(self, table: object) -> tuple[Recorded, ...]:
        fault = SettingError("record", "is damaged; delete it to have its values worked out again")
        if not isinstance(table, Mapping):
            raise fault
        entries = []
        for key, entry in table.items():
            if not isinstance(entry, Mapping) or set(entry) != {"inputs", "value"}:
                raise fault
            if not isinstance(entry["inputs"], str):
                raise fault
            if as_text(key).startswith(CELL_PREFIX):  # read when its cell is made
                entries.append(Recorded(key, entry["value"], entry["inputs"]))
            # A key of another kind is left from before the file was edited.
            elif declared := self._setting(as_text(key)):
                try:
                    entries.append(Recorded(key, declared.parse(entry["value"]), entry["inputs"]))
                except InputError:
                    raise fault from None
        return tuple(entries)


def deciding(scene: Scene, stage: Stage) -> Hashable:
    """Return what must be equal for two scenes to share their work up to and with a stage."""
    sections = (scene.system, scene.view, scene.color, scene.image, scene.engine)
    color = scene.color
    palette = (color.palette, color.cycles, color.offset) if scene.system.sums_colors else None
    return palette, *(section.deciding(stage) for section in sections)


def recording(scene: Scene, values: Mapping[str, object]) -> Scene:
    """Add worked-out values to the record, for those keys that still need one."""
    known, added = {entry.key for entry in scene.record}, []
    for key, value in values.items():
        if key not in known and (inputs := scene._fingerprint(key)):
            declared = scene._setting(key)
            assert declared is not None
            try:
                added.append(Recorded(key, declared.parse(value), inputs))
            except InputError as error:
                raise SettingError(key, f"cannot be worked out ({error}); give it") from None
    if not added:
        return scene
    recorded = scene._with(record=(*scene.record, *added))
    if scene.figure.sheet:  # its cells inherit from its record
        recorded._drop_outdated()
    elif "_resolved" in vars(scene):
        vars(recorded)["_partly"] = scene._resolved, added
    return recorded


class Cell(NamedTuple):
    changes: Mapping[str, object]
    scene: Scene


def cells_of(scene: Scene) -> list[Cell]:
    """Return a sheet's cells in reading order, each with what is recorded of it."""
    size = grid_of(scene.figure.sheet, scene.image.size).cell
    single = dataclasses.replace(
        scene,
        figure=dataclasses.replace(scene.figure, sheet=Sheet()),
        image=dataclasses.replace(scene.image, size=size),
        record=tuple(entry for entry in scene.record if not entry.key.startswith(CELL_PREFIX)),
    )
    cells = []
    for number, changes in enumerate(scene.figure.sheet.changes(), 1):
        with naming_cell(changes):
            cell = single.replace(changes)
            cells.append(Cell(changes, _with_record(cell, f"{CELL_PREFIX}{number}.", scene.record)))
    return cells


def cell_entries(cells: Iterable[Scene]) -> tuple[Recorded, ...]:
    """Return the cells' records as entries of their sheet's."""
    return tuple(
        entry._replace(key=f"{CELL_PREFIX}{number}.{entry.key}")
        for number, cell in enumerate(cells, 1)
        for entry in cell.record
    )


def _current_cell_entries(scene: Scene) -> tuple[Recorded, ...]:
    """Return the cells' entries whose inputs still hold."""
    if not scene.figure.sheet or not any(e.key.startswith(CELL_PREFIX) for e in scene.record):
        return ()
    try:
        return cell_entries(cell.scene for cell in cells_of(scene))
    except InputError:  # a scene may be edited in steps; rendering reports the fault
        return ()


def _with_record(cell: Scene, prefix: str, record: tuple[Recorded, ...]) -> Scene:
    table = {
        key.removeprefix(prefix): {"inputs": inputs, "value": plain(value)}
        for key, value, inputs in record
        if key.startswith(prefix)
    }
    own = dataclasses.replace(cell, record=cell._read_record(table)).record
    inherited = (entry for entry in cell.record if all(entry.key != e.key for e in own))
    return dataclasses.replace(cell, record=(*own, *inherited))


@cache
def _by_table(inputs: tuple[str, ...]) -> list[tuple[str, frozenset[str] | None]]:
    """Group the inputs of an automatic key; None stands for all the keys of a table."""
    tables = {source.partition(".")[0] for source in inputs}
    return [(table, None if table in inputs else frozenset(inputs)) for table in tables]


def _filled(section: Section, values: dict[str, Any]) -> Any:
    if isinstance(section, System):
        return _filled_system(section, tuple(values.items()))
    return section.changed(values, parsed=True)


@lru_cache(maxsize=16)
def _filled_system(system: System, values: tuple[tuple[str, Any], ...]) -> System:
    """Checking a system is slow, and what follows from it is kept on the instance."""
    return system.changed(dict(values), parsed=True)


def _section(table: str, values: object) -> Section:
    if isinstance(values, Section) and values.table == table:
        return values
    if not isinstance(values, Mapping):
        raise SettingError(table, f"expected a table of keys, not {quoted(values)}")
    return (
        system_from_dict(values) if table == "system" else SHARED_SECTIONS[table].from_dict(values)
    )


def _misplaced(key: str, system_keys: tuple[str, ...]) -> SettingError:
    keys = [f"system.{name}" for name in system_keys]
    keys += [f"{table}.{name}" for table, s in SHARED_SECTIONS.items() for name in s.settings()]
    homes = [known for known in keys if known.endswith(f".{key_name(key)}")]
    if homes:
        return SettingError(key, f"unknown key; did you mean '{homes[0]}'?")
    return UnknownKeyError(
        "", key, tuple(keys) if "." in key else (*_TABLES, "keyframe", "version")
    )


def _check_version(value: object) -> None:
    try:
        version = Whole(1, 10**9).parse(value)
    except InputError as error:
        raise SettingError("version", error) from None
    if version > VERSION:
        cause = f"the scene has version {version}, and this release reads up to {VERSION}"
        raise SettingError("version", f"{cause}; upgrade gpufractal")
