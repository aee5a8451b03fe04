"""A formula as a map of the plane that is made of sums, products and abs alone."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from gpufractal.formula.calculus import dependents
from gpufractal.formula.graph import OperationGraph, Value
from gpufractal.formula.lower import lower
from gpufractal.formula.polynomial import MAX_DEGREE
from gpufractal.formula.tape import Operation, Tape
from gpufractal.formula.tree import IMAGINARY_UNIT, ONE, Call, Domain, Name, Node, Number, walk

POINT, PIXEL = ("x", "y"), ("p", "q")  # the inputs of every map, beside its constants
OPERATIONS: Mapping[str, Operation] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
    "abs": abs,
}


@dataclass(frozen=True, eq=False)
class PlaneMap:
    """Constants stay trees, so that they can be rounded to any precision."""

    graph: OperationGraph
    results: tuple[Value, ...]
    constants: tuple[Node, ...]  # the inputs "k0 x", "k0 y", "k1 x" and so on are their parts

    @cached_property
    def values(self) -> list[Value]:
        return self.graph.needed_for(self.results)

    @cached_property
    def degrees(self) -> dict[Value, frozenset[int]]:
        """The degrees, in the point, of each value's terms."""
        found: dict[Value, frozenset[int]] = {}
        for value in self.values:
            parts = [found[operand] for operand in value.operands]
            if value.operation == "mul":
                terms = {min(a + b, MAX_DEGREE + 1) for a in parts[0] for b in parts[1]}
            else:
                terms = set().union(*parts) or {int(value.expression in POINT)}
            found[value] = frozenset(terms)
        return found

    @property
    def terms(self) -> frozenset[int]:
        return frozenset().union(*(self.degrees[result] for result in self.results))

    @cached_property
    def folds(self) -> list[Value]:
        """The moving arguments of abs that are sums: rounding the point could flip their signs."""
        summed: set[Value] = set()
        for value in self.values:
            is_sum = value.operation in ("add", "sub") and len(set(value.operands)) == 2
            if is_sum or (value.operation != "abs" and not summed.isdisjoint(value.operands)):
                summed.add(value)
        arguments = (value.operands[0] for value in self.values if value.operation == "abs")
        return [value for value in arguments if value in summed and max(self.degrees[value])]

    @cached_property
    def adds_pixel(self) -> bool:
        """Whether the pixel enters only through sums, as c does in z^2 + c."""
        felt: set[Value] = set()
        for value in self.values:
            if value.expression in PIXEL or not felt.isdisjoint(value.operands):
                if value.operation in ("mul", "abs"):
                    return False
                felt.add(value)
        return True


def plane_map(
    step: Sequence[Node],
    variables: Sequence[str],
    pixel: Sequence[str],
    parameters: Mapping[str, bool],
    domain: Domain,
) -> PlaneMap | None:
    """Return None for any other formula. `parameters` tells of each whether it is complex."""
    if len(step) != (1 if domain == "complex" else 2):
        return None
    constants: dict[Node, Name] = {}
    trees = [_with_named_constants(tree, [*variables, *pixel], constants) for tree in step]
    given = {name: POINT[: 1 + is_complex] for name, is_complex in parameters.items()}
    _, parts = lower(list(constants), given, domain, wide_division=False)
    slots = [POINT] if domain == "complex" else [(name,) for name in POINT]
    names: dict[str, tuple[str, ...]] = dict(zip(variables, slots, strict=True))
    names |= {name: (part,) for name, part in zip(pixel, PIXEL, strict=True)}
    for index, (name, pair) in enumerate(zip(constants.values(), parts, strict=True)):
        names[name.name] = (f"k{index} x", f"k{index} y")[: 2 - pair.is_real]
    graph, pairs = lower(trees, names, domain, wide_division=False)
    results = (pairs[0].x, pairs[0].y if domain == "complex" else pairs[1].x)
    found = PlaneMap(graph, results, tuple(constants))
    if any(value.operands and value.operation not in OPERATIONS for value in found.values):
        return None
    return found if 0 < max(found.terms) <= MAX_DEGREE else None


def _with_named_constants(tree: Node, names: Sequence[str], constants: dict[Node, Name]) -> Node:
    varying = dependents(tree, names)
    done: dict[Node, Node] = {}

    def operand(node: Node) -> Node:
        if node in varying:
            return done.get(node, node)
        if node == IMAGINARY_UNIT or (isinstance(node, Number) and _is_short(node)):
            return node
        return constants.setdefault(node, Name(f"@constant {len(constants)}"))

    for node in walk(tree):
        if isinstance(node, Call) and node in varying:
            function, arguments = node.function, node.arguments
            if function == "div" and arguments[1] not in varying:
                function, arguments = "mul", (arguments[0], Call("div", (ONE, arguments[1])))
            done[node] = Call(function, tuple(map(operand, arguments)))
    return operand(tree)


def _is_short(number: Number) -> bool:
    """Whether a float holds it exactly, and products of a few like it."""
    return abs(number.value) <= MAX_DEGREE and number.value.denominator in (1, 2, 4)


def tape_of(
    moving: Sequence[str],
    outputs: Sequence[Value],
    fixed: Mapping[str, Any],
    constant: Callable[[float], Any],
    operations: Mapping[str, Operation] = OPERATIONS,
) -> Tape:
    """Return values as a function of the inputs that are `moving`, in any kind of number."""

    def meaning(value: Value) -> tuple[Operation, Sequence[Value]]:
        if value.constant is not None:
            return partial(constant, value.constant), ()
        if value.operation == "input":
            return partial(fixed.__getitem__, value.expression), ()
        return operations[value.operation], value.operands

    graph = outputs[0].graph
    return Tape([*map(graph.input, moving)], outputs, graph.needed_for(outputs), meaning)
