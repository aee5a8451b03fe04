"""Assembles the parser's trees, shallow and small enough to compare and pickle."""

from collections.abc import Sequence

from gpufractal.formula.calculus import fold, neg
from gpufractal.formula.tree import ONE, Call, Node, Number

MAX_DEPTH = 100
MAX_SIZE = 100_000  # with shared subtrees counted each time, as nested calls of mod() share theirs

_LONGEST_RUN = 8
_OPPOSITES = {"add": "sub", "sub": "add", "mul": "div", "div": "mul"}


class TooDeepError(Exception):
    """A tree would pass `MAX_DEPTH` or `MAX_SIZE`."""


class Builder:
    def __init__(self) -> None:
        self._extents: dict[Node, tuple[int, int]] = {}

    def call(self, function: str, *arguments: Node) -> Node:
        """A call, or its value if that is plain arithmetic on numbers."""
        if function == "neg" and isinstance(arguments[0], Number):
            return neg(arguments[0])
        if function == "mul" and arguments[0] == ONE:
            return arguments[1]
        if len(arguments) == 2 and (value := fold(function, *arguments)):
            return value
        return self.checked(Call(function, arguments))

    def checked(self, node: Node) -> Node:
        depth, size = self._extent(node)
        if depth > MAX_DEPTH or size > MAX_SIZE:
            raise TooDeepError
        return node

    def chain(self, first: Node, rest: Sequence[tuple[str, Node]]) -> Node:
        """Join operands of one precedence: from the left if they are few, otherwise by halves."""
        if len(rest) <= _LONGEST_RUN:
            for function, operand in rest:
                first = self.call(function, first, operand)
            return first
        middle = len(rest) // 2
        (function, second), tail = rest[middle], rest[middle + 1 :]
        if function in ("sub", "div"):
            tail = [(_OPPOSITES[inner], operand) for inner, operand in tail]
        return self.call(function, self.chain(first, rest[:middle]), self.chain(second, tail))

    def _extent(self, node: Node) -> tuple[int, int]:
        """Depth and size. Only the newest few levels are not yet known."""
        if not isinstance(node, Call) or not node.arguments:
            return 0, 1
        if node not in self._extents:
            depths, sizes = zip(*map(self._extent, node.arguments), strict=True)
            self._extents[node] = 1 + max(depths), 1 + sum(sizes)
        return self._extents[node]
