"""The rounds that walkers take, as rows of words that `shaders/points/round.glsl` reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gpufractal.engines.task import Array
from gpufractal.systems.points.cloud import Rule

ROW = 128  # walkers in a row of a texture, and in a work group
WORDS = 32  # that a walker fills in a round
ROUND = np.dtype(
    [
        ("key", "u4", 2),
        ("walkers", "u4"),
        ("fresh", "u4"),
        ("steps", "u4"),  # that count for every walker
        ("longer", "u4"),  # the walkers that have one more
        ("points", "u8"),  # in all; with none, the walkers only warm up
        ("cues", "u4", 4),  # for the rule's own use
    ]
)


@dataclass(frozen=True, eq=False)
class Schedule:
    walkers: int  # the most in any round
    length: int
    rounds: Callable[[int, int], Array]  # from one index up to another, made by `rounds_of`
    shared: Callable[[Array], Array] | None = None  # a round's numbers, for a device that relays


def rounds_of(
    walkers: ArrayLike, points: Array, fresh: ArrayLike = 0, keys: ArrayLike = 0
) -> Array:
    rounds = np.zeros(len(points), ROUND)
    rounds["key"], rounds["walkers"], rounds["fresh"] = keys, walkers, fresh
    rounds["steps"], rounds["longer"] = np.divmod(points, walkers)
    rounds["points"] = points
    return rounds


def steps_in_round(rule: Rule, has_payload: bool) -> int:
    return min((WORDS - 4 * rule.kept) // (1 + has_payload), rule.most_moves or WORDS)


def round_keys(seed: int, indices: Array) -> Array:
    """Mix a seed and each round's number into two words (the finalizer of SplitMix64)."""

    def mix(value: Array) -> Array:
        value = (value ^ value >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        value = (value ^ value >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        return np.asarray(value ^ value >> np.uint64(31))

    steps = (indices + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = mix(mix(np.array([seed], np.uint64)) + steps)
    return np.column_stack([mixed >> np.uint64(32), mixed]).astype(np.uint32)


def round_key(seed: int, index: int) -> tuple[int, int]:
    high, low = round_keys(seed, np.array([index]))[0].tolist()
    return high, low
