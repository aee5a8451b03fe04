"""How a map's result differs from a reference's, written so that nothing large cancels.

Beside those of `plane_map.OPERATIONS`, two operations occur:
  fold(a, d) = |a + d| - |a|
  flip(a, t) = t, with its sign changed where a < 0
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gpufractal.formula.graph import OperationGraph, Value
from gpufractal.formula.plane_map import OPERATIONS, POINT, PlaneMap

Changes = dict[Value, Value]


class Perturbation:
    """A map about a reference, in a graph of its own.

    The input `at[k]` is the reference's point and then its folds, and `known[k]` the value of
    `self.known[k]`, which does not depend on the point. Both come from exact arithmetic.
    """

    def __init__(self, source: PlaneMap) -> None:
        self.source, self.graph = source, OperationGraph()
        self.known: list[Value] = []
        self.reference: Changes = {}
        moving = [value for value in source.values if max(source.degrees[value])]
        for value in source.values:
            self.reference[value] = self._reference_of(value, value in moving)

    def _reference_of(self, value: Value, moves: bool) -> Value:
        if value.constant is not None:
            return self.graph.value(value.constant)
        if not moves:
            self.known.append(value)
            return self.graph.input(f"known[{len(self.known) - 1}]")
        if value.operation == "input":
            return self.graph.input(f"at[{POINT.index(value.expression)}]")
        if value in self.source.folds:
            return self.graph.input(f"at[{2 + self.source.folds.index(value)}]")
        result: Value = OPERATIONS[value.operation](*map(self.reference.get, value.operands))
        return result

    def differences(self, seeds: Mapping[str, Value]) -> Changes:
        """Return each value's difference, given those of the inputs."""
        found: Changes = {}
        for value in self.source.values:
            at = [self.reference[operand] for operand in value.operands]
            changes = [found[operand] for operand in value.operands]
            if value.operation == "mul" and value.operands[0] is value.operands[1]:
                found[value] = (2 * at[0] + changes[0]) * changes[0]
            elif value.operation == "mul":
                found[value] = at[0] * changes[1] + changes[0] * (at[1] + changes[1])
            else:
                found[value] = self._passed_on(value, "fold", at, changes, seeds)
        return found

    def tangents(self, seeds: Mapping[str, Value], differences: Changes | None = None) -> Changes:
        """Return each value's rate of change, at the reference or that far from it."""
        found: Changes = {}
        for value in self.source.values:
            at = [
                self.reference[o] + (differences[o] if differences else 0) for o in value.operands
            ]
            rates = [found[operand] for operand in value.operands]
            if value.operation == "mul":
                found[value] = at[0] * rates[1] + rates[0] * at[1]
            else:
                found[value] = self._passed_on(value, "flip", at, rates, seeds)
        return found

    def _passed_on(
        self,
        value: Value,
        through_abs: str,
        at: Sequence[Value],
        changes: Sequence[Value],
        seeds: Mapping[str, Value],
    ) -> Value:
        if not value.operands:
            return seeds.get(value.expression, self.graph.value(0))
        if value.operation == "abs":
            return changes[0] if changes[0].constant == 0 else at[0].apply(through_abs, changes[0])
        result: Value = OPERATIONS[value.operation](*changes)
        return result

    def results(self, changes: Changes) -> list[Value]:
        return [changes[result] for result in self.source.results]
