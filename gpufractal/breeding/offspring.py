"""Children one at a time: each is tried until its picture is neither dull nor one seen before."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import cycle
from typing import NamedTuple

from gpufractal.animation.interpolation.flames import shared_variations
from gpufractal.breeding.crosses import CROSSES, Mating
from gpufractal.breeding.heredity import Changes, flame_of
from gpufractal.breeding.likeness import Likeness
from gpufractal.breeding.mutations import MUTATIONS, Mutator
from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import plain
from gpufractal.systems.points.flame.genes import Dice

_TRIES, _TRIES_OF_A_KIND = 18, 6
_PASS, _PARENTS_PASS = 0.85, 0.7  # of a random flame's marks, and of the parents'; the lower counts
_NOVELTY = 0.4  # the least difference from parents and siblings, at full strength
_BOLDER, _GENTLER = 1.4, 0.7  # factors on the strength, after a try that was too alike or dull
_ALIKE = "too like its parent or a sibling"


class Child(NamedTuple):
    scene: Scene
    kind: str
    fault: str  # why even the best try is dull, if it is


class _Try(NamedTuple):
    mark: float
    likeness: Likeness
    child: Child


def mutants(
    parent: Scene,
    seed: int = 0,
    strength: float = 0.5,
    kinds: Sequence[str] = tuple(MUTATIONS),
    trend: Sequence[str] = (),
) -> Iterator[Child]:
    """Yield mutants of a flame with given transforms, for as long as there are new ones."""
    likeness = Likeness(parent)
    flame, place = flame_of(parent), (likeness.center, likeness.radius)

    def breed(kind: str, dice: Dice, boldness: float) -> Changes:
        return MUTATIONS[kind](Mutator(flame, dice, min(strength * boldness, 1), trend, *place))

    return _selected([likeness], breed, seed, kinds, _NOVELTY * strength)


def hybrids(
    first: Scene,
    second: Scene,
    seed: int = 0,
    strength: float = 0.5,
    kinds: Sequence[str] = tuple(CROSSES),
) -> Iterator[Child]:
    shared_variations([flame_of(first), flame_of(second)])  # which refuses names that clash
    parents = [Likeness(first), Likeness(second)]

    def breed(kind: str, dice: Dice, _: float) -> Changes:
        return CROSSES[kind](Mating(first, second, dice, strength))

    return _selected(parents, breed, seed, kinds, 1.5 * _NOVELTY * min(strength, 1.05 - strength))


def _child(parent: Scene, changes: Changes) -> Scene:
    child = parent.replace(changes)
    ours, theirs = flame_of(child), flame_of(parent)
    # What the parent left unused may serve its layers, or a later trend.
    if lost := {*ours.unused_variations()} - {*theirs.unused_variations()}:
        kept = {name: each for name, each in ours.variations.items() if name not in lost}
        with suppress(InputError):  # a layer or a parameter still names one
            child = child.replace({"system.variations": kept})
    if child.keyframes:  # they may name a transform that is gone
        Scene.from_dict(child.to_dict())
    return child


def _selected(
    parents: Sequence[Likeness],
    breed: Callable[[str, Dice, float], Changes],
    seed: int,
    kinds: Sequence[str],
    novelty: float,
) -> Iterator[Child]:
    bars = {
        name: min(_PASS, *(_PARENTS_PASS * parent.marks[name] for parent in parents))
        for name in parents[0].marks
    }
    # With the parents in it, one seed does not repeat the same changes in every generation.
    lineage = json.dumps([seed, *(plain(flame_of(p.scene).transforms) for p in parents)])
    turns, family = cycle(Dice(lineage).shuffled(kinds)), list(parents)

    def tries(number: int) -> Iterator[_Try]:
        tried = [known.scene for known in family]
        for attempt in range(_TRIES):
            if attempt % _TRIES_OF_A_KIND == 0:
                kind, boldness = next(turns), 1.0
            try:
                changes = breed(kind, Dice(f"{number} {attempt} {lineage}"), boldness)
                scene = _child(parents[0].scene, changes)
            except InputError:  # such as xaos that leads nowhere
                continue
            if scene in tried:
                continue
            tried.append(scene)
            new = Likeness(scene)
            if parents[1:] and not scene.system.in_space:  # a hybrid may lie anywhere
                new = new.framed_like(parents[0])
            marks = {name: new.marks[name] / bar for name, bar in bars.items() if bar}
            marks[_ALIKE] = min(new.thumbnail.difference(p.thumbnail) for p in family) / novelty
            mark, worst = min((mark, name) for name, mark in marks.items())
            yield _Try(mark, new, Child(new.scene, kind, worst if mark < 1 else ""))
            if mark >= 1:
                return
            boldness *= _BOLDER if worst == _ALIKE else _GENTLER

    while best := max(tries(len(family)), key=lambda each: each.mark, default=None):
        family.append(best.likeness)
        yield best.child
