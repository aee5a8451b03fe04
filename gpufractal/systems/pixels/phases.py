"""Several steps taken in rotation, as one step with a counter."""

from __future__ import annotations

from collections.abc import Sequence

from gpufractal.formula.tree import ONE, Name, Node, call, number

MAX_PHASES = 1024
MAX_DIFFERENT_PHASES = 32  # on a software renderer, each is computed in every step
PHASE = Name("@phase")  # the counter, which begins at 0

Step = tuple[Node, ...]


def in_rotation(phases: Sequence[Step], repeat_from: int) -> tuple[Step, Node]:
    """Return the step that the counter chooses, and the counter's next value."""
    different = list(dict.fromkeys(phases))
    runs: list[tuple[int, Node]] = [
        (index, number(different.index(phase)))
        for index, phase in enumerate(phases)
        if index == 0 or phase != phases[index - 1]
    ]
    # Unless a step comes back in a later run, the counter can choose it directly.
    key: Node = PHASE
    places = [index for index, _ in runs]
    if len(runs) > len(different):
        key, places = _chosen(PHASE, runs), list(range(len(different)))
    step = tuple(
        _chosen(key, list(zip(places, trees, strict=True)))
        for trees in zip(*different, strict=True)
    )
    onward: list[tuple[int, Node]] = [
        (0, call("add", PHASE, ONE)),
        (len(phases) - 1, number(repeat_from)),
    ]
    return step, _chosen(PHASE, onward)


def _chosen(key: Node, ranges: Sequence[tuple[int, Node]]) -> Node:
    """Pick the last tree whose number is at most `key`. Halving keeps the result shallow."""
    if len(ranges) == 1:
        return ranges[0][1]
    half = len(ranges) // 2
    below = call("lt", key, number(ranges[half][0]))
    return call("if", below, _chosen(key, ranges[:half]), _chosen(key, ranges[half:]))
