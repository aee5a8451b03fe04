"""Variations by name. The built-in ones lie in `families/`, and each is read when it is wanted."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from gpufractal.errors import InputError, as_text, quoted, read_as, suggestion
from gpufractal.formula.procedures import Helper
from gpufractal.schema.table import Named
from gpufractal.schema.values import Custom, refuse
from gpufractal.systems.points.flame.definition import Definition, Phase, TableOf, helpers_of

FORMULA = "formula"  # the variation that is a transform's own formula
EARLY = "early_"  # makes a post_ variation run among the normal ones
OWN = "own"  # the family of a scene's variations
FOLDER = Path(__file__).with_name("families")
_HEADING = re.compile(r"^\[(\w+)\]$", re.MULTILINE)
_FUNCTIONS, _COMMON = "functions", "common"
_NAME = re.compile(
    r"(?P<staged>(?:(?P<phase>pre|post)_(?P<add>add_)?)?(?P<core>\w+))(?P<copy>#\d+#)?"
)
_MOST_WORDS = 12  # in a name
Own = Mapping[str, Definition]
NO_OWN: Own = Named[Definition]()


@dataclass(frozen=True, eq=False)
class Variation:
    """A definition under one of its names, such as `julian`, `post_julian` or `julian#1#`."""

    name: str
    family: str
    definition: Definition
    phase: Phase
    adds: bool = False  # whether before or after the others it is added to the point
    is_forced: bool = False  # whether it then acts as a normal one would, on the point as the sum
    is_early: bool = False  # whether a post_ one runs among the normal ones, on their sum so far

    @property
    def turn(self) -> Phase:
        """The group that it runs in."""
        return "normal" if self.is_early else self.phase

    @cached_property
    def params(self) -> Mapping[str, float]:
        """The defaults, by the parameters' full names."""
        return self.defaults("flam3")

    def defaults(self, dialect: str) -> dict[str, float]:
        values = {**self.definition.params, **self.definition.defaults.get(dialect, {})}
        return {f"{self.name}_{key}": value for key, value in values.items()}


@cache
def _tables() -> Mapping[tuple[str, str], str]:
    """Cut the files into their tables, by family and name. To parse them all takes far longer."""
    texts: dict[tuple[str, str], str] = {}
    for path in sorted(FOLDER.glob("*.toml")):
        _, *parts = _HEADING.split(path.read_text(encoding="utf-8"))
        texts |= {(path.stem, n): text for n, text in zip(parts[::2], parts[1::2], strict=True)}
    return texts


@cache
def _places() -> Mapping[str, tuple[str, str]]:
    return {name.lower(): (family, name) for family, name in _tables() if name != _FUNCTIONS}


def families() -> dict[str, str]:
    """Return the family of each built-in variation, without reading any."""
    return {name: family for family, name in _places().values()}


@cache
def _table(family: str, name: str) -> dict[str, Any]:
    return tomllib.loads(_tables().get((family, name), ""))


@cache
def common_helpers() -> Mapping[str, Helper]:
    return helpers_of(_table(_COMMON, _FUNCTIONS))


def _read_definition(value: object) -> Definition:
    """With `like`, a table takes what it leaves out from a built-in variation."""
    if isinstance(value, Definition):
        return value
    if not isinstance(value, Mapping):
        raise refuse(_DEFINITION, value)
    table = dict(value)
    if (model := table.pop("like", None)) is not None:
        if as_text(model).lower() not in _places():
            raise InputError(f"like: {unknown_variation(as_text(model))}")
        given = _built_in(as_text(model).lower()).definition.given()
        given.pop("aliases", None)
        if isinstance(added := table.get(_FUNCTIONS), Mapping):
            table[_FUNCTIONS] = {**given.get(_FUNCTIONS, {}), **added}
        table = given | table
    return Definition.from_dict(table)


