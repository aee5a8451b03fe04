"""How large offsets may be for a step to stay linear, from bounds on its first two derivatives.

All sizes are base-2 logarithms. Index 0 is for the orbit's offset, and 1 for the pixel's.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gpufractal.formula.differences import CURVED, excess_of, slope_of
from gpufractal.formula.elementary import LINEAR
from gpufractal.formula.scaled import NOTHING, Array
from gpufractal.formula.tree import Call, Name, Node, call
from gpufractal.systems.pixels.deep.general.form import AXES, Transition


class DerivativeBounds(NamedTuple):
    slope: Array  # 2 x places
    bend: Array  # 2 x 2 x places
    edge: Array  # 2 x places: 1 over the offset that reaches a pole, a cut or another branch


def bounds_of(
    transition: Transition, columns: Mapping[Node, tuple[Array, Array]], count: int
) -> dict[Node, DerivativeBounds]:
    """`columns` has the mantissas and exponents of the transition's `measured` trees."""
    still = DerivativeBounds(*(np.full((*shape, count), NOTHING) for shape in ((2,), (2, 2), (2,))))
    found: dict[Node, DerivativeBounds] = {}
    for name in (*transition.inputs, *AXES):
        found[Name(name)] = still._replace(slope=still.slope.copy())
        found[Name(name)].slope[int(name in AXES)] = 0

    def size(node: Node) -> Array:
        # Exactly 0 must still outweigh the slope of what does not move at all.
        return np.maximum(columns[node][1], -1e20)

    def bounds(
        node: Call, a: DerivativeBounds, b: DerivativeBounds = still, c: DerivativeBounds = still
    ) -> DerivativeBounds:
        edge = np.maximum(a.edge, b.edge)
        if node.function in LINEAR:
            return DerivativeBounds(
                np.logaddexp2(a.slope, b.slope), np.logaddexp2(a.bend, b.bend), edge
            )
        if node.function == "mul":
            left, right = (columns[part][1] + 1 for part in node.arguments)
            cross = a.slope[:, None] + b.slope
            bend = np.logaddexp2(a.bend + right, b.bend + left)
            bend = np.logaddexp2(bend, np.logaddexp2(cross, cross.transpose(1, 0, 2)))
            return DerivativeBounds(np.logaddexp2(a.slope + right, b.slope + left), bend, edge)
        if node.function == "if":
            taken = columns[node.arguments[0]][0] != 0
            chosen = DerivativeBounds(
                *(np.where(taken, yes, no) for yes, no in zip(b, c, strict=True))
            )
            return chosen._replace(edge=np.maximum(chosen.edge, a.edge))
        if node.function in CURVED:
            return curved(node, b if node.function == "div" else a)
        margin = excess_of(node) if node.function == "floor" else node.arguments[0]
        return still._replace(edge=np.maximum(edge, a.slope - size(margin) + 1))

    def curved(node: Call, a: DerivativeBounds) -> DerivativeBounds:
        argument, rate = node.arguments[-1], columns[slope_of(node)][1] + 1
        scale = 0 if node.function == "exp" else size(argument) - 1
        edge = np.maximum(a.edge, a.slope - scale + 2)
        if node.function in ("log", "sqrt"):
            cut = a.slope - size(call("im", argument)) + 1
            edge = np.where(columns[argument][0].real < 0, np.maximum(edge, cut), edge)
        bend = np.logaddexp2(a.bend, a.slope[:, None] + a.slope - scale)
        return DerivativeBounds(a.slope + rate, bend + rate, edge)

    for node in transition.moving_calls:
        found[node] = bounds(node, *(found.get(part, still) for part in node.arguments))
    return {tree: found.get(tree, still) for tree in transition.trees}
