"""The roots of a complex function: all of a rational one, and the nearest of any other."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from gpufractal.errors import InputError, quoted
from gpufractal.formula.calculus import dependents
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.polynomial import as_rational
from gpufractal.formula.tree import Call, Node, Number, names_in, number, walk
from gpufractal.systems.pixels.solvers.rational import Root, rational_roots
from gpufractal.systems.pixels.solvers.search import search_roots

Bindings = tuple[tuple[str, complex], ...]
_HIGHEST_POWER = 2**20


@dataclass(frozen=True, slots=True)
class Roots:
    """Distinct roots, sorted by real and then imaginary part."""

    points: tuple[complex, ...]
    multiplicities: tuple[int, ...]
    complete: bool  # whether there is certainly no other


def find_roots(function: Node, variable: str, values: Mapping[str, complex]) -> Roots:
    """The roots of `function` in `variable`, with `values` for its other names."""
    return _find_roots(function, variable, bindings(function, values, free=[variable]))


def bindings(tree: Node, values: Mapping[str, complex], free: Iterable[str]) -> Bindings:
    """The values that `tree` needs, as a cache key."""
    needed = sorted(names_in(tree).difference(free))
    if missing := [name for name in needed if name not in values]:
        raise InputError(f"{quoted(missing[0])} has no value; give it one under system.params")
    return tuple((name, complex(values[name])) for name in needed)


def specialized(tree: Node, values: Mapping[str, complex]) -> Node:
    """With the whole exponents and conditions that `values` decide put in, as in z^n for n = 3."""
    varying = dependents(tree, names_in(tree).difference(values))
    done: dict[Node, Node] = {}
    for node in walk(tree):
        if not isinstance(node, Call) or node not in varying:
            continue
        parts = tuple(done.get(part, part) for part in node.arguments)
        done[node] = Call(node.function, parts)
        match node:
            case Call("if", (condition, _, _)) if condition not in varying:
                done[node] = parts[1] if evaluate(condition, values, "complex") != 0 else parts[2]
            case Call("pow", (_, exponent)) if not (
                exponent in varying or isinstance(exponent, Number)
            ):
                value = complex(evaluate(exponent, values, "complex"))
                if value.imag == 0 and value.real.is_integer():
                    done[node] = Call("pow", (parts[0], number(value.real)))
    return done.get(tree, tree)


def reading_order(points: Sequence[complex]) -> list[int]:
    """The indices that sort by real, then imaginary part. Real parts within rounding are equal."""
    columns: list[list[int]] = []
    for index in sorted(range(len(points)), key=lambda n: points[n].real):
        point = points[index]
        if not columns or point.real - points[columns[-1][0]].real > 1e-14 * abs(point):
            columns.append([])
        columns[-1].append(index)
    return [n for column in columns for n in sorted(column, key=lambda n: points[n].imag)]


@lru_cache(maxsize=256)
def _find_roots(function: Node, variable: str, bound: Bindings) -> Roots:
    values = dict(bound)
    function = _with_whole_powers(specialized(function, values), values)
    if ratio := as_rational(function, variable):
        with suppress(ArithmeticError):
            return _tidied(rational_roots(*ratio, values), complete=True)
    return _tidied(search_roots(function, variable, values), complete=False)


def _with_whole_powers(product: Node, values: Mapping[str, complex]) -> Node:
    """Round up the powers of a product's factors. That keeps its roots, and rids them of cuts."""
    match product:
        case Call("mul" | "neg" as function, parts):
            return Call(function, tuple(_with_whole_powers(part, values) for part in parts))
        case Call("div", (above, below)):
            return Call("div", (_with_whole_powers(above, values), below))
        case Call("sqrt", (base,)):
            return base
        case Call("pow", (base, exponent)) if names_in(exponent) <= values.keys():
            power = complex(evaluate(exponent, values, "complex"))
            if 0 < power.real < _HIGHEST_POWER and power != round(power.real):
                return Call("pow", (base, number(math.ceil(power.real))))
    return product


def _tidied(roots: Iterable[Root], *, complete: bool) -> Roots:
    orders: dict[complex, int] = {}
    for point, order in roots:
        noise = (2e-16 if complete else 1e-14) * abs(point)
        parts = (part if abs(part) > noise else 0 for part in (point.real, point.imag))
        snapped = complex(*parts)
        orders[snapped] = orders.get(snapped, 0) + order
    unsorted = list(orders)
    points = tuple(unsorted[n] for n in reading_order(unsorted))
    return Roots(points, tuple(orders[point] for point in points), complete)
