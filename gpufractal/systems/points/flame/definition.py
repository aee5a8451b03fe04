"""What a variation is made of, in a family's file or in a scene: see docs/variations.md."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

from gpufractal.errors import InputError, as_text, quoted, read_as
from gpufractal.formula.procedures import PRIMITIVES, Helper
from gpufractal.formula.vocabulary import CONSTANTS, is_name
from gpufractal.schema.section import REQUIRED, Section, plain, setting
from gpufractal.schema.table import Named
from gpufractal.schema.values import (
    Choice,
    Flag,
    ListOf,
    ProgramText,
    Real,
    Text,
    ValueType,
    refuse,
)

Phase = Literal["pre", "normal", "post"]
PHASES: tuple[Phase, ...] = ("pre", "normal", "post")
DIALECTS = ("flam3", "apophysis", "jwildfire", "fractorium")
MEMORY = 3  # the numbers that a walker keeps for all of a flame's variations
NUMBER = Real(-1e30, 1e30)
# The names that every program is given. A view is complex, and stands for two of the others.
COEFFICIENTS = tuple(f"map_{letter}" for letter in "abcdef")
VIEWS = {"p": ("x", "y")} | {n: (f"{n}_x", f"{n}_y") for n in ("out", "sum", "mapped")}
_TAKEN = {
    *"w x y z r r2 theta phi out_x out_y out_z sum_x sum_y sum_z passed_z color hide".split(),  # noqa: SIM905
    *(f"mapped_{axis}" for axis in "xyz"),
    *(*COEFFICIENTS, *VIEWS, *DIALECTS, "pre", "post", "preserve_z"),
    *("repeat", "while", "end", "endif", "elif", "elseif", "then", *CONSTANTS),
}
_SIGNATURE = re.compile(r"\s*([a-z_]\w*)\s*\(([\w\s,]*)\)\s*", re.ASCII)
_MOST_ENTRIES, _LONGEST_TABLE = 128, 4096


@dataclass(frozen=True)
class TableOf:
    item: ValueType

    def parse(self, value: object) -> Named[object]:
        if not isinstance(value, Mapping) or len(value) > _MOST_ENTRIES:
            raise refuse(self, value)
        keys = list(map(as_text, value))
        if len({key.lower() for key in keys}) < len(keys):
            raise InputError("a name is given twice, in different spellings; keep one")
        items = zip(keys, value.values(), strict=True)
        return Named({key: read_as(key, self.item.parse, item) for key, item in items})

    def describe(self) -> str:
        return f"a table of up to {_MOST_ENTRIES} names, each with {self.item.describe()}"


_NAMES = ListOf(Text(), 0, _MOST_ENTRIES)


@dataclass(frozen=True, kw_only=True)
class Definition(Section):
    """A variation's program, and what it needs."""

    table: ClassVar[str] = "variation"

    program: str = setting(ProgramText(), REQUIRED, "Its statements.")
    params: Mapping[str, float] = setting(
        TableOf(NUMBER), Named({}), "Its parameters, with their defaults."
    )
    defaults: Mapping[str, Mapping[str, float]] = setting(
        TableOf(TableOf(NUMBER)), Named({}), "For a dialect, the defaults that differ there."
    )
    switches: tuple[str, ...] = setting(
        _NAMES, (), "Parameters that are rounded and compiled in, so that idle branches are free."
    )
    idle_at_zero: tuple[str, ...] = setting(
        _NAMES, (), "Parameters that are compiled in while they are 0, for the same reason."
    )
    functions: Mapping[str, str] = setting(
        TableOf(ProgramText()), Named({}), 'Such as "wave(t)": statements, and last the value.'
    )
    tables: Mapping[str, tuple[float, ...]] = setting(
        TableOf(ListOf(NUMBER, 1, _LONGEST_TABLE)), Named({}), "Lists, read as name(index)."
    )
    keeps: tuple[str, ...] = setting(
        ListOf(Text(), 0, MEMORY), (), "Real variables that keep their values from point to point."
    )
    may_forget: bool = setting(
        Flag(),
        False,
        "Whether in a final transform those may stay 0, if there is no room for them.",
    )
    adds: bool = setting(Flag(), False, "Whether as pre_ or post_ it is added to the point.")
    carries_z: bool = setting(
        Flag(), False, "Whether it passes on z times the weight, but for the dialect jwildfire."
    )
    phase: Phase = setting(Choice(PHASES), "normal", "When it runs, if its name has no prefix.")
    aliases: Mapping[str, str] = setting(
        TableOf(Text()), Named({}), "Other attributes of flame files, each with its parameter."
    )
    inexact: Mapping[str, str] = setting(
        TableOf(Text()), Named({}), "For a parameter above 0, what differs from other programs."
    )

    def check(self) -> None:
        for dialect in self.defaults:
            read_as("variation.defaults", Choice(DIALECTS).parse, dialect)
        uses = {"switches": self.switches, "aliases": tuple(self.aliases.values())}
        uses |= {"inexact": tuple(self.inexact), "idle_at_zero": self.idle_at_zero}
        uses["defaults"] = tuple(name for table in self.defaults.values() for name in table)
        for key, names in uses.items():
            if stray := [name for name in names if name not in self.params]:
                raise self.fault(key, f"{quoted(stray[0])} is not among its params; add it there")
        words = [spelled(name) for name in self.params]
        for word in (word for word in words if words.count(word) > 1):
            raise self.fault("params", f"a program would call two of them {word}; rename one")
        for name in self.keeps:
            if spelled(name) != name or name in words or self.keeps.count(name) > 1:
                raise self.fault("keeps", f"{quoted(name)} is taken or no name; choose another")
        for key, called in (("functions", self.helpers), ("tables", self.tables)):
            for name in called:
                if not is_name(name) or name != name.lower() or name in PRIMITIVES:
                    cause = f"{quoted(name)} is taken or no name; choose a word in lower case"
                    raise self.fault(key, cause)

    @cached_property
    def helpers(self) -> Mapping[str, Helper]:
        try:
            return helpers_of(self.functions)
        except InputError as error:
            raise self.fault("functions", error) from None

    def plain(self) -> dict[str, object]:
        return {name: plain(value) for name, value in self.given().items()}


def helpers_of(functions: Mapping[str, str]) -> dict[str, Helper]:
    helpers = {}
    for signature, text in functions.items():
        found = _SIGNATURE.fullmatch(signature)
        arguments = tuple(found[2].replace(",", " ").split()) if found else ()
        if not found or len(set(filter(is_name, arguments))) < len(arguments):
            raise InputError(f"{quoted(signature)} must be a name and arguments, as in wave(t, k)")
        helpers[found[1]] = Helper(arguments, text)
    return helpers


def spelled(parameter: str) -> str:
    """Return what a program calls a parameter: `x` becomes `x_`, and `Line Width` `Line_Width`."""
    word = re.sub(r"\W|^(?=\d)", "_", parameter, flags=re.ASCII)
    is_free = is_name(word) and word.lower() not in _TAKEN
    return word if is_free else f"{word}_"
