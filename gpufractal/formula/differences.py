"""How an elementary formula's value differs from a reference's, written so that nothing cancels.

The results are trees of the functions in `shaders/lib/far.glsl`. For each subtree f, with F its
value on the reference:

  column   F itself, from exact arithmetic
  change   f - F
  value    f, from its operands or as F + change, whichever rounds less
  rest     the change less its linear part. Near a critical point the linear terms cancel, so
           there the exact Jacobian is used in their place
  rate     the derivative of f, and `rate_rest` the same less the reference's
  jumped   1 where f is across a discontinuity from F
  rough    1 where an operand has changed so much that the linear part would dwarf the change
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce

from gpufractal.formula.calculus import add, choice, mul, neg, sub
from gpufractal.formula.elementary import LINEAR, TRUTHS, inverse
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ZERO,
    Call,
    Name,
    Node,
    Number,
    call,
    number,
    walk,
)

Trees = dict[Node, Node]
CURVED = frozenset(("div", "exp", "log", "sqrt"))  # functions of their last argument
GIVEN = Name("@given")
_HALF = number(Fraction(1, 2))
_LINEAR_RULES = {"add": add, "sub": sub, "neg": neg}


def slope_of(node: Call) -> Node:
    """Return the derivative of a curved function at its argument."""
    if node.function == "div":
        return neg(mul(node, node))
    if node.function == "sqrt":
        return mul(_HALF, inverse(node))
    return node if node.function == "exp" else inverse(node.arguments[0])


def side_of(node: Call) -> Node:
    """Return whether the argument of a log or a sqrt lies below the real axis, and so the cut."""
    return call("lt", call("im", node.arguments[0]), ZERO)


def excess_of(node: Call) -> Node:
    """Return how far the argument of a floor lies from the nearest whole number."""
    return sub(node.arguments[0], call("floor", add(node.arguments[0], _HALF)))


def helpers_of(trees: Sequence[Node]) -> list[Node]:
    """Return the further trees whose values the rules read."""
    calls = [node for node in walk(*trees) if isinstance(node, Call)]
    slopes = [slope_of(node) for node in calls if node.function in CURVED]
    return [*(side_of(node) for node in calls if node.function in ("log", "sqrt")), *slopes]


class Differences:
    """`changes` stand for the moving names' own, and `values` for theirs where GIVEN holds."""

    def __init__(
        self, trees: Sequence[Node], changes: Mapping[str, Node], values: Mapping[str, Node]
    ) -> None:
        self.columns: dict[Node, Node] = {}  # from each stand-in to its tree
        self._stand_ins: Trees = {}
        self.change: Trees = {}
        self.value: Trees = {}
        self.jumped: Trees = {}
        self.rough: Trees = {}
        self._sums: dict[Node, tuple[Node, Node]] = {}  # as added up, and the largest term
        self._nodes = list(walk(*trees))
        for node in (*self._nodes, *walk(*helpers_of(trees))):
            if isinstance(node, Name) and node.name in changes:
                value = add(self.column(node), changes[node.name])
                self._put(
                    node, changes[node.name], choice(GIVEN, values.get(node.name, value), value)
                )
            else:
                self._visit(node)
        self.rest = self._rests()

    def column(self, node: Node) -> Node:
        if isinstance(node, Number) or node == IMAGINARY_UNIT:
            return node
        if node not in self._stand_ins:
            self._stand_ins[node] = Name(f"@column {len(self._stand_ins)}")
            self.columns[self._stand_ins[node]] = node
        return self._stand_ins[node]

    def moves(self, node: Node) -> bool:
        return self.change[node] != ZERO

    def _put(
        self, node: Node, change: Node, value: Node, jumped: Node = ZERO, rough: Node = ZERO
    ) -> None:
        """A value takes on the flags of its operands, unless it chooses among them."""
        self.change[node], self.value[node] = change, value
        parts = node.arguments if isinstance(node, Call) and node.function != "if" else ()
        self.jumped[node] = either(jumped, *(self.jumped[part] for part in parts))
        self.rough[node] = either(rough, *(self.rough[part] for part in parts))

    def _visit(self, node: Node) -> None:
        if node in self.change:
            return
        if not isinstance(node, Call) or not any(map(self.moves, node.arguments)):
            self._put(node, ZERO, self.column(node))
        elif node.function in LINEAR:
            self._linear(node)
        elif node.function in TRUTHS:
            value = call(node.function, self.value[node.arguments[0]], ZERO)
            self._put(node, change := sub(value, self.column(node)), value, change)
        else:
            getattr(self, f"_{node.function}")(node, *node.arguments)

    def _linear(self, node: Call) -> None:
        change = _linearly(node, self.change)
        terms = [self._sums.get(part) or (self.value[part],) * 2 for part in node.arguments]
        total = _linearly(node, {p: t[0] for p, t in zip(node.arguments, terms, strict=True)})
        largest = reduce(_larger, (term[1] for term in terms))
        self._sums[node], known = (total, largest), self.column(node)
        if node.function in ("neg", "conj"):
            self._put(node, change, _linearly(node, self.value))
        else:
            rounds_less = call("smaller", largest, _larger(known, change))
            self._put(node, change, choice(rounds_less, total, add(known, change)))

    def _mul(self, node: Node, a: Node, b: Node) -> None:
        (da, db), (va, vb) = (self.change[a], self.change[b]), (self.value[a], self.value[b])
        if a == b:
            change = mul(da, add(self.column(a), va))
        elif ZERO in (da, db):
            change = add(mul(da, vb), mul(va, db))
        else:
            change = call("product_change", self.column(a), self.column(b), va, vb, da, db)
        self._put(node, change, mul(va, vb))

    def _div(self, node: Node, _: Node, a: Node) -> None:
        share, value = mul(self.change[a], self.column(node)), inverse(self.value[a])
        self._put(node, neg(mul(share, value)), value, rough=call("large", share))

    def _exp(self, node: Node, a: Node) -> None:
        known, step = self.column(node), self.change[a]
        value, large = call("exp_beside", known, self.value[a], step), call("large", step)
        near = mul(known, add(step, call("exp_bend", step)))
        self._put(node, choice(large, sub(value, known), near), value, rough=large)

    def _at_cut(self, node: Call) -> tuple[Node, Node, Node]:
        """Return the function's value, whether its argument has changed much, and its crossing."""
        (a,), side = node.arguments, side_of(node)
        for helper in walk(side):
            self._visit(helper)
        value = call(node.function, call("beside", self.value[a], self.value[side]))
        large = call("large", mul(self.change[a], self.column(inverse(a))))
        crossed = choice(
            large, ZERO, choice(call("lt", self.column(a), ZERO), self.change[side], ZERO)
        )
        return value, large, crossed

    def _log(self, node: Call, a: Node) -> None:
        (value, large, crossed), known = self._at_cut(node), self.column(node)
        share, ratio = (mul(x[a], self.column(inverse(a))) for x in (self.change, self.value))
        near, apart = add(share, call("log_bend", share)), either(large, crossed)
        change = choice(apart, call("log_change", ratio, value, known), near)
        self._put(node, change, choice(apart, value, add(known, near)), crossed, apart)

    def _sqrt(self, node: Call, a: Node) -> None:
        value, large, crossed = self._at_cut(node)
        change = call("root_change", self.column(node), value, self.change[a])
        self._put(node, change, value, crossed, either(large, crossed))

    def _floor(self, node: Call, a: Node) -> None:
        excess = self.column(excess_of(node))
        change = sub(call("floor", add(excess, self.change[a])), call("floor", excess))
        self._put(node, change, add(self.column(node), change), change)

    def _if(self, node: Node, test: Node, a: Node, b: Node) -> None:
        def chosen(trees: Trees) -> Node:
            return choice(self.value[test], trees[a], trees[b])

        gap = mul(self.change[test], self.column(sub(a, b)))
        # A fold, such as that of abs, has a gap no wider than the changes on either side.
        usual = mul(number(16), _larger(self.change[a], self.change[b]))
        jumps = ZERO if gap == ZERO else call("smaller", usual, gap)
        rough = either(chosen(self.rough), choice(self.column(test), self.rough[a], self.rough[b]))
        change, jumped = add(chosen(self.change), gap), either(chosen(self.jumped), jumps)
        self._put(node, change, chosen(self.value), jumped, rough)

    def _rests(self) -> Trees:
        rest: Trees = {}
        for node in self._nodes:
            if not isinstance(node, Call) or not self.moves(node):
                rest[node] = ZERO
            elif node.function == "mul":
                a, b = node.arguments
                rest[node] = add(self._onward(node, rest), mul(self.change[a], self.change[b]))
            elif node.function == "if":
                test, a, b = node.arguments
                gap = add(self.column(sub(a, b)), sub(self.change[a], self.change[b]))
                rest[node] = add(self._onward(node, rest), mul(self.change[test], gap))
            elif node.function in CURVED:
                rest[node] = add(self._onward(node, rest), self._bend(node))
            else:
                is_linear = node.function in LINEAR
                rest[node] = _linearly(node, rest) if is_linear else self.change[node]
        return rest

    def _bend(self, node: Call) -> Node:
        """Return a curved function's change, less its slope times that of its argument."""
        step, change = self.change[node.arguments[-1]], self.change[node]
        slope = self.column(slope_of(node))
        if node.function == "div":
            return neg(mul(change, mul(step, self.column(node))))
        if node.function == "sqrt":
            return neg(mul(slope, mul(change, change)))
        if node.function == "exp":
            return mul(slope, call("exp_bend", step))
        return call("log_bend", mul(step, slope))

    def _onward(self, node: Call, small: Trees, at: Trees | None = None) -> Node:
        """Apply the chain rule to small quantities, on the reference or `at` other values."""

        def known(tree: Node) -> Node:
            return self.column(tree) if at is None else at[tree]

        if node.function == "mul":
            a, b = node.arguments
            if a == b:
                return mul(add(known(a), known(a)), small[a])
            return add(mul(known(a), small[b]), mul(small[a], known(b)))
        if node.function == "if":
            test, a, b = node.arguments
            return choice(known(test), small[a], small[b])
        if node.function in CURVED:
            return mul(known(slope_of(node)), small[node.arguments[-1]])
        return _linearly(node, small) if node.function in LINEAR else ZERO

    def rates(self, seeds: Mapping[str, Node]) -> tuple[Trees, Trees]:
        """Return each subtree's `rate` and `rate_rest`, given the rates of the moving names."""
        rate: Trees = {}
        rest: Trees = {}
        for node in self._nodes:
            if not isinstance(node, Call) or not self.moves(node):
                rate[node] = seeds.get(node.name, ZERO) if isinstance(node, Name) else ZERO
                rest[node] = ZERO
                continue
            rate[node], rest[node] = self._onward(node, rate, self.value), self._onward(node, rest)
            if node.function == "if":
                test, a, b = node.arguments
                rest[node] = add(rest[node], mul(self.change[test], sub(rate[a], rate[b])))
            elif node.function not in LINEAR:
                rest[node] = add(rest[node], self._onward(node, rate, self.change))
        return rate, rest


def _linearly(node: Call, trees: Mapping[Node, Node]) -> Node:
    parts = [trees[part] for part in node.arguments]
    if node.function in _LINEAR_RULES:
        result: Node = _LINEAR_RULES[node.function](*parts)  # type: ignore[operator]
        return result
    return ZERO if parts[0] == ZERO else call(node.function, *parts)


def _larger(a: Node, b: Node) -> Node:
    return b if a in (ZERO, b) else a if b == ZERO else call("larger", a, b)


def either(*flags: Node) -> Node:
    return reduce(lambda a, b: choice(a, a, b) if a != ZERO != b else add(a, b), flags)
