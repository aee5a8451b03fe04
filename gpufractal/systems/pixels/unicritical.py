"""What is known of z^n + c, and so need not be found by iterating."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.formula.polynomial import as_polynomial
from gpufractal.formula.tree import (
    ONE,
    ZERO,
    Name,
    Node,
    names_in,
    substitute,
)
from gpufractal.systems.pixels.iteration import Iteration, X, Y

# The main cardioid and the disc of period 2, less a margin that covers rounding in float.
MAIN_COMPONENTS = substitute(
    parse("q*(q + x - 1/4) < y^2/4 - 2e-6 or (x + 1)^2 + y^2 < 1/16 - 2e-6", "qxy", "real"),
    {"x": X, "y": Y, "q": substitute(parse("(x - 1/4)^2 + y^2", "xy", "real"), {"x": X, "y": Y})},
)


def is_one_way(orbit: Iteration, values: Mapping[str, complex], bailout: float) -> bool:
    """Beyond both 2 and |c|, z^n + c only grows; from 0, its first step is to c itself."""
    added = _added_to_power(orbit.step) if bailout >= 2 and orbit.is_plain else None
    if added is None or orbit.domain != "complex":
        return False
    if names_in(added) <= values.keys():
        return bool(abs(evaluate(added, values, "complex")) <= bailout)
    return not (names_in(*orbit.start) or evaluate(orbit.start[0], {}, "complex"))


@lru_cache(maxsize=64)
def _added_to_power(step: tuple[Node, ...]) -> Node | None:
    """Return the k of z^n + k, however that was written."""
    terms = (as_polynomial(step[0], "z") if len(step) == 1 else None) or []
    return terms[0] if len(terms) > 2 and terms[1:] == [*[ZERO] * (len(terms) - 2), ONE] else None


@lru_cache(maxsize=64)
def is_quadratic(step: tuple[Node, ...], start: tuple[Node, ...], axes: tuple[str, ...]) -> bool:
    """Tell whether this is z^2 + c from 0, however it was written."""
    if len(step) != 1 or len(axes) != 1 or names_in(*start) or evaluate(start[0], {}, "complex"):
        return False
    return as_polynomial(step[0], "z") == [Name(axes[0]), ZERO, ONE]
