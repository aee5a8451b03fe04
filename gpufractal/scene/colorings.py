"""Colorings: programs that watch an orbit, and give the value that picks its color."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from string import Template
from typing import Any

from gpufractal.errors import InputError, quoted
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.loops import Loop, decided, loop_of
from gpufractal.formula.parse import is_name
from gpufractal.formula.statements import LOOP, ProgramPart, parse_program
from gpufractal.formula.tree import (
    ZERO,
    Call,
    Name,
    Node,
    names_in,
    number,
    rebuilt,
    substitute,
    substitute_all,
    walk,
)
from gpufractal.schema.section import key_name
from gpufractal.schema.table import Named
from gpufractal.schema.values import ProgramText, refuse
from gpufractal.systems.formulas import with_fixed_exponents
from gpufractal.systems.pixels.iteration import PICTURE

MAX_COLORINGS, MAX_VARIABLES = 32, 32
# What a coloring can read: these change with each step, and the others do not.
STEP_DERIVATIVES = ("step_z", "step_c", "step_zz", "step_zc")
OF_THE_STEP = ("z", "zprev", "dz", "n", "ended", "fraction", *STEP_DERIVATIVES)
OF_THE_ORBIT = ("c", "pixel", "bailout", "span", "has_one_map", *PICTURE)
_LABELS = ("params", "init", LOOP, "final")
_FIELDS = ("distance", "pixel_distance", "attractors", "inside", "auto", "scene")


@dataclass(frozen=True)
class Coloring:
    """The one result of `loop` is the value. It takes the last step again, from before it.

    The names of its variables and parameters begin with its own, so that colorings can be joined.
    """

    loop: Loop
    params: tuple[tuple[str, complex], ...]
    names: frozenset[str]  # of all the parameters that it reads, as the scene spells them
    picture: str = ""  # of a trap, whose value is then a place in it

    def as_height(self) -> Coloring:
        """Give the value a second time, which asks a kernel for its gradient."""
        return replace(self, loop=replace(self.loop, results=self.loop.results * 2))


@cache
def _entries() -> Mapping[str, Mapping[str, Any]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def library() -> Mapping[str, str]:
    entries = dict(_entries())
    pieces = entries.pop("pieces")
    return {name: Template(each["program"]).substitute(pieces) for name, each in entries.items()}


def picture_program() -> str:
    """Return what stands in for `trap` where its shape is a picture."""
    return str(_entries()["trap"]["picture"])


def palette_for(name: str) -> object:
    """Return the palette that suits a library coloring, if the usual one does not."""
    return _entries().get(name, {}).get("palette")


def needs_cycle(name: str) -> bool:
    return "$laps" in _entries().get(name, {}).get("program", "")


def range_of(name: str) -> float | None:
    """Return the length of the circle that a library coloring's values lie on, if they do."""
    return _entries().get(name, {}).get("range")


def _parts(text: str, params: tuple[str, ...]) -> Mapping[str, ProgramPart]:
    parts = parse_program(text, (*OF_THE_STEP, *OF_THE_ORBIT, *params), _LABELS)
    if "final" not in parts:
        raise InputError("a coloring needs a part final:, whose last line is its value")
    for label in ("init", LOOP):
        read = names_in(*dict(parts.get(label, ProgramPart()).assigned).values())
        if "fraction" in read:
            raise InputError(f"fraction is known only in the part final:, but {label}: reads it")
        if label == "init" and (early := read.intersection(STEP_DERIVATIVES)):
            raise InputError(f"{min(early)} is known only after a step, but init: reads it")
    for name, tree in parts.get("params", ProgramPart()).assigned:
        if names_in(tree) or name in (*OF_THE_STEP, *OF_THE_ORBIT):
            raise InputError(f"params: {quoted(name)} must be a new name for a plain number")
    return parts


@lru_cache(maxsize=64)
def defaults_in(text: str, params: tuple[str, ...]) -> Mapping[str, complex]:
    """Return the numbers under params:. The text may also read the scene's `params`."""
    defaults = _parts(text, params).get("params", ProgramPart()).assigned
    return {name: _plain(evaluate(tree, {}, "complex").item()) for name, tree in defaults}


