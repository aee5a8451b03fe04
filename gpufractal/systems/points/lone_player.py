"""One orbit of a chaos game, on the host."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from gpufractal.formula.evaluate import Array
from gpufractal.formula.following import OrbitLoop
from gpufractal.formula.tree import ZERO, Name, Node, call, names_in, number, substitute_all
from gpufractal.systems.base import Points

_BATCH = 1024  # attempts that are drawn together
_MOST_BATCHES = 256  # in one go
_REFUSALS_PER_VERTEX = 50  # in a row, after which the game is stuck
_LAST, _STEP, _REFUSED = Name("@last"), Name("@step"), Name("@refused")


def _entry(values: Sequence[float], index: Node, first: int = 0) -> Node:
    """Return a tree that finds `values[index - first]` by halving."""
    if len(set(values)) == 1:
        return number(values[0])
    half = len(values) // 2
    halves = _entry(values[:half], index, first), _entry(values[half:], index, first + half)
    return call("if", call("lt", index, number(first + half)), *halves)


class LonePlayer:
    """`trees` are those of `ChaosGame`, and `steps` the allowed ones round the polygon."""

    def __init__(
        self,
        trees: Sequence[Node],
        values: Mapping[str, complex],
        corners: Points,
        steps: Sequence[int],
    ) -> None:
        self._values, self._corners, self._steps = values, corners, steps
        p, q, u, v = ([f"@{name}{k}" for k in range(corners.shape[1])] for name in "pquv")
        self._has_v, self._bans = not names_in(*trees).isdisjoint(v), trees[-1] != ZERO
        self._has_q = not names_in(*trees).isdisjoint(q)
        state = dict(zip(p, trees, strict=False))
        state |= dict(zip(q, map(Name, p), strict=True)) if self._has_q else {}
        if self._bans:  # a refused vertex does not count as the last, so the loop must pick them
            count, turned = number(len(corners)), call("add", _LAST, _STEP)
            state[_LAST.name] = index = call(
                "if", call("lt", turned, count), turned, call("sub", turned, count)
            )
            state = {name: call("if", trees[-1], Name(name), tree) for name, tree in state.items()}
            state[_REFUSED.name] = call("if", trees[-1], call("add", _REFUSED, number(1)), ZERO)
            vertex = {
                name: _entry(each, index) for name, each in zip(u, corners.T.tolist(), strict=True)
            }
            state = dict(zip(state, substitute_all(state.values(), vertex), strict=True))
        drives = (*([_STEP.name] if self._bans else u), *v * self._has_v)
        firsts = [[float(k)] for k in range(len(corners))] if self._bans else corners.tolist()
        seconds = corners.tolist() if self._has_v else [[]]
        self._drives = [(*first, *second) for first in firsts for second in seconds]
        self._loop = OrbitLoop("real", tuple(state), tuple(state.values()), len(state), drives)

    def orbit(self, start: Sequence[float], count: int, seed: int) -> Points:
        """Return fewer than `count` points if the game gets stuck."""
        random, (vertices, size) = np.random.default_rng(seed), self._corners.shape
        state = [*start] * (1 + self._has_q) + [0.0, 0.0] * self._bans
        parts, missing, last = [np.array([start])], count - 1, 0
        while missing > 0:
            batches = min(-(-missing // _BATCH), _MOST_BATCHES)
            others, steps = self._draw(random, batches)
            steps = steps if self._bans else steps[:missing]
            chosen = (last + np.cumsum(steps)) % vertices
            picks = steps if self._bans else chosen
            picks = picks * vertices + others[: len(picks)] if self._has_v else picks
            drives = map(self._drives.__getitem__, picks.tolist())
            rows = self._loop.follow(self._values, state, len(steps) + 1, drives)[1:]
            state, last = rows[-1].tolist(), chosen[-1]
            stuck = self._bans and rows[-1, -1] > _REFUSALS_PER_VERTEX * vertices
            parts.append((rows[rows[:, -1] == 0] if self._bans else rows)[:, :size])
            missing = 0 if stuck else missing - len(parts[-1])
        return np.concatenate(parts)[:count]

    def _draw(self, random: np.random.Generator, batches: int) -> tuple[Array, Array]:
        """Return second vertices and steps, which are drawn a batch of each in turn."""
        ranges = len(self._corners), len(self._steps)
        if ranges[0] == ranges[1]:
            drawn = random.integers(ranges[0], size=(batches, 2, _BATCH))
        else:
            drawn = np.array(
                [[random.integers(n, size=_BATCH) for n in ranges] for _ in range(batches)]
            )
        return drawn[:, 0].ravel(), np.take(self._steps, drawn[:, 1].ravel())
