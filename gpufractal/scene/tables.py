"""The tables of a scene file: reading them, and changing them by dotted keys."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from gpufractal.errors import InputError, as_text, quoted
from gpufractal.scene.animation import Animation
from gpufractal.scene.figure import Figure
from gpufractal.scene.overrides import assigned
from gpufractal.scene.settings import Color, Engine, Image
from gpufractal.scene.view import View
from gpufractal.schema.section import Section, SettingError, UnknownKeyError, key_name
from gpufractal.schema.values import Whole
from gpufractal.systems.base import System
from gpufractal.systems.kinds import system_from_dict

VERSION = 1
SHARED_SECTIONS: Mapping[str, type[Section]] = {
    s.table: s for s in (View, Color, Image, Engine, Figure, Animation)
}
TABLES = ("system", *SHARED_SECTIONS)


def changed_sections(
    sections: Mapping[str, Section], changes: Mapping[str, object]
) -> dict[str, Section]:
    """Return those of a scene's sections that dotted keys change."""
    tables: dict[str, Any] = {}
    for key, value in changes.items():
        table, *path = key.split(".")
        if (table := key_name(table)) not in TABLES:
            raise misplaced(key, ("kind", *sections["system"].settings()))
        section = sections[table]
        if not path and not isinstance(value, Mapping):
            tables[table] = section_from(table, {} if value is None else value).to_dict()
            continue
        if table not in tables:
            tables[table] = section.written
        parts = value.items() if not path and isinstance(value, Mapping) else [(path[0], value)]
        for name, part in parts:
            name = key_name(name)
            if name == "kind" and table == "system":
                defaults = section.settings().keys() - section.given().keys()
                untouched = {n for n in defaults if f"system.{n}" not in changes}
                tables[table] = {n: v for n, v in tables[table].items() if n not in untouched}
            declared = section.settings().get(name)
            if declared and declared.replaces and part is not None and as_text(part):
                written = section.written  # what these changes set stays
                stale = {n for n in declared.replaces if tables[table].get(n) is written[n]}
                stale &= section.given().keys()
                tables[table] = {n: v for n, v in tables[table].items() if n not in stale}
            tables[table] = assigned(tables[table], [name, *path[1:]], part, key)
    return {
        name: sections[name].edited(values) or section_from(name, values)
        for name, values in tables.items()
    }


@cache
def by_table(inputs: tuple[str, ...]) -> list[tuple[str, frozenset[str] | None]]:
    """Group the inputs of an automatic key; None stands for all the keys of a table."""
    tables = {source.partition(".")[0] for source in inputs}
    return [(table, None if table in inputs else frozenset(inputs)) for table in tables]


def filled(section: Section, values: dict[str, Any]) -> Any:
    if isinstance(section, System):
        return _filled_system(section, tuple(values.items()))
    return section.changed(values, parsed=True)


@lru_cache(maxsize=16)
def _filled_system(system: System, values: tuple[tuple[str, Any], ...]) -> System:
    """Checking a system is slow, and what follows from it is kept on the instance."""
    return system.changed(dict(values), parsed=True)


def section_from(table: str, values: object) -> Section:
    if isinstance(values, Section) and values.table == table:
        return values
    if not isinstance(values, Mapping):
        raise SettingError(table, f"expected a table of keys, not {quoted(values)}")
    return (
        system_from_dict(values) if table == "system" else SHARED_SECTIONS[table].from_dict(values)
    )


def misplaced(key: str, system_keys: tuple[str, ...]) -> SettingError:
    keys = [f"system.{name}" for name in system_keys]
    keys += [f"{table}.{name}" for table, s in SHARED_SECTIONS.items() for name in s.settings()]
    homes = [known for known in keys if known.endswith(f".{key_name(key)}")]
    if homes:
        return SettingError(key, f"unknown key; did you mean '{homes[0]}'?")
    return UnknownKeyError(
        "", key, tuple(keys) if "." in key else (*TABLES, "layer", "keyframe", "version")
    )


def check_version(value: object) -> None:
    try:
        version = Whole(1, 10**9).parse(value)
    except InputError as error:
        raise SettingError("version", error) from None
    if version > VERSION:
        cause = f"the scene has version {version}, and this release reads up to {VERSION}"
        raise SettingError("version", f"{cause}; upgrade gpufractal")
