"""`mutate` and `cross`, and the sheet of their children."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import cast, overload

from gpufractal.breeding.crosses import CROSSES
from gpufractal.breeding.heredity import flame_of
from gpufractal.breeding.mutations import MUTATIONS
from gpufractal.breeding.offspring import Child, hybrids, mutants
from gpufractal.errors import InputError, read_as, warn
from gpufractal.formats.sources import Source, load
from gpufractal.rendering.resolve import seeded_values
from gpufractal.rendering.run import Progress
from gpufractal.scene.figure import CELLS, MAX_CELLS, NAME
from gpufractal.scene.grid import grid_of
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.schema.values import Choice, ListOf, Real, Text, Whole
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.variations import variation_named

Names = str | Sequence[str] | None
_SHEET_QUALITY = 100  # the most points for each pixel of a cell
_COMMAS = r"\s*,\s*"


@dataclass(frozen=True)
class Brood(Sequence[Scene]):
    """The children of `mutate` or `cross`, as a sequence of scenes."""

    parent: Scene
    children: tuple[Scene, ...]
    kinds: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Brood of {len(self)}: take [0] or .sheet>"

    def __len__(self) -> int:
        return len(self.children)

    @overload
    def __getitem__(self, index: int) -> Scene: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Scene]: ...
    def __getitem__(self, index: int | slice) -> Scene | Sequence[Scene]:
        return self.children[index]

    @property
    def sheet(self) -> Scene:
        """A scene that shows all the children, numbered from 1. Saved, FILE:3 is the third."""
        cells = [
            {NAME: f"{number}: {kind}", **differences(child, self.parent)}
            for number, (child, kind) in enumerate(zip(self.children, self.kinds, strict=True), 1)
        ]
        sheet = self.parent.replace({"figure.sheet": {CELLS: cells}})
        if sheet.image.points != AUTO or flame_of(sheet).quality <= _SHEET_QUALITY:
            return sheet
        pixels = math.prod(grid_of(sheet.figure.sheet, sheet.image.size).cell)
        return sheet.replace({"image.points": _SHEET_QUALITY * pixels})


def mutate(
    source: Source,
    count: int = 9,
    *,
    seed: int | None = None,
    strength: float = 0.5,
    kinds: Names = None,
    variations: Names = None,
    progress: Progress | None = None,
) -> Brood:
    """Return `count` mutants of a flame, none of them dull. No device is used.

    `strength` runs from 0.01 to 1. `kinds` limits what changes, and `variations` which new ones
    come in. The same `seed`, by default `image.seed`, gives the same children.
    """
    parent = parent_of(source)
    own = flame_of(parent).variations
    trend = [
        read_as("variations", lambda name: variation_named(str(name), own).name, name)
        for name in _names("variations", variations)
    ]
    choices = _choices(parent, seed, strength, kinds, MUTATIONS)
    return _brood(parent, mutants(parent, *choices, trend), count, progress)


def cross(
    first: Source,
    second: Source,
    count: int = 9,
    *,
    seed: int | None = None,
    strength: float = 0.5,
    kinds: Names = None,
    progress: Progress | None = None,
) -> Brood:
    """Return `count` children of two flames, none of them dull. No device is used.

    `strength` is the second parent's share. The rest of the scene, such as its size and tone,
    is the first's. The other arguments are those of `mutate`.
    """
    first, second = parent_of(first), parent_of(second)
    choices = _choices(first, seed, strength, kinds, CROSSES)
    return _brood(first, hybrids(first, second, *choices), count, progress)


def parent_of(source: Source) -> Scene:
    """Return a flame's scene, with what it leaves to the seed written out."""
    scene = load(source)
    if not isinstance(scene.system, Flame):
        kind = scene.system.kind
        raise InputError(f"only flames breed, not kind {kind}; try flame-koi or a .flame file")
    if scene.figure.sheet:
        by_number = "choose a child by its number, as in FILE:3"
        remedy = by_number if scene.figure.sheet.names else "set figure.sheet to {}"
        raise InputError(f"a parent is one flame, not a sheet; {remedy}")
    return scene.replace(seeded_values(scene))


def _names(what: str, value: Names, known: Collection[str] = ()) -> tuple[str, ...]:
    names = ListOf(Choice(tuple(known)) if known else Text(), 1, 1000, _COMMAS)
    given = known if value is None else cast(tuple[str], read_as(what, names.parse, value))
    return tuple(dict.fromkeys(given))


def _choices(
    parent: Scene, seed: int | None, strength: float, kinds: Names, known: Collection[str]
) -> tuple[int, float, tuple[str, ...]]:
    seed = parent.image.seed if seed is None else read_as("seed", Whole(0, 2**63 - 1).parse, seed)
    return seed, read_as("strength", Real(0.01, 1).parse, strength), _names("kinds", kinds, known)


def _brood(parent: Scene, births: Iterator[Child], count: int, progress: Progress | None) -> Brood:
    count, children = read_as("count", Whole(1, MAX_CELLS).parse, count), []
    for child in islice(births, count):
        children.append(child)
        if progress:
            progress(len(children) / count)
    if not children:
        raise InputError("kinds: none of them gives this flame a child; choose others")
    if len(children) < count:
        warn(f"these kinds give this flame only {len(children)} different children; add others")
    if dull := [f"{n} is {child.fault}" for n, child in enumerate(children, 1) if child.fault]:
        warn(f"no try passed for some children: {'; '.join(dull)}; try another strength or kind")
    return Brood(parent, tuple(c.scene for c in children), tuple(c.kind for c in children))


def differences(child: Scene, parent: Scene) -> dict[str, object]:
    pairs = ((child.system, parent.system), (child.view, parent.view), (child.color, parent.color))
    return {
        f"{ours.table}.{key}": value
        for ours, theirs in pairs
        for key, value in ours.written.items()
        if value != theirs.written[key]
    }
