"""The Scene class, its record of automatic values, and the scenes of a sheet's cells."""

from __future__ import annotations

import dataclasses
import zlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from gpufractal.errors import InputError, as_text, quoted
from gpufractal.scene.animation import Animation, Keyframe, read_keyframes
from gpufractal.scene.figure import NAME, Figure, Sheet, naming_cell
from gpufractal.scene.grid import grid_of
from gpufractal.scene.layers import (
    LAYER_PREFIX,
    Layer,
    in_layer,
    painted,
    read_layers,
    with_layer_key,
)
from gpufractal.scene.restacking import order_after, restacked_parts
from gpufractal.scene.settings import Color, Engine, Image
from gpufractal.scene.tables import (
    TABLES,
    VERSION,
    by_table,
    changed_sections,
    check_version,
    filled,
    misplaced,
    section_from,
)
from gpufractal.scene.toml import line_of, read_toml, write_toml
from gpufractal.scene.view import View
from gpufractal.schema.section import (
    Section,
    Setting,
    SettingError,
    Stage,
    key_name,
    plain,
)
from gpufractal.systems.base import System

# A sheet records its third cell's `view.span` as `cell.3.view.span`, with that cell's fingerprint.
CELL_PREFIX = "cell."
_FIELDS = (*TABLES, "keyframes", "layers", "record")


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
    layers: tuple[Layer, ...] = ()

    def __post_init__(self) -> None:
        for table in TABLES:
            object.__setattr__(self, table, section_from(table, getattr(self, table)))
        object.__setattr__(self, "keyframes", read_keyframes(self.keyframes))
        object.__setattr__(self, "layers", read_layers(self.layers) if self.layers != () else ())
        self._drop_outdated()

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FIELDS}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """An earlier release's pickle has no layers."""
        vars(self).update({"layers": (), **state})

    def _drop_outdated(self) -> None:
        current = [entry for entry in self.record if entry.inputs == self._fingerprint(entry.key)]
        cells = _current_cell_entries(self)
        if self.layers:
            layers = (entry for entry in self.record if entry.key.startswith(LAYER_PREFIX))
            object.__setattr__(self, "record", (*current, *layers))
            current += layer_entries(dict(enumerate(self.layer_scenes)))
        object.__setattr__(self, "record", (*current, *cells))

    @cached_property
    def layer_scenes(self) -> tuple[Scene, ...]:
        """Each layer's picture as a scene of its own, with what is recorded of it."""
        if not self.layers:
            return ()
        known = {e.key[5:]: e.value for e in self.record if e.key.startswith("view.")}
        scenes = [base_of(self)._with(view=filled(self.view, known), keyframes=())]
        for index, layer in enumerate(self.layers):
            try:
                scene = scenes[0]._with(record=(), **layer.sections_from(vars(scenes[0])))
                scene = _with_record(scene, f"{LAYER_PREFIX}{index}.", self.record)
            except InputError as error:
                raise in_layer(index, error) from None
            scenes.append(_following(scene, scenes))
        return tuple(scenes[1:])

    def _with(self, **parts: object) -> Scene:
        """Return a copy with parts that need no checking."""
        scene, own = object.__new__(type(self)), vars(self)
        vars(scene).update({name: own[name] for name in _FIELDS}, **parts)
        return scene

    def replace(self, changes: Mapping[str, object]) -> Scene:
        """Return a copy with dotted keys changed. None resets a key to its default."""
        if not isinstance(changes, Mapping):
            raise InputError("changes must be a mapping such as {'view.span': '1e-3'}")
        parts, own = {name: vars(self)[name] for name in _FIELDS}, {}
        for key, value in ((as_text(key), value) for key, value in changes.items()):
            if key_name(key) == "keyframe":
                parts["keyframes"] = read_keyframes(() if value is None else value)
            elif key_name(key.partition(".")[0]) != "layer":
                own[key] = value
            elif (order := order_after(key, value, len(parts["layers"]))) is not None:
                parts |= restacked_parts(parts, order)
            else:
                parts["layers"] = with_layer_key(parts["layers"], key, value)
        if parts["layers"] is not self.layers:
            parts["layers"] = read_layers(parts["layers"])
        scene = self._with(**parts | changed_sections(parts, own))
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
            if not key.startswith((CELL_PREFIX, LAYER_PREFIX)):
                table, name = key.split(".")
                tables.setdefault(table, {})[name] = value
        sections = {t: filled(getattr(base, t), v) for t, v in tables.items()}
        layers = tuple(map(self._resolved_layer, self.layers, self.layer_scenes))
        scene: Scene = base._with(record=(), layers=layers, **sections)
        return scene

    def _resolved_layer(self, layer: Layer, scene: Scene) -> Layer:
        """What is still automatic for the layer must not be inherited from the filled-in base."""
        automatic = (e.key for e in self.record if scene._fingerprint(e.key))
        own = {key: declared.default for key in automatic if (declared := scene._setting(key))}
        return layer.with_values(own | {entry.key: entry.value for entry in scene.record})

    def to_dict(self) -> dict[str, Any]:
        """Return the complete scene as plain tables, lists, strings and numbers."""
        document = {"version": VERSION, **{t: getattr(self, t).to_dict() for t in TABLES}}
        if self.layers:
            document["layer"] = [layer.plain() for layer in self.layers]
        if self.keyframes:
            document["keyframe"] = [keyframe.plain() for keyframe in self.keyframes]
        if record := sorted(self.record, key=lambda entry: entry.key.startswith(LAYER_PREFIX)):
            document["record"] = {
                key: {"inputs": inputs, "value": plain(value)} for key, value, inputs in record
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
        check_version(tables.pop("version", VERSION))
        record, keyframes = tables.pop("record", {}), tables.pop("keyframe", ())
        layers = read_layers(tables.pop("layer", ()))
        for name in tables:
            if name not in TABLES:
                raise misplaced(name, System.common_keys)
        if "system" not in tables:
            raise InputError("the scene has no [system] table; add one with a kind")
        scene = pose = cls(**tables, keyframes=keyframes, layers=layers)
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
        section: Section | None = getattr(self, table) if table in TABLES else None
        return section.settings().get(name) if section else None

    def _fingerprint(self, key: str) -> str | None:
        """Sum up the inputs of an automatic key; None if it is not automatic.

        Defaults are left out, so that keys added in later releases change no fingerprint.
        """
        declared = self._setting(key)
        table, _, name = key.partition(".")
        if declared is None or not declared.inputs:
            return None
        if getattr(getattr(self, table), name) != declared.default:
            return None
        inputs = declared.inputs
        if "system" in inputs and self.system.is_random:
            inputs = (*inputs, "image.seed")
        given = [f'"system.kind": "{self.system.kind}"']
        for table, keys in by_table(inputs):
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
            if as_text(key).startswith((CELL_PREFIX, LAYER_PREFIX)):  # read when its scene is made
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
    layers = (deciding(scene.layer_scenes[index], stage) for index in painted(scene.layers))
    return palette, *(section.deciding(stage) for section in sections), *layers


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


def base_of(scene: Scene) -> Scene:
    """Return the scene without its layers."""
    own = tuple(entry for entry in scene.record if not entry.key.startswith(LAYER_PREFIX))
    return scene._with(layers=(), record=own) if scene.layers else scene


def restacked(scene: Scene, order: Sequence[int]) -> Scene:
    """Return the scene with these of its layers, by their old numbers, from the bottom up."""
    return dataclasses.replace(scene, **restacked_parts(vars(scene), order))


def layer_entries(layers: Mapping[int, Scene]) -> list[Recorded]:
    return [
        entry._replace(key=f"{LAYER_PREFIX}{index}.{entry.key}")
        for index, layer in layers.items()
        for entry in sorted(layer.record, key=lambda entry: entry.key)
    ]


def with_layer_records(scene: Scene, layers: Mapping[int, Scene], base: Scene) -> Scene:
    """Return the scene with the records of its base and of some of its layers replaced."""
    entries = layer_entries(dict(enumerate(scene.layer_scenes)) | dict(layers))
    return dataclasses.replace(scene, record=(*base_of(base).record, *entries))


def _following(scene: Scene, earlier: Iterable[Scene]) -> Scene:
    """Take the automatic keys of [system] from the first picture that has the same orbits."""
    orbits = (scene.system, scene.view, scene.image.seed)
    leader = next((s for s in earlier if (s.system, s.view, s.image.seed) == orbits), scene)
    values = {key: value for key, value, _ in leader.record if key.startswith("system.")}
    return recording(
        scene._with(record=tuple(e for e in scene.record if e.key not in values)), values
    )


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
            cell = single.replace({key: value for key, value in changes.items() if key != NAME})
            cells.append(Cell(changes, _with_record(cell, f"{CELL_PREFIX}{number}.", scene.record)))
    return cells


def cell_alone(scene: Scene, index: int) -> Scene:
    """Return a cell as a picture of the sheet's size. Points that were set for a cell are not."""
    size = scene.image.written["size"]
    return cells_of(scene)[index].scene.replace({"image.size": size, "image.points": None})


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
        key.removeprefix(prefix): {"inputs": inputs, "value": value}
        for key, value, inputs in record
        if key.startswith(prefix)
    }
    own = dataclasses.replace(cell, record=cell._read_record(table)).record
    inherited = (entry for entry in cell.record if all(entry.key != e.key for e in own))
    return dataclasses.replace(cell, record=(*own, *inherited))
