"""Follows a few pixels on the host, to see what a formula's text does not tell."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.formats.foreign.fractint.frm.program import PICTURE, Translation
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.statements import ProgramPart, parse_program
from gpufractal.formula.tree import ZERO, Name, names_in, substitute, walk

Values = NDArray[np.complex128]
_WIDTH, _HEIGHT = 1024, 768
_ROWS, _COLUMNS = (each.ravel() for each in np.mgrid[29:_HEIGHT:79, 37:_WIDTH:87])
# The pixels that are followed, from -1/2 to 1/2 across and up.
SPOTS = np.stack([_COLUMNS / _WIDTH - 0.5, 0.5 - _ROWS / _HEIGHT])


class Endings(NamedTuple):
    counts: NDArray[np.int64]  # 0 where the orbit goes on
    last: Mapping[str, Values]


class Trial:
    """Runs a program on the `pixels` at SPOTS. Its variables that are `free` begin as given.

    A run takes about so many `operations`, each of a microsecond or two. With `single`, in floats.
    """

    def __init__(
        self,
        program: Translation,
        pixels: Values,
        limit: int,
        free: Collection[str] = (),
        operations: int = 12_000,
        single: bool = False,
    ) -> None:
        self._outputs = frozenset(("z", *free))
        program = program.pruned(self._outputs).with_presets(free)
        names = tuple(sorted(program.names() | self._outputs | {"pixel", *PICTURE}))
        names = tuple(name for name in names if name not in ("pi", "e"))
        parts = parse_program(program.text(), names, ("init", "loop", "while"))
        first, step = (dict(parts.get(label, ProgramPart()).assigned) for label in ("init", "loop"))
        condition = substitute(parts["while"].value or ZERO, step)
        self._names = sorted(names_in(condition, *step.values()) | self._outputs)
        trees = [condition, *(step[name] for name in self._names if name in step)]
        self._moving = [index for index, name in enumerate(self._names) if name in step]
        starts = [first.get(name, Name(name)) for name in self._names]
        self._inputs = sorted(names_in(*starts))
        self._start = evaluator(starts, self._inputs, "complex", single)
        self._step = evaluator(trees, self._names, "complex", single)
        self.steps = min(limit, max(operations // (len(list(walk(*trees))) + 20), 20))
        self._picture = {"pixel": pixels, "column": _COLUMNS, "row": _ROWS, "limit": self.steps}
        self._picture |= {"width": _WIDTH, "height": _HEIGHT}

    def run(self, values: Mapping[str, Any]) -> Endings:
        """`values` may have a further axis in front, for several runs in one."""
        given = {**self._picture, **values}
        shape = np.broadcast_shapes(*map(np.shape, given.values()))
        begun = self._start(*(given.get(name, 0) for name in self._inputs))
        last = np.array([np.broadcast_to(each, shape).ravel() for each in begun])
        counts, z = np.zeros(last.shape[1], np.int64), self._names.index("z")
        state, live = last.copy(), np.arange(len(counts))
        for count in range(1, self.steps + 1):
            going, *moved = self._step(*state)
            state[self._moving] = moved
            if (ended := (going == 0) | ~np.isfinite(state[z])).any():
                last[:, live], counts[live[ended]] = state, count
                state, live = state[:, ~ended], live[~ended]
                if not len(live):
                    break
        last[:, live] = state
        found = {name: last[self._names.index(name)].reshape(shape) for name in self._outputs}
        return Endings(counts.reshape(shape), found)
