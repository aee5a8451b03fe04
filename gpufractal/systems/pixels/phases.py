"""Several steps taken in rotation, as one step with a counter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from gpufractal.formula.tree import ONE, ZERO, Name, Node, call, number
from gpufractal.systems.pixels.escape_time import Iteration

MAX_PHASES = 1024
MAX_DIFFERENT_PHASES = 32  # each is computed in every step
_COUNTER = Name("@phase")

Step = tuple[Node, ...]


def in_rotation(first: Iteration, phases: Sequence[Step], repeat_from: int) -> Iteration:
    """Let an iteration that has nothing hidden take these steps in turn."""
    different = list(dict.fromkeys(phases))
    if len(different) == 1:
        return first
    runs: list[tuple[int, Node]] = [
        (index, number(different.index(phase)))
        for index, phase in enumerate(phases)
        if index == 0 or phase != phases[index - 1]
    ]
    # Unless a step comes back in a later run, the counter can choose it directly.
    key: Node = _COUNTER
    places = [index for index, _ in runs]
    if len(runs) > len(different):
        key, places = _chosen(_COUNTER, runs), list(range(len(different)))
    step = tuple(
        _chosen(key, list(zip(places, trees, strict=True)))
        for trees in zip(*different, strict=True)
    )
    onward: list[tuple[int, Node]] = [
        (0, call("add", _COUNTER, ONE)),
        (len(phases) - 1, number(repeat_from)),
    ]
    hybrid = replace(first, step=step, phases=tuple(phases), repeat_from=repeat_from)
    return hybrid.hiding(_COUNTER.name, ZERO, _chosen(_COUNTER, onward), counts=True)


def _chosen(key: Node, ranges: Sequence[tuple[int, Node]]) -> Node:
    """Pick the last tree whose number is at most `key`. Halving keeps the result shallow."""
    if len(ranges) == 1:
        return ranges[0][1]
    half = len(ranges) // 2
    below = call("lt", key, number(ranges[half][0]))
    return call("if", below, _chosen(key, ranges[:half]), _chosen(key, ranges[half:]))
