"""Any formula in a few elementary functions, so that few rules cover them all.

What is left: add, sub, neg, conj, re, im, mul, 1/a, exp, log, sqrt, the floor of a real, the truth
values `a < 0` of a real and `a == 0`, and `if` on such a truth value.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction

from gpufractal.formula.calculus import TWO, add, fold, mul, neg, sub
from gpufractal.formula.tree import (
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

LINEAR = frozenset(("add", "sub", "neg", "conj", "re", "im"))
TRUTHS = frozenset(("lt", "eq"))
_HALF = number(Fraction(1, 2))
_LARGEST_MULTIPLIED_POWER = 2**16
_REAL_OF_REALS = frozenset(("add", "sub", "neg", "mul", "div", "exp", "if", "pi", "e"))


def inverse(node: Node) -> Node:
    return fold("div", ONE, node) or call("div", ONE, node)


def elementary(trees: Sequence[Node], reals: Collection[str], domain: Domain) -> tuple[Node, ...]:
    """Rewrite trees, whose names in `reals` have no imaginary part.

    A real function outside its domain gives 1/0, which ends an orbit as NaN would.
    """
    rules = _Rules(reals, domain)
    done: dict[Node, Node] = {}
    for node in walk(*trees):
        is_call = isinstance(node, Call) and node.arguments
        done[node] = rules.apply(node.function, *map(done.get, node.arguments)) if is_call else node  # type: ignore[union-attr, arg-type]
    return tuple(done[tree] for tree in trees)


class _Rules:
    def __init__(self, reals: Collection[str], domain: Domain) -> None:
        self._real_names, self._domain = reals, domain
        self._reals: dict[Node, bool] = {}

    def apply(self, function: str, *parts: Node) -> Node:
        rule: Callable[..., Node] = _PLAIN.get(function) or getattr(self, f"_{function}")
        result = rule(*parts)
        if self._domain == "real":
            result = self._re(result)
            if (room := _room_in_domain(function, *parts)) is not None:
                result = self._if(self._lt(room, ZERO), inverse(ZERO), result)
        self.is_real(result)  # now, so that no later question has to recurse far
        return result

    def is_real(self, node: Node) -> bool:
        if node not in self._reals:
            match node:
                case Name(name):
                    found = self._domain == "real" or name in self._real_names
                case Call(function, parts) if function in _REAL_OF_REALS:
                    found = all(map(self.is_real, parts))
                case Call(function):
                    found = function in ("re", "im", "floor", *TRUTHS)
                case _:
                    found = True
            self._reals[node] = found
        return self._reals[node]

    def _re(self, a: Node) -> Node:
        return a if self.is_real(a) else call("re", a)

    def _im(self, a: Node) -> Node:
        return ZERO if self.is_real(a) else call("im", a)

    def _conj(self, a: Node) -> Node:
        return a if self.is_real(a) else call("conj", a)

    def _norm(self, a: Node) -> Node:
        return self._re(mul(a, self._conj(a)))

    def _abs(self, a: Node) -> Node:
        if self.is_real(a):
            return self._if(self._lt(a, ZERO), neg(a), a)
        return call("re", call("sqrt", self._norm(a)))

    def _sign(self, a: Node) -> Node:
        if self.is_real(a):
            return sub(self._lt(ZERO, a), self._lt(a, ZERO))
        return mul(a, inverse(self._abs(a)))

    def _arg(self, a: Node) -> Node:
        return self._if(self._eq(a, ZERO), ZERO, call("im", call("log", a)))

    def _atan2(self, y: Node, x: Node) -> Node:
        return self._arg(add(self._re(x), _turned(self._re(y))))

    def _floor(self, a: Node) -> Node:
        whole = call("floor", self._re(a))
        return whole if self.is_real(a) else add(whole, _turned(call("floor", self._im(a))))

    def _lt(self, a: Node, b: Node) -> Node:
        return call("lt", self._re(sub(a, b)), ZERO)

    def _gt(self, a: Node, b: Node) -> Node:
        return self._lt(b, a)

    def _le(self, a: Node, b: Node) -> Node:
        return sub(ONE, self._lt(b, a))

    def _ge(self, a: Node, b: Node) -> Node:
        return sub(ONE, self._lt(a, b))

    def _eq(self, a: Node, b: Node) -> Node:
        return call("eq", sub(a, b), ZERO)

    def _ne(self, a: Node, b: Node) -> Node:
        return sub(ONE, self._eq(a, b))

    def _not(self, a: Node) -> Node:
        return self._if(a, ZERO, ONE)

    def _and(self, a: Node, b: Node) -> Node:
        return self._if(a, self._if(b, ONE, ZERO), ZERO)

    def _or(self, a: Node, b: Node) -> Node:
        return self._if(a, ONE, self._if(b, ONE, ZERO))

    def _min(self, a: Node, b: Node) -> Node:
        return self._if(self._lt(b, a), b, a)

    def _max(self, a: Node, b: Node) -> Node:
        return self._if(self._lt(a, b), b, a)

    def _if(self, condition: Node, yes: Node, no: Node) -> Node:
        match condition:
            case Number(value):
                return yes if value else no
            case Call(test) if test in TRUTHS:
                return condition if (yes, no) == (ONE, ZERO) else call("if", condition, yes, no)
            case Call("sub", (one, Call(test) as opposite)) if one == ONE and test in TRUTHS:
                return self._if(opposite, no, yes)
        return self._if(self._eq(condition, ZERO), no, yes)

    def _sin(self, a: Node) -> Node:
        if self.is_real(a):
            return call("im", call("exp", _turned(a)))
        return neg(_turned(_sinh(_turned(a))))

    def _cos(self, a: Node) -> Node:
        return call("re", call("exp", _turned(a))) if self.is_real(a) else _cosh(_turned(a))

    def _tan(self, a: Node) -> Node:
        result = neg(_turned(_tanh(_turned(a))))
        return self._re(result) if self.is_real(a) else result

    def _from_below(self, function: str, a: Node) -> Node:
        """Give a point on the cut to its lower side, as befits 1 - z with z on the upper."""
        return call("conj", call(function, self._conj(a)))

    def _acos(self, a: Node) -> Node:
        near = call("sqrt", mul(_HALF, add(ONE, a)))
        far = self._from_below("sqrt", mul(_HALF, sub(ONE, a)))
        return mul(number(-2), _turned(call("log", add(near, _turned(far)))))

    def _asin(self, a: Node) -> Node:
        return sub(mul(_HALF, Call("pi")), self._acos(a))

    def _acosh(self, a: Node) -> Node:
        roots = (call("sqrt", mul(_HALF, part)) for part in (add(a, ONE), sub(a, ONE)))
        return mul(TWO, call("log", add(*roots)))

    def _atanh(self, a: Node) -> Node:
        return mul(_HALF, sub(call("log", add(ONE, a)), self._from_below("log", sub(ONE, a))))

    def _mirrored(self, function: Callable[[Node], Node], a: Node) -> Node:
        """Mirroring in the diagonal turns asin into asinh, and atanh into atan."""
        result = _turned(self._conj(function(_turned(self._conj(a)))))
        return self._re(result) if self.is_real(a) else result

    def _asinh(self, a: Node) -> Node:
        return self._mirrored(self._asin, a)

    def _atan(self, a: Node) -> Node:
        return self._mirrored(self._atanh, a)


def _turned(a: Node) -> Node:
    return mul(IMAGINARY_UNIT, a)


def _sinh(a: Node) -> Node:
    return mul(_HALF, sub(call("exp", a), inverse(call("exp", a))))


def _cosh(a: Node) -> Node:
    return mul(_HALF, add(call("exp", a), inverse(call("exp", a))))


def _tanh(a: Node) -> Node:
    return sub(ONE, mul(TWO, inverse(add(call("exp", mul(TWO, a)), ONE))))


def _power(base: Node, exponent: Node) -> Node:
    if base == Call("e"):
        return call("exp", exponent)
    if not _is_multiplied(exponent):
        return call("exp", mul(exponent, call("log", base)))
    assert isinstance(exponent, Number)
    result: Node = ONE
    for bit in f"{int(abs(exponent.value)):b}":
        result = mul(result, result)
        result = mul(result, base) if bit == "1" else result
    if exponent.value.denominator == 2:
        result = mul(result, call("sqrt", base))
    return inverse(result) if exponent.value < 0 else result


def _is_multiplied(exponent: Node) -> bool:
    return (
        isinstance(exponent, Number)
        and exponent.value.denominator <= 2
        and abs(exponent.value) <= _LARGEST_MULTIPLIED_POWER
    )


def _room_in_domain(function: str, a: Node, *rest: Node) -> Node | None:
    """Return what is negative where a real function has no value."""
    if function == "pow" and isinstance(rest[0], Number) and rest[0].value.denominator == 1:
        return None
    if function in ("asin", "acos", "atanh"):
        return sub(ONE, mul(a, a))
    return {"log": a, "sqrt": a, "pow": a, "acosh": sub(a, ONE)}.get(function)


_PLAIN: dict[str, Callable[..., Node]] = {
    "add": add,
    "sub": sub,
    "neg": neg,
    "mul": mul,
    "div": lambda a, b: mul(a, inverse(b)),
    "pow": _power,
    "exp": lambda a: call("exp", a),
    "log": lambda a: call("log", a),
    "sqrt": lambda a: call("sqrt", a),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": _tanh,
}
