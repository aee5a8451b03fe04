"""Derivatives of formulas, and the simplifying constructors that keep them small."""

import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from gpufractal.formula.tree import (
    COMPARISONS,
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Call,
    Domain,
    Name,
    Node,
    Number,
    call,
    number,
    walk,
)

T = TypeVar("T")
TWO = number(2)
MINUS_ONE = number(-1)

_MAX_FOLDED_BITS = 4096  # 9^9^9 stays a tree
_EXACT: Mapping[str, Callable[[Fraction, Fraction], Fraction]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
}
_STEPWISE = frozenset({*COMPARISONS, "and", "or", "not", "floor", "opacity"})
_NOT_ANALYTIC = _STEPWISE.union(
    ("conj", "re", "im", "abs", "norm", "arg", "sign", "min", "max", "atan2", "if")
)


def fold(function: str, left: Node, right: Node) -> Number | None:
    """The exact result of arithmetic on two numbers, if there is one of modest size."""
    if not (isinstance(left, Number) and isinstance(right, Number)):
        return None
    a, b = left.value, right.value
    if function == "pow":
        if b.denominator != 1 or (a == 0 and b < 0) or _bits(a) * abs(b) > _MAX_FOLDED_BITS:
            return None
        return Number(a**b.numerator)
    if function not in _EXACT or (function == "div" and b == 0):
        return None
    return Number(_EXACT[function](a, b)) if _bits(a) + _bits(b) <= _MAX_FOLDED_BITS else None


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _negated(node: Node) -> Node | None:
    """The x of a node that reads -x."""
    return node.arguments[0] if isinstance(node, Call) and node.function == "neg" else None


def neg(operand: Node) -> Node:
    if isinstance(operand, Number):
        return Number(-operand.value)
    return _negated(operand) or call("neg", operand)


def add(left: Node, right: Node) -> Node:
    if left == ZERO:
        return right
    if right == ZERO:
        return left
    if positive := _negated(right):
        return call("sub", left, positive)
    return fold("add", left, right) or call("add", left, right)


def sub(left: Node, right: Node) -> Node:
    if right == ZERO:
        return left
    if left == ZERO:
        return neg(right)
    if positive := _negated(right):
        return call("add", left, positive)
    return fold("sub", left, right) or call("sub", left, right)


def mul(left: Node, right: Node) -> Node:
    """A product, with its numeric factor first so that two such factors can merge."""
    if isinstance(right, Number):
        left, right = right, left
    if ZERO in (left, right):
        return ZERO
    if isinstance(left, Number):
        match right:
            case Call("mul", (factor, rest)) if merged := fold("mul", left, factor):
                left, right = merged, rest
            case Call("neg", (rest,)):
                left, right = neg(left), rest
    if left == ONE:
        return right
    if right == ONE:
        return left
    if left == MINUS_ONE:
        return neg(right)
    return fold("mul", left, right) or call("mul", left, right)


def div(left: Node, right: Node) -> Node:
    if right == ONE or (left == ZERO and right != ZERO):
        return left
    if right == MINUS_ONE:
        return neg(left)
    return fold("div", left, right) or call("div", left, right)


def by_squaring(base: T, exponent: int, times: Callable[[T, T], T]) -> T:
    """Raise to a power of 1 or more, from its leading bit, so that lower powers are shared."""
    result = base
    for bit in bin(exponent)[3:]:
        result = times(result, result)
        if bit == "1":
            result = times(result, base)
    return result


def power(base: Node, exponent: Node) -> Node:
    if exponent == ZERO or base == ONE:
        return ONE
    if exponent == ONE:
        return base
    return fold("pow", base, exponent) or call("pow", base, exponent)


def differential(tree: Node, tangents: Mapping[str, Node], domain: Domain) -> Node:
    """How fast `tree` moves when each name in `tangents` moves at that rate and the rest stay.

    The result is linear in the tangents over the reals, so it holds for `conj` and `abs` too.
    """
    return differentials([tree], tangents, domain)[0]


def differentials(
    trees: Sequence[Node], tangents: Mapping[str, Node], domain: Domain
) -> tuple[Node, ...]:
    """The `differential` of each tree, with the work on shared subtrees done once."""
    rates: dict[Node, Node] = {}
    for node in walk(*trees):
        if isinstance(node, Call):
            moving = [rates[argument] for argument in node.arguments]
            is_still = node.function in _STEPWISE or all(rate == ZERO for rate in moving)
            rates[node] = ZERO if is_still else _chain_rule(node, moving, domain)
        else:
            rates[node] = tangents.get(node.name, ZERO) if isinstance(node, Name) else ZERO
    return tuple(rates[tree] for tree in trees)


def derivative(tree: Node, name: str, domain: Domain) -> Node:
    """The partial derivative; along the real axis, if `tree` is not holomorphic."""
    return differential(tree, {name: ONE}, domain)


def is_holomorphic(tree: Node, names: Collection[str]) -> bool:
    """Whether `names` reach the result through analytic functions alone."""
    return _is_holomorphic(tree, frozenset(names))


@lru_cache(maxsize=256)
def _is_holomorphic(tree: Node, names: frozenset[str]) -> bool:
    varying = dependents(tree, names)
    return not any(isinstance(node, Call) and node.function in _NOT_ANALYTIC for node in varying)


