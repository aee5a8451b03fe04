"""Turn formula trees, real or complex, into a graph of real operations."""

import math
from collections.abc import Callable, Mapping, Sequence

from gpufractal.formula import pairs
from gpufractal.formula.evaluate import to_float
from gpufractal.formula.graph import OperationGraph, Value
from gpufractal.formula.pairs import Pair, real
from gpufractal.formula.tree import Call, Domain, Name, Node, Number, walk

_LARGEST_MULTIPLIED_POWER = 2**32
CONSTANT_VALUES: Mapping[str, complex] = {"pi": math.pi, "e": math.e, "i": 1j}
# These make a jump out of an error in the last bit: floor(49 / 49) has to be 1.
_SENSITIVE = frozenset(("floor", "eq", "ne"))
_GROWING = frozenset(("exp", "sinh", "cosh", "sin", "cos"))  # these overflow near the origin

_TESTS: Mapping[str, Callable[..., Value]] = {
    "lt": lambda a, b: a.x < b.x,
    "gt": lambda a, b: b.x < a.x,
    "le": lambda a, b: a.x.apply("le", b.x),
    "ge": lambda a, b: b.x.apply("le", a.x),
    "eq": lambda a, b: a.x.equals(b.x) & a.y.equals(b.y),
    "ne": lambda a, b: ~(a.x.equals(b.x) & a.y.equals(b.y)),
    "not": Pair.is_zero,
    "and": lambda a, b: ~a.is_zero() & ~b.is_zero(),
    "or": lambda a, b: ~a.is_zero() | ~b.is_zero(),
}

# The real functions whose complex namesakes can leave the real line.
_REAL: Mapping[str, Callable[[Value], Value]] = {
    "log": lambda x: x.apply("log"),
    "sqrt": lambda x: x.apply("sqrt"),
    "asin": lambda x: x.apply("atan2", ((1 - x) * (1 + x)).apply("sqrt")),
    "acos": lambda x: ((1 - x) * (1 + x)).apply("sqrt").apply("atan2", x),
    "acosh": lambda x: x.apply("acosh"),
    "atanh": lambda x: x.apply("atanh"),
}

_COMPLEX: Mapping[str, Callable[..., Pair]] = {
    **{name: getattr(pairs, name) for name in ("exp", "log", "sqrt", "sign", "conj")},
    **{name: getattr(pairs, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(pairs, name) for name in ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh")},
    "neg": Pair.__neg__,
    "add": Pair.__add__,
    "sub": Pair.__sub__,
    "mul": Pair.__mul__,
    "re": lambda z: real(z.x),
    "im": lambda z: real(z.y),
    "abs": lambda z: real(pairs.modulus(z)),
    "arg": lambda z: real(pairs.arg(z)),
    "norm": lambda z: real(pairs.norm(z)),
    "opacity": lambda z: real(z.x.apply("opacity", z.y)),  # of a trap's picture; no text has it
    "floor": lambda z: Pair(z.x.apply("floor"), z.y.apply("floor")),
    "atan2": lambda y, x: real(pairs.arg(Pair(x.x, y.x))),
    "min": lambda a, b: _pick(b.x < a.x, b, a),
    "max": lambda a, b: _pick(b.x > a.x, b, a),
    "if": lambda condition, yes, no: _branch(~condition.is_zero(), yes, no),
}


def lower(
    trees: Sequence[Node],
    names: Mapping[str, tuple[str, ...]],
    domain: Domain,
    *,
    wide_division: bool,
) -> tuple[OperationGraph, list[Pair]]:
    """Return a graph and the value of each tree in it. `names` gives each name's parts."""
    nodes = list(walk(*trees))
    functions = {node.function for node in nodes if isinstance(node, Call)}
    graph = OperationGraph(exact_quotients=bool(functions & _SENSITIVE))
    done: dict[Node, Pair] = {}
    growing: set[Node] = set()
    for node in nodes:
        if isinstance(node, Number):
            done[node] = real(graph.value(to_float(node.value)))
        elif isinstance(node, Name):
            parts = [graph.input(part) for part in names[node.name]]
            done[node] = real(*parts) if len(parts) == 1 else Pair(*parts)
        elif node.function in CONSTANT_VALUES:
            constant = CONSTANT_VALUES[node.function]
            if constant.imag and domain == "real":
                constant = math.nan
            done[node] = Pair(graph.value(constant.real), graph.value(constant.imag))
        else:
            arguments = [done[argument] for argument in node.arguments]
            done[node] = lower_call(node.function, arguments, domain, wide_division)
            if node.function in _GROWING or growing.intersection(node.arguments):
                growing.add(node)
            if node.function == "div" and node.arguments[1] in growing:
                done[node] = pairs.vanishing(done[node], *arguments)
    return graph, [done[tree] for tree in trees]


def _branch(condition: Value, yes: Pair, no: Pair) -> Pair:
    condition.graph.conditions.add(condition)
    return pairs.choose(condition, yes, no)


def _pick(comparison: Value, yes: Pair, no: Pair) -> Pair:
    """Drivers turn such a choice into their own min or max, which would drop a NaN."""
    chosen = pairs.choose(comparison, yes, no)
    unordered = yes.x.apply("isnan") | no.x.apply("isnan")
    return Pair(unordered.choose(math.nan, chosen.x), chosen.y)


def lower_call(function: str, arguments: Sequence[Pair], domain: Domain, wide: bool) -> Pair:
    if function == "div":
        return pairs.divide(*arguments, wide=wide)
    if function == "pow":
        return _power(arguments[0], arguments[1], domain, wide)
    if function in _TESTS:
        return real(_TESTS[function](*arguments).choose(1, 0))
    if function in _REAL and domain == "real":
        return real(_REAL[function](arguments[0].x))
    return _COMPLEX[function](*arguments)


def _power(base: Pair, exponent: Pair, domain: Domain, wide: bool) -> Pair:
    known = exponent.x.constant if exponent.is_real else None
    if known is not None and abs(known) <= _LARGEST_MULTIPLIED_POWER and known % 0.5 == 0:
        result = pairs.whole_power(base, int(abs(known)))
        if known % 1:
            result *= lower_call("sqrt", [base], domain, wide)
        one = real(base.x.graph.value(1))
        return pairs.divide(one, result, wide=wide) if known < 0 else result
    if base.is_real and base.x.constant is not None and 0 < base.x.constant < math.inf:
        if exponent.is_real and known is not None:
            return real(base.x.apply("pow", known))
        return pairs.exp(exponent.scaled(base.x.apply("log")))
    if domain == "real" or (base.is_real and base.x.never_negative and exponent.is_real):
        if known is not None and known % 1 > 0:
            return real((known * base.x.apply("log")).apply("exp"))
        return real(base.x.apply("pow", exponent.x))
    return pairs.power(base, exponent)
