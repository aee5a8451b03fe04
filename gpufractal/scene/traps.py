"""Orbit traps: from their keys of [color] to the parameters of the library's program."""

import cmath
import math
from collections.abc import Mapping
from typing import Any

# Each shape's number in that program. Rings and stalks come with a threshold.
SHAPES = {
    "point": 0,
    "cross": 1,
    "circle": 2,
    "line": 3,
    "square": 4,
    "spiral": 5,
    "ring": 2,
    "stalks": 1,
}
HITS = ("nearest", "first", "last", "mean")
TRAP_KEYS = ("trap", "trap_center", "trap_radius", "trap_rotation", "trap_threshold", "trap_hit")
KEYS_OF_PARAMS = {"trap_shape": "trap", "trap_turned": "trap_rotation"}
KEYS_OF_PARAMS |= {"trap_limited": "trap_threshold"}


def trap_params(keys: Mapping[str, Any]) -> dict[str, complex]:
    is_thin = keys["trap"] in ("ring", "stalks")
    threshold = keys["trap_threshold"] or keys["trap_radius"] / 10 * is_thin
    return {
        "trap_shape": float(SHAPES[keys["trap"]]),
        "trap_center": complex(*keys["trap_center"]),
        "trap_radius": keys["trap_radius"],
        "trap_turned": float(keys["trap_rotation"] != 0),
        "trap_turn": cmath.rect(1, -math.radians(keys["trap_rotation"])),
        "trap_limited": float(threshold > 0),
        "trap_threshold": threshold,
        "trap_hit": float(HITS.index(keys["trap_hit"])),
    }
