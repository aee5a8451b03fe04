"""The orbit of each pixel, as trees."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.following import OrbitLoop
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    Domain,
    Name,
    Node,
    call,
    names_in,
    number,
    substitute_all,
)

# The pixel's place in the plane, under names that no formula can spell.
X, Y = Name("@x"), Name("@y")
PIXEL = call("add", X, call("mul", IMAGINARY_UNIT, Y))
# A sample's offset from the picture's middle, in pixels of a grid that is COARSENESS times wider.
ACROSS, UP, COARSENESS = Name("@across"), Name("@up"), Name("@coarseness")
WIDTH, HEIGHT, LIMIT = Name("@width"), Name("@height"), Name("@limit")
# What programs know of the picture. Every sample of a pixel has that pixel's column and row.
PICTURE: Mapping[str, Node] = {
    "column": call(
        "floor", call("add", call("div", WIDTH, number(2)), call("mul", ACROSS, COARSENESS))
    ),
    "row": call("floor", call("sub", call("div", HEIGHT, number(2)), call("mul", UP, COARSENESS))),
    "width": WIDTH,
    "height": HEIGHT,
    "limit": LIMIT,
}
# The cosines and sines of a globe's turn, and of half its tilt.
GLOBE_AT_REST = {"@turn cos": 1.0, "@turn sin": 0.0, "@tilt cos": 1.0, "@tilt sin": 0.0}
# A single orbit belongs to no picture, and takes the middle of a usual one.
NO_PICTURE: Mapping[str, float] = {
    **GLOBE_AT_REST,
    ACROSS.name: 0.0,
    UP.name: 0.0,
    COARSENESS.name: 1.0,
    WIDTH.name: 1600.0,
    HEIGHT.name: 1200.0,
    LIMIT.name: 1024.0,
}


@dataclass(frozen=True)
class Iteration:
    """An orbit for each pixel, as trees in the variables, the parameters, X and Y.

    The last `hidden` variables belong to the state, but not to the point that escapes or is drawn.
    """

    domain: Domain
    variables: tuple[str, ...]
    start: tuple[Node, ...]
    step: tuple[Node, ...]
    holomorphic: bool = False
    surely_bounded: Node | None = None  # holds where the orbit is known never to escape
    one_way: bool = False  # whether an orbit that has passed the bailout is known to stay out
    # Of a hybrid: each phase's step. After the last one comes that of index `repeat_from`.
    phases: tuple[tuple[Node, ...], ...] = ()
    repeat_from: int = 0
    hidden: int = 0
    reals: frozenset[str] = frozenset()  # hidden variables with no imaginary part
    counters: frozenset[str] = frozenset()  # hidden variables that are alike in every pixel
    # These two are trees in the variables as they are before a step.
    ending: Node | None = None  # holds if that step is the last
    # A quantity of that step, and the value below which it ends the orbit: for smooth counts.
    closing: tuple[Node, ...] = ()
    has_radius: bool = True  # if not, only `ending` and overflow end an orbit
    c: Node = PIXEL  # what colorings know by that name
    pixel: Node = PIXEL

    @property
    def visible(self) -> int:
        """How many of the variables, from the first, make up the point."""
        return len(self.variables) - self.hidden

    @property
    def steps(self) -> tuple[tuple[Node, ...], ...]:
        """Each phase's step, or the only one."""
        return self.phases or (self.step,)

    @property
    def endings(self) -> tuple[Node, ...]:
        return () if self.ending is None else (self.ending,)

    @property
    def is_plain(self) -> bool:
        """Whether the point and the phase are all its state, and its radius alone ends it."""
        return self.ending is None and self.hidden == bool(self.phases)

    @property
    def has_one_map(self) -> bool:
        """Whether the step is the same in every pixel."""
        return names_in(*self.step).isdisjoint((X.name, Y.name))

    def is_complex(self, name: str) -> bool:
        return self.domain == "complex" and name not in self.reals

    def substituted(self, names: Mapping[str, Node]) -> Iteration:
        return self.changed(lambda trees: substitute_all(trees, names))

    def changed(self, change: Callable[[tuple[Node, ...]], Sequence[Node]]) -> Iteration:
        """Replace all its trees in one go, so that they go on sharing their subtrees."""
        phases = list(dict.fromkeys(self.phases))
        single = (self.ending, self.surely_bounded, self.c, self.pixel)
        groups = [self.start, self.step, self.closing, single, *phases]
        new = iter(change(tuple(tree for group in groups for tree in group if tree)))
        done: list[Any] = [tuple(tree and next(new) for tree in group) for group in groups]
        names = ("start", "step", "closing", "ending", "surely_bounded", "c", "pixel")
        fields = dict(zip(names, (*done[:3], *done[3]), strict=True))
        later = dict(zip(phases, done[4:], strict=True))
        return replace(self, **fields, phases=tuple(later[phase] for phase in self.phases))

    def begin(self, x: Any, y: Any, values: Mapping[str, complex]) -> tuple[Any, ...]:
        values = {**NO_PICTURE, **values}
        begin = evaluator(self.start, [X.name, Y.name, *values], self.domain)
        return begin(x, y, *values.values())

    @cached_property
    def _loop(self) -> OrbitLoop:
        return OrbitLoop(self.domain, self.variables, self.step, self.visible)

    @cached_property
    def _begins_from(self) -> list[str]:
        return sorted(names_in(*self.start))

    def follow(
        self, pixel: Sequence[Any], values: Mapping[str, complex], count: int, own: bool = False
    ) -> Any:
        """Return a pixel's orbit. With `own`, its real coordinates are the first point itself."""
        values = {**NO_PICTURE, **values, X.name: pixel[0], Y.name: pixel[1]}
        first = evaluator(self.start, names := self._begins_from, self.domain)(
            *map(values.get, names)
        )
        first = (*pixel, *first[self.visible :]) if own else first
        return self._loop.follow(values, first, count)

    def stepper(self, values: Mapping[str, complex], *more: Node) -> Any:
        """Return a function of x, y and the variables that gives their next values, then `more`."""
        trees = (*self.step, *more)
        used = names_in(*trees)
        values = {name: value for name, value in {**NO_PICTURE, **values}.items() if name in used}
        step = evaluator(trees, [*values, X.name, Y.name, *self.variables], self.domain)
        return lambda *state: step(*values.values(), *state)
