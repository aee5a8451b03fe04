"""The Riemann sphere as a globe of radius 1, seen from afar.

At rest, 0 faces the eye and the limb is the unit circle. The eye turns and tilts as in space.
"""

from __future__ import annotations

import math
from functools import cache

from gpufractal.formula.parse import parse
from gpufractal.formula.tree import Name, Node, call, substitute_all
from gpufractal.systems.pixels.iteration import GLOBE_AT_REST, X, Y

VIEWPOINT = {"turn": -25, "tilt": 40}
_LETTERS = ("tc", "ts", "c", "s")  # for the names of GLOBE_AT_REST
# The stereographic image a + bi of the globe at rest, then a Moebius rotation.
_STEPS = (
    ("w", "1 + re(sqrt(max(1 - x^2 - y^2, 1e-6)))"),
    ("a", "x/w"),
    ("b", "y/w"),
    ("below", "max((c + b s)^2 + (a s)^2, 1e-30)"),
    ("u", "a/below"),
    ("v", "((b c - s) (c + b s) + a^2 c s)/below"),
    ("across", "tc u - ts v"),
    ("up", "ts u + tc v"),
)


@cache
def globe_places() -> dict[str, Node]:
    """Return what X and Y become: the point of the plane that the globe shows there."""
    names: dict[str, Node] = {"x": X, "y": Y}
    names |= {letter: Name(name) for letter, name in zip(_LETTERS, GLOBE_AT_REST, strict=True)}
    for name, text in _STEPS:
        (names[name],) = substitute_all([parse(text, tuple(names), "real")], names)
    return {X.name: call("re", names["across"]), Y.name: call("re", names["up"])}


def globe_numbers(turn: float, tilt: float) -> dict[str, complex]:
    """Return the values of the names in those trees, for angles in degrees."""
    angles = math.radians(turn), math.radians(tilt) / 2
    parts = (part(angle) for angle in angles for part in (math.cos, math.sin))
    return dict(zip(GLOBE_AT_REST, parts, strict=True))