def dependents(tree: Node, names: Collection[str]) -> set[Node]:
    """The subtrees that mention any of `names`."""
    found: set[Node] = set()
    for node in walk(tree):
        if isinstance(node, Name) and node.name in names:
            found.add(node)
        if isinstance(node, Call) and not found.isdisjoint(node.arguments):
            found.add(node)
    return found


def _chain_rule(node: Call, rates: list[Node], domain: Domain) -> Node:
    if node.function == "if":
        return choice(node.arguments[0], rates[1], rates[2])
    if len(rates) == 2:
        return _binary_rule(node, rates[0], rates[1], domain)
    if node.function in _NOT_ANALYTIC:
        rule = _real_part_rule if domain == "real" else _complex_part_rule
        return rule(node, rates[0])
    return _ANALYTIC_RULES[node.function](node, node.arguments[0], rates[0])


def choice(condition: Node, chosen: Node, otherwise: Node) -> Node:
    return chosen if chosen == otherwise else call("if", condition, chosen, otherwise)


def _square(node: Node) -> Node:
    return power(node, TWO)


# Each rule takes f(u), u and the rate of u.
_ANALYTIC_RULES: Mapping[str, Callable[[Node, Node, Node], Node]] = {
    "neg": lambda f, u, du: neg(du),
    "exp": lambda f, u, du: mul(f, du),
    "log": lambda f, u, du: div(du, u),
    "sqrt": lambda f, u, du: div(du, mul(TWO, f)),
    "sin": lambda f, u, du: mul(call("cos", u), du),
    "cos": lambda f, u, du: neg(mul(call("sin", u), du)),
    "tan": lambda f, u, du: mul(add(ONE, _square(f)), du),
    "asin": lambda f, u, du: div(du, call("sqrt", sub(ONE, _square(u)))),
    "acos": lambda f, u, du: neg(div(du, call("sqrt", sub(ONE, _square(u))))),
    "atan": lambda f, u, du: div(du, add(ONE, _square(u))),
    "sinh": lambda f, u, du: mul(call("cosh", u), du),
    "cosh": lambda f, u, du: mul(call("sinh", u), du),
    "tanh": lambda f, u, du: mul(sub(ONE, _square(f)), du),
    "asinh": lambda f, u, du: div(du, call("sqrt", add(ONE, _square(u)))),
    # sqrt(u^2 - 1) would have the wrong sign in the left half plane.
    "acosh": lambda f, u, du: div(du, mul(call("sqrt", sub(u, ONE)), call("sqrt", add(u, ONE)))),
    "atanh": lambda f, u, du: div(du, sub(ONE, _square(u))),
}


def _binary_rule(node: Call, du: Node, dv: Node, domain: Domain) -> Node:
    u, v = node.arguments
    match node.function:
        case "add":
            return add(du, dv)
        case "sub":
            return sub(du, dv)
        case "mul":
            return mul(TWO, mul(u, du)) if u == v else add(mul(du, v), mul(u, dv))
        case "div":
            return div(sub(du, mul(node, dv)), v)
        case "pow":
            logarithm = ONE if u == Call("e") else call("log", u)
            by_base = mul(mul(v, power(u, sub(v, ONE))), du)
            return add(by_base, mul(mul(node, logarithm), dv))
        case "atan2":
            y, x, dy, dx = (_re(part) if domain == "complex" else part for part in (u, v, du, dv))
            return div(sub(mul(x, dy), mul(y, dx)), add(_square(x), _square(y)))
        case _:
            return choice(call("le" if node.function == "min" else "ge", u, v), du, dv)


def _real_part_rule(node: Call, du: Node) -> Node:
    (u,) = node.arguments
    match node.function:
        case "conj" | "re":
            return du
        case "abs":
            return mul(call("sign", u), du)
        case "norm":
            return mul(TWO, mul(u, du))
        case _:
            return ZERO


def _complex_part_rule(node: Call, du: Node) -> Node:
    (u,) = node.arguments
    match node.function:
        case "conj":
            return _conj(du)
        case "re":
            return _re(du)
        case "im":
            return _im(du)
        case "abs":
            return _dot(call("sign", u), du, is_real=_is_real(u))
        case "norm":
            return mul(TWO, _dot(u, du, is_real=_is_real(u)))
        case _ if _is_real(u):
            return ZERO
        case "arg":
            return _im(div(du, u))
        case _:
            return mul(mul(IMAGINARY_UNIT, node), _im(div(du, u)))


def _is_real(node: Node) -> bool:
    """Whether the outermost function alone shows that the value is real."""
    if isinstance(node, Call):
        return node.function in ("re", "im", "abs", "norm", "arg", "atan2")
    return isinstance(node, Number)


def _conj(node: Node) -> Node:
    return node if _is_real(node) else call("conj", node)


def _re(node: Node) -> Node:
    return node if _is_real(node) else call("re", node)


def _im(node: Node) -> Node:
    return ZERO if _is_real(node) else call("im", node)


def _dot(direction: Node, rate: Node, *, is_real: bool) -> Node:
    """The dot product of two complex numbers taken as vectors; `is_real` is about the first."""
    return mul(direction, _re(rate)) if is_real else _re(mul(call("conj", direction), rate))
