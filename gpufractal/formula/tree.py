"""The tree that a formula is parsed into. Only trees, never a user's text, reach a shader."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Literal

# In the real domain sqrt(-1) is not a number; in the complex one it is i.
Domain = Literal["real", "complex"]

CONSTANTS = ("pi", "e", "i")
COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")  # 1 or 0; the ordered ones compare real parts
ARITY: Mapping[str, int] = {
    **dict.fromkeys(CONSTANTS, 0),
    **dict.fromkeys(("neg", "not", "exp", "log", "sqrt", "abs", "sign", "floor"), 1),
    **dict.fromkeys(("conj", "re", "im", "arg", "norm"), 1),  # norm(z) is abs(z)^2
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"), 1),
    **dict.fromkeys(("add", "sub", "mul", "div", "pow", "atan2", "min", "max"), 2),
    **dict.fromkeys((*COMPARISONS, "and", "or"), 2),
    "if": 3,  # the condition holds unless it is 0
}


@dataclass(frozen=True, slots=True)
class Number:
    """An exact rational, so that it can be rounded to any precision later."""

    value: Fraction


@dataclass(frozen=True, slots=True)
class Name:
    """A variable or a parameter."""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class Call:
    """An operator, function or constant of `ARITY`."""

    function: str
    arguments: tuple[Node, ...] = ()
    # Derivatives share subtrees, so hashing afresh each time would take exponential time.
    _hash: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_hash", hash((self.function, self.arguments)))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        pending: list[tuple[Node, object]] = [(self, other)]
        compared = set()
        while pending:
            one, two = pending.pop()
            if one is two or (id(one), id(two)) in compared:
                continue
            compared.add((id(one), id(two)))
            if not isinstance(one, Call):
                if one != two:
                    return False
            elif isinstance(two, Call) and (one._hash, one.function) == (two._hash, two.function):
                pending += zip(one.arguments, two.arguments, strict=True)
            else:
                return False
        return True

    def __reduce__(self) -> tuple[type[Call], tuple[str, tuple[Node, ...]]]:
        return Call, (self.function, self.arguments)  # string hashes differ between processes


Node = Number | Name | Call

ZERO = Number(Fraction(0))
ONE = Number(Fraction(1))
IMAGINARY_UNIT = Call("i")


def number(value: int | float | Fraction) -> Number:
    return Number(Fraction(value))


def call(function: str, *arguments: Node) -> Call:
    return Call(function, arguments)


def walk(*trees: Node) -> Iterator[Node]:
    """Yield each distinct subtree once, arguments before the calls that use them."""
    seen: set[Node] = set()
    stack = [(tree, False) for tree in reversed(trees)]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            yield node
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            if isinstance(node, Call):
                stack.extend((argument, False) for argument in reversed(node.arguments))


@lru_cache(maxsize=1024)
def names_in(*trees: Node) -> frozenset[str]:
    return frozenset(node.name for node in walk(*trees) if isinstance(node, Name))


def rebuilt(trees: Sequence[Node], change: Callable[[Node], Node]) -> tuple[Node, ...]:
    """Apply `change` to every subtree, each after its arguments have been changed."""
    done: dict[Node, Node] = {}
    for node in walk(*trees):
        if isinstance(node, Call):
            parts = tuple(done[part] for part in node.arguments)
            is_same = all(map(operator.is_, parts, node.arguments))
            done[node] = change(node if is_same else Call(node.function, parts))
        else:
            done[node] = change(node)
    return tuple(done[tree] for tree in trees)


def substitute(tree: Node, replacements: Mapping[str, Node]) -> Node:
    """Replace names by trees, all at once."""
    return substitute_all((tree,), replacements)[0]


def substitute_all(trees: Iterable[Node], replacements: Mapping[str, Node]) -> tuple[Node, ...]:
    """The same for several trees, which go on sharing the subtrees that they shared."""
    trees = tuple(trees)
    used = sorted(names_in(*trees) & replacements.keys())
    return _substitute(trees, tuple((name, replacements[name]) for name in used)) if used else trees


@lru_cache(maxsize=256)
def _substitute(trees: tuple[Node, ...], pairs: tuple[tuple[str, Node], ...]) -> tuple[Node, ...]:
    replacements: dict[Node, Node] = {Name(name): tree for name, tree in pairs}
    return rebuilt(trees, lambda node: replacements.get(node, node))
