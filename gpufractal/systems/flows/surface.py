"""Putting starts on the surface where a conserved quantity is 0."""

from __future__ import annotations

from collections.abc import Sequence

from gpufractal.formula.calculus import TWO, add, derivative, div, mul, sub
from gpufractal.formula.tree import ONE, ZERO, Node, call, number, substitute_all
from gpufractal.systems.flows.steps import TIME

_ROUNDS = 3


def on_surface(
    conserved: Node, names: Sequence[str], point: Sequence[Node], free: int
) -> tuple[Node, ...]:
    """Solve for the coordinate `free`, which is NaN where the surface cannot be reached.

    Each round takes the nearer root of the quantity's parabola; of two alike, the one where it
    rises. An energy is quadratic in a momentum, and then the first round is exact.
    """
    slope = derivative(conserved, names[free], "real")
    bend, moved = derivative(slope, names[free], "real"), list(point)
    exact = derivative(bend, names[free], "real") == ZERO
    for _ in range(1 if exact else _ROUNDS):
        place = dict(zip(names, moved, strict=True)) | {TIME.name: ZERO}
        value, rise, curve = substitute_all((conserved, slope, bend), place)
        root = call("sqrt", sub(mul(rise, rise), mul(TWO, mul(value, curve))))
        side = call("if", call("lt", rise, ZERO), number(-1), ONE)
        divisor = add(rise, mul(side, add(root, number(1e-30))))
        moved[free] = sub(moved[free], div(mul(TWO, value), divisor))
    return tuple(moved)
