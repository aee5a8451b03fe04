"""A polynomial as a product of factors, with a parameter for each root."""

from collections.abc import Collection, Mapping
from itertools import count

from gpufractal.formula.tree import Call, Name, Node, Number
from gpufractal.formula.vocabulary import caseless
from gpufractal.systems.pixels.roots import Roots


def named_roots(function: Node) -> list[str] | None:
    """Return a and b of a product such as (z - a)(z - b)^2; None for any other form."""
    names, pending = [], [function]
    while pending:
        match pending.pop():
            case Call("mul", parts):
                pending += reversed(parts)
            case Call("pow", (base, Number())):
                pending.append(base)
            case Call("sub", (Name("z"), Name(name))) if name != "z":
                names.append(name)
            case _:
                return None
    return list(dict.fromkeys(names))


def factored(roots: Roots, taken: Collection[str]) -> tuple[str, Mapping[str, complex]]:
    """Return the formula and its parameters. The leading coefficient is dropped."""
    known = set(map(caseless, taken))
    free = (name for number in count(1) if (name := f"r{number}") not in known)
    values = {name: point for point, name in zip(roots.points, free, strict=False)}
    powers = ("" if order == 1 else f"^{order}" for order in roots.multiplicities)
    return " ".join(f"(z - {n}){power}" for n, power in zip(values, powers, strict=True)), values