def _read_own(value: object) -> object:
    definitions = TableOf(_DEFINITION).parse(value)
    for name in definitions:
        if not re.fullmatch(r"[A-Za-z]\w{0,63}", name, re.ASCII) or name.lower() == FORMULA:
            raise InputError(f"{quoted(name)} is taken or no name; choose another plain word")
    return definitions


_DEFINITION: Custom = Custom(_read_definition, "a variation's table")
OWN_VARIATIONS = Custom(_read_own, "a table of variations by name")


def _plain_variation(name: str, family: str, definition: Definition) -> Variation:
    phase: Phase = "pre" if name.startswith("pre_") else definition.phase
    phase = "post" if name.startswith("post_") else phase
    return Variation(name, family, definition, phase, definition.adds)


@cache
def _built_in(key: str) -> Variation:
    family, name = _places()[key]
    table = _table(family, name)
    functions = _table(family, _FUNCTIONS) | table.get(_FUNCTIONS, {})
    definition = read_as(
        f"{family}.toml: {name}", _read_definition, table | {_FUNCTIONS: functions}
    )
    return _plain_variation(name, family, definition)


def _exactly(key: str, own: Own) -> Variation | None:
    for name, definition in own.items():
        if name.lower() == key:
            return _plain_variation(name, OWN, definition)
    return _built_in(key) if key in _places() else None


@lru_cache(maxsize=4096)
def find_variation(name: str, own: Own = NO_OWN) -> Variation | None:
    """Letter case does not count, and a scene's `own` variations hide built-in ones."""
    if not (parts := _NAME.fullmatch(name.lower())):
        return None
    if parts["staged"].startswith(EARLY) and not _exactly(parts["staged"], own):
        late = (
            None if EARLY in name[len(EARLY) :].lower() else find_variation(name[len(EARLY) :], own)
        )
        is_late = late and late.phase == "post" and not late.is_forced
        return replace(late, name=EARLY + late.name, is_early=True) if late and is_late else None
    found, core, phase = _exactly(parts["staged"], own), parts["core"], parts["phase"]
    if phase and not found:
        models = (_exactly(f"{prefix}{core}", own) for prefix in ("", "pre_", "post_"))
        if model := next(filter(None, models), None):
            staged, is_forced = (
                parts["staged"][: -len(core)] + model.name[-len(core) :],
                parts["add"],
            )
            found = replace(model, name=staged, phase="pre" if phase == "pre" else "post")
            found = replace(found, adds=True, is_forced=True) if is_forced else found
    return replace(found, name=found.name + parts["copy"]) if found and parts["copy"] else found


def variation_named(name: str, own: Own = NO_OWN) -> Variation:
    if found := find_variation(name, own):
        return found
    raise InputError(unknown_variation(name, own))


def unknown_variation(name: str, own: Own = NO_OWN) -> str:
    return f"unknown variation {quoted(name)}{suggestion(name, [*VARIATIONS, *own, FORMULA])}"


def owners_of(parameter: str, own: Own = NO_OWN) -> list[Variation]:
    """Return the variations with whose names a parameter's begins, the longest first."""
    words = parameter.split("_", _MOST_WORDS)
    stems = ("_".join(words[:count]) for count in range(len(words) - 1, 0, -1))
    return [found for stem in stems if (found := find_variation(stem, own))]


@lru_cache(maxsize=4096)
def find_parameter(name: str, own: Own = NO_OWN) -> str | None:
    """Return a parameter's full name in its usual spelling."""
    keys = (key for variation in owners_of(name, own) for key in variation.params)
    return next((key for key in keys if key.lower() == name.lower()), None)


class _BuiltIn(Mapping[str, Variation]):
    def __getitem__(self, name: str) -> Variation:
        if name not in self:
            raise KeyError(name)
        return _built_in(name.lower())

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and _places().get(name.lower(), ("", None))[1] == name

    def __iter__(self) -> Iterator[str]:
        return (name for _, name in _places().values())

    def __len__(self) -> int:
        return len(_places())


VARIATIONS: Mapping[str, Variation] = _BuiltIn()
