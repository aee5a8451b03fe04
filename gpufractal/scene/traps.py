"""Orbit traps: from their keys of [color] to the parameters of the library's program."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gpufractal.formula.parse import parse
from gpufractal.formula.tree import Name, Node, call, substitute_all
from gpufractal.scene.colorings import Coloring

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
    "picture": 6,
}
HITS = ("nearest", "first", "last", "mean")
TRAP_KEYS = ("trap", "trap_center", "trap_radius", "trap_rotation", "trap_threshold", "trap_hit")
KEYS_OF_PARAMS = {"trap_shape": "trap", "trap_turn": "trap_rotation"}
KEYS_OF_PARAMS |= {"trap_limited": "trap_threshold", "trap_opacity": "trap_picture"}


def trap_params(keys: Mapping[str, Any]) -> dict[str, complex]:
    hit, is_thin = keys["trap_hit"], keys["trap"] in ("ring", "stalks")
    threshold = keys["trap_threshold"] or keys["trap_radius"] / 10 * is_thin
    return {
        "trap_shape": float(SHAPES[keys["trap"]]),
        "trap_center": complex(*keys["trap_center"]),
        "trap_radius": keys["trap_radius"],
        "trap_turned": float(keys["trap_rotation"] != 0),
        "trap_turn": cmath.rect(1, -math.radians(keys["trap_rotation"])),
        "trap_limited": float(threshold > 0),
        "trap_threshold": threshold,
        "trap_hit": float(HITS.index(hit) if hit in HITS else keys["trap"] == "picture"),
        "trap_opacity": 0.0,  # see `with_picture`
    }


def trap_fault(keys: Mapping[str, Any]) -> tuple[str, str] | None:
    """Return a key that does not fit the others, and why."""
    if keys["trap"] in ("picture", "spiral", "ring", "stalks") and not keys["trap_radius"]:
        return "trap_radius", "must be above 0 for this trap"
    if keys["trap"] == "picture" and keys["trap_hit"] == "mean":
        return "trap_hit", "a picture has no mean hit; choose first, last or nearest"
    return None


def with_picture(coloring: Coloring, picture: str, prefix: str) -> Coloring:
    """Make `trap_opacity` that of the picture at the orbit's point, which no program can say."""
    names: dict[str, Node] = {k: Name(f"{prefix}trap_{k}") for k in ("center", "turn", "radius")}
    place = substitute_all([parse("(z - center) turn/radius", ["z", *names], "complex")], names)
    meaning, loop = {f"{prefix}trap_opacity": call("opacity", *place)}, coloring.loop
    step, results = (substitute_all(trees, meaning) for trees in (loop.step, loop.results))
    return replace(coloring, loop=replace(loop, step=step, results=results), picture=picture)