@lru_cache(maxsize=64)
def coloring_from(text: str, given: tuple[tuple[str, complex], ...], prefix: str) -> Coloring:
    """`given` holds the parameters' values, which win over the defaults in the text."""
    parts = _parts(text, tuple(name for name, _ in given))
    start, step, final = (parts.get(label, ProgramPart()) for label in _LABELS[1:])
    values = {**defaults_in(text, tuple(name for name, _ in given)), **dict(given)}
    own = {name for part in (start, step, final) for name, _ in part.assigned}
    zeros = dict.fromkeys(sorted(own.difference(OF_THE_STEP, OF_THE_ORBIT, values)), ZERO)
    first = zeros | {n: substitute(t, zeros) for n, t in start.assigned if n not in OF_THE_STEP}
    # What a variable took from the first point cannot be worked out again later.
    following: dict[str, Node] = {
        name: Name(name) for name, tree in first.items() if names_in(tree) & {*OF_THE_STEP}
    }
    following |= {name: tree for name, tree in step.assigned if name not in OF_THE_STEP}
    assert final.value is not None
    value = substitute(final.value, following)
    loop = loop_of(tuple(first.items()), tuple(following.items()), (value,), (), f"{prefix}last ")
    if (count := len(loop.variables)) > MAX_VARIABLES:
        raise InputError(
            f"it carries {count} variables from step to step; the limit is {MAX_VARIABLES}"
        )
    return _specialized(loop, values, prefix)


def _plain(value: complex) -> complex:
    return value if value.imag else value.real


def _specialized(loop: Loop, values: Mapping[str, complex], prefix: str) -> Coloring:
    """Write in whole exponents, and the parameters that only choose a branch; rename the rest."""
    written = (*loop.start, *loop.step, *loop.results)
    read = frozenset(names_in(*written)).intersection(values)
    trees = [with_fixed_exponents(tree, values) for tree in written]
    calls = [node for node in walk(*trees) if isinstance(node, Call)]
    computed = {*trees, *(a for c in calls if c.function not in ("eq", "ne") for a in c.arguments)}
    used = {name: value for name, value in values.items() if name in names_in(*trees)}
    fixed = {n: number(v.real) for n, v in used.items() if Name(n) not in computed and not v.imag}
    meanings: dict[str, Node] = {name: fixed.get(name) or Name(prefix + name) for name in used}
    done, count = rebuilt(substitute_all(trees, meanings), decided), len(loop.variables)
    params = tuple((prefix + name, value) for name, value in used.items() if name not in fixed)
    starts, steps = (tuple(zip(loop.variables, done[at:], strict=False)) for at in (0, count))
    # A branch that is not taken leaves variables that nothing reads.
    needed = loop_of(starts, steps, done[-1:]).variables
    rows = [index for index, name in enumerate(loop.variables) if name in needed]
    names, start, step = (
        tuple(each[i] for i in rows) for each in (loop.variables, done, done[count:])
    )
    return Coloring(Loop(names, start, step, done[-1:]), params, read)  # type: ignore[arg-type]


@dataclass(frozen=True)
class ProgramTable:
    """The type of a table of colorings by name."""

    taken: tuple[str, ...]

    def parse(self, value: object) -> Named[str]:
        if not isinstance(value, Mapping) or len(value) > MAX_COLORINGS:
            raise refuse(self, value)
        programs = {key_name(name): ProgramText().parse(text) for name, text in value.items()}
        for name in programs:
            if not is_name(name) or name in (*self.taken, *_FIELDS):
                raise InputError(f"{quoted(name)} is taken or no name; choose another plain word")
        if len(programs) < len(value):
            raise InputError("a name is given twice, in different spellings; keep one")
        return Named(programs)

    def describe(self) -> str:
        return f"a table of up to {MAX_COLORINGS} named programs"
