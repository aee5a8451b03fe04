"""The statements of a formula, before and after their trees are put into our terms."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from gpufractal.formula.text import to_text
from gpufractal.formula.tree import Node, names_in


class Assignment(NamedTuple):
    name: str  # empty for a value that stands alone
    value: Node


class Branch(NamedTuple):
    condition: Node
    yes: Statements
    no: Statements


Statements = tuple[Assignment | Branch, ...]


def flattened(statements: Statements) -> Iterator[Assignment]:
    """Yield the assignments of all branches, and their conditions as values that stand alone."""
    for statement in statements:
        if isinstance(statement, Assignment):
            yield statement
        else:
            yield Assignment("", statement.condition)
            yield from flattened(statement.yes + statement.no)


def names_assigned(statements: Statements) -> frozenset[str]:
    return frozenset(name for name, _ in flattened(statements) if name)


def names_read(statements: Statements) -> frozenset[str]:
    return names_in(*(value for _, value in flattened(statements)))


def needed_for(statements: Statements, live: frozenset[str]) -> tuple[Statements, frozenset[str]]:
    """Return the statements that decide the variables `live`, and those that they start from."""
    kept: list[Assignment | Branch] = []
    for statement in reversed(statements):
        if isinstance(statement, Branch):
            (yes, first), (no, second) = (needed_for(part, live) for part in statement[1:])
            if yes or no:
                kept.append(Branch(statement.condition, yes, no))
                live = first | second | names_in(statement.condition)
        elif statement.name in live:
            kept.append(statement)
            live = live - {statement.name} | names_in(statement.value)
    return tuple(reversed(kept)), live


def lines_of(statements: Statements, indent: str = "    ") -> Iterator[str]:
    for statement in statements:
        if isinstance(statement, Assignment):
            yield f"{indent}{statement.name} = {to_text(statement.value)}"
            continue
        rest: Statements = (statement,)
        word = "if"
        while len(rest) == 1 and isinstance(branch := rest[0], Branch):
            yield f"{indent}{word} {to_text(branch.condition)}"
            yield from lines_of(branch.yes, indent + "    ")
            rest, word = branch.no, "elseif"
        if rest:
            yield f"{indent}else"
            yield from lines_of(rest, indent + "    ")
        yield f"{indent}end"
