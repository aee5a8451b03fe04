"""What a loop must carry from one step to the next."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache

from gpufractal.formula.tree import (
    COMPARISONS,
    ONE,
    ZERO,
    Call,
    Name,
    Node,
    Number,
    names_in,
    substitute_all,
    walk,
)

Assignments = tuple[tuple[str, Node], ...]
_ALWAYS_REAL = frozenset(
    (*COMPARISONS, "and", "or", "not", "re", "im", "abs", "norm", "arg", "atan2", "pi", "e")
)
_REAL_OF_REALS = frozenset(
    ("add", "sub", "mul", "div", "neg", "min", "max", "floor", "sign", "conj", "exp", "atan")
).union(("sin", "cos", "tan", "sinh", "cosh", "tanh", "asinh"))


@dataclass(frozen=True)
class Loop:
    """Variables with their first and next values. `results` read them as they are before a step."""

    variables: tuple[str, ...]
    start: tuple[Node, ...]
    step: tuple[Node, ...]
    results: tuple[Node, ...]


@lru_cache(maxsize=128)
def loop_of(
    start: Assignments,
    step: Assignments,
    results: tuple[Node, ...],
    kept: tuple[str, ...] = (),
    prefix: str = "",
) -> Loop:
    """Write the variables that have no step into the trees, and drop those that nothing reads.

    The others get the `prefix`, unless they are `kept`, so that none is taken for the parameter
    that it began as. A variable without a start begins as that parameter.
    """
    first, following = dict(start), dict(step)
    live, pending = dict.fromkeys(kept), [*results, *(following[name] for name in kept)]
    while pending:
        found = sorted(names_in(*pending).intersection(following).difference(live))
        live |= dict.fromkeys(found)
        pending = [following[name] for name in found]
    renamed = {name: name if name in kept else prefix + name for name in live}
    meanings = {name: tree for name, tree in start if name not in following}
    meanings |= {name: Name(new) for name, new in renamed.items() if new != name}
    trees = substitute_all([*(following[name] for name in live), *results], meanings)
    starts = tuple(first.get(name, Name(name)) for name in live)
    return Loop(tuple(renamed.values()), starts, trees[: len(live)], trees[len(live) :])


def real_nodes(trees: Iterable[Node], real_names: Collection[str]) -> set[Node]:
    """Return the subtrees whose imaginary part is sure to be 0."""
    real: set[Node] = set()
    for node in walk(*trees):
        match node:
            case Name(name):
                is_real = name in real_names
            case Call("if", (_, *parts)) | Call("pow", (*parts, Number())) if _stays_real(node):
                is_real = real.issuperset(parts)
            case Call(function, parts):
                follows = function in _REAL_OF_REALS and real.issuperset(parts)
                is_real = follows or function in _ALWAYS_REAL
            case _:
                is_real = True
        if is_real:
            real.add(node)
    return real


def _stays_real(node: Call) -> bool:
    last = node.arguments[-1]
    return node.function == "if" or (isinstance(last, Number) and last.value.denominator == 1)


@lru_cache(maxsize=128)
def real_variables(loop: Loop, real_names: frozenset[str]) -> frozenset[str]:
    """Return the variables that begin real and stay so. Each takes half the room and the work."""
    begun = real_nodes(loop.start, real_names)
    steps = dict(zip(loop.variables, loop.step, strict=True))
    found = {name for name, tree in zip(loop.variables, loop.start, strict=True) if tree in begun}
    while True:
        real = real_nodes(loop.step, real_names | found)
        if not (lost := {name for name in found if steps[name] not in real}):
            return frozenset(found)
        found -= lost


@lru_cache(maxsize=128)
def moved_by(loop: Loop, names: frozenset[str]) -> frozenset[str]:
    """Return `names`, and the variables whose values follow from any of them."""
    rows = zip(loop.variables, loop.start, loop.step, strict=True)
    reads = {name: names_in(start, step) for name, start, step in rows}
    while more := {name for name in reads if name not in names and reads[name] & names}:
        names |= more
    return names


def decided(node: Node) -> Node:
    """Work out a branch or an equality whose operands are plain numbers: a change for `rebuilt`."""
    match node:
        case Call("if", (Number(value), yes, no)):
            return yes if value else no
        case Call("not", (Number(value),)):
            return ZERO if value else ONE
        case Call("eq" | "ne" as test, (Number(left), Number(right))):
            return ONE if (left == right) == (test == "eq") else ZERO
    return node
