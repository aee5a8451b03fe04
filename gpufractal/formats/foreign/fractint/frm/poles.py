"""In Fractint a division by zero ends the orbit. In ours it does so only if z shows it."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from gpufractal.formats.foreign.fractint.frm.statements import (
    Assignment,
    Branch,
    Statements,
    names_assigned,
)
from gpufractal.formula.tree import COMPARISONS, ZERO, Call, Name, Node, call, walk

# These can make a number of what is none.
_ABSORBING = frozenset((*COMPARISONS, "and", "or", "if", "sign", "atan", "tanh", "coth", "im"))


def with_poles_noted(
    init: Statements, loop: Statements, flag: str, safe: Collection[Node]
) -> tuple[Statements, Statements]:
    """Set the variable `flag` at such a division. The divisors in `safe` are never zero."""
    loop, feeding = _noted(loop, frozenset("z"), Name(flag), safe)
    init, _ = _noted(init, feeding, Name(flag), safe)
    if flag in names_assigned(init):
        return (Assignment(flag, ZERO), *init), loop
    return init, (Assignment(flag, ZERO), *loop) if flag in names_assigned(loop) else loop


def _noted(
    statements: Statements, feeding: frozenset[str], flag: Name, safe: Collection[Node]
) -> tuple[Statements, frozenset[str]]:
    """`feeding` are the variables that are sure to reach z. Return those from before, too."""
    done: list[Assignment | Branch] = []
    for statement in reversed(statements):
        reaching: set[Node] = set()
        if isinstance(statement, Branch):
            (yes, first), (no, second) = (_noted(s, feeding, flag, safe) for s in statement[1:])
            done.append(Branch(tree := statement.condition, yes, no))
            feeding = first & second
        else:
            done.append(statement)
            tree = statement.value
            reaching = set(_reaching(tree)) if statement.name in feeding else set()
            feeding -= {statement.name}
            feeding |= {node.name for node in reaching if isinstance(node, Name)}
        divisors = (
            node.arguments[1]
            for node in walk(tree)
            if isinstance(node, Call) and node.function == "div" and node not in reaching
        )
        for divisor in dict.fromkeys(divisors):
            if divisor not in safe:
                done.append(Assignment(flag.name, call("or", flag, call("eq", divisor, ZERO))))
    return tuple(reversed(done)), feeding


def _reaching(tree: Node) -> Iterator[Node]:
    pending = [tree]
    while pending:
        yield (node := pending.pop())
        match node:
            case Call("if", (_, _, otherwise)):  # the guard of a power or a logarithm
                pending.append(otherwise)
            case Call(function, arguments) if function not in _ABSORBING:
                pending += arguments
