"""Fractint's functions and operators, as trees of our language."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from itertools import count

from gpufractal.formats.foreign.fractint.frm.statements import (
    Assignment,
    Branch,
    Statements,
    names_assigned,
)
from gpufractal.formats.foreign.fractint.frm.zeros import BELOW, COMPLEX, side_of
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import is_name
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Call,
    Name,
    Node,
    Number,
    call,
    names_in,
    number,
    rebuilt,
    walk,
)
from gpufractal.formula.vocabulary import SUGAR

_ALIKE = "sin cos tan sinh cosh tanh asin atan asinh atanh exp floor ceil round conj"
_RENAMED = {name: name for name in _ALIKE.split()} | {
    "cotan": "cot",
    "cotanh": "coth",
    "cabs": "abs",
    "real": "re",
    "imag": "im",
}
_SPELLED_OUT = "sqr sqrt log abs flip trunc cosxx acos acosh recip ident zero one srand"
FUNCTIONS = (*_RENAMED, *_SPELLED_OUT.split())
_OUR_WORDS = "i zprev column row width height limit end elif then init loop until while"
_TWO = number(2)


class Namer:
    """Keeps a formula's names, but for those that mean something in our language."""

    def __init__(self, names: Collection[str], constants: Collection[str]) -> None:
        self._taken = {*names, *_OUR_WORDS.split()}
        clashing = {*_OUR_WORDS.split(), *constants}
        self.ours = {
            name: self.fresh(name + "_") if name in clashing or not is_name(name) else name
            for name in sorted(names)
        }

    def fresh(self, word: str) -> str:
        numbered = (f"{word}{k if k > 1 else ''}" for k in count(1))
        self._taken.add(name := next(each for each in numbered if each not in self._taken))
        return name


def _imaginary(size: Node) -> Node:
    return IMAGINARY_UNIT if size == ONE else call("mul", IMAGINARY_UNIT, size)


def complex_number(real: Number, imaginary: Number) -> Node:
    if not imaginary.value:
        return real
    size, is_negative = _imaginary(Number(abs(imaginary.value))), imaginary.value < 0
    if not real.value:
        return call("neg", size) if is_negative else size
    return call("sub" if is_negative else "add", real, size)


def _truncated(x: Node) -> Node:
    return call("mul", call("sign", x), call("floor", call("abs", x)))


def _without_sugar(node: Node) -> Node:
    if isinstance(node, Call) and node.function in SUGAR:
        return SUGAR[node.function](*node.arguments)
    return node


class Translator:
    """Rewrites statements in their order, and follows the values that all pixels share.

    `reals` and `sides` are from `sides_of`: for any parameters, and for the present ones.
    With `passes_poles`, as in early versions, recip, cotan and cotanh of 0 are 0.
    """

    def __init__(
        self,
        namer: Namer,
        values: Mapping[str, complex],
        reals: Mapping[str, int],
        sides: Mapping[str, int],
        passes_poles: bool,
    ) -> None:
        self._passes_poles = passes_poles
        self._namer, self._reals, self._sides = namer, reals, sides
        self._values = dict(values)
        self._done: list[Assignment | Branch] = []
        self._divisors: dict[Node, bool] = {}

    @property
    def safe_divisors(self) -> set[Node]:
        """Those so far that are the same in all pixels, and not zero."""
        return {divisor for divisor, is_safe in self._divisors.items() if is_safe}

    def forget(self, statements: Statements) -> None:
        """These may run any number of times."""
        for name in names_assigned(statements) | {"lastsqr"}:
            self._values.pop(self._namer.ours.get(name, name), None)

    def constant(self, tree: Node) -> complex | None:
        if not (names := names_in(tree)) <= self._values.keys():
            return None
        values = {name: self._values[name] for name in sorted(names)}
        return complex(evaluate(rebuilt([tree], _without_sugar)[0], values, "complex"))

    def statements(self, statements: Statements) -> Statements:
        outer, self._done = self._done, []
        for statement in statements:
            if isinstance(statement, Branch):
                self._branch(statement)
            else:
                value = self._tree(self._with_lastsqr_held(statement.value))
                self._assign(self._namer.ours.get(statement.name, statement.name), value)
        done, self._done = self._done, outer
        return tuple(done)

    def _branch(self, branch: Branch) -> None:
        condition = self._real_part(self._with_lastsqr_held(branch.condition))
        before = dict(self._values)
        yes, after = self.statements(branch.yes), self._values
        self._values = before
        self._done.append(Branch(condition, yes, self.statements(branch.no)))
        self._values = dict(self._values.items() & after.items())

    def _assign(self, name: str, value: Node) -> None:
        self._done.append(Assignment(name, value))
        if (known := self.constant(value)) is None:
            self._values.pop(name, None)
        else:
            self._values[name] = known

    def _with_lastsqr_held(self, tree: Node) -> Node:
        """A statement may read lastsqr before a call of sqr changes it."""
        last = Name("lastsqr")
        if last.name not in names_in(tree):
            return tree
        squares = any(isinstance(node, Call) and node.function == "sqr" for node in walk(tree))
        held = call("held", last) if squares else last
        return rebuilt([tree], lambda node: held if node == last else node)[0]

    def _named(self, tree: Node) -> Node:
        """Return a short spelling, for a value that is written more than once."""
        return tree if len(list(walk(tree))) <= 3 and _is_flat(tree) else self._held(tree)

    def _held(self, tree: Node) -> Node:
        self._assign(name := self._namer.fresh("part"), tree)
        return Name(name)

    def _is_real(self, theirs: Node) -> bool:
        return side_of(theirs, self._reals) != COMPLEX

    def _real_part(self, theirs: Node) -> Node:
        return self._tree(theirs) if self._is_real(theirs) else call("re", self._tree(theirs))

    def _tree(self, theirs: Node) -> Node:
        match theirs:
            case Name(name):
                return Name(self._namer.ours.get(name, name))
            case Call("pair", (Number() as real, Number() as imaginary)):
                return complex_number(real, imaginary)
            case Call("eq" | "ne" | "and" | "or" as test, operands):
                return call(test, *map(self._real_part, operands))
            case Call("pow", (base, exponent)):
                return self._power(base, exponent)
            case Call("div", (above, below)):
                return self._quotient(self._tree(above), self._tree(below))
            case Call(function, (argument,)):
                return self._function(function, argument)
            case Call(operator, operands):
                return call(operator, *map(self._tree, operands))
        return theirs

    def _quotient(self, above: Node, below: Node) -> Node:
        self._divisors[below] = self._divisors.get(below, True) and not self._may_be_zero(below)
        return call("div", above, below)

    def _is_on_cut_below(self, theirs: Node, ours: Node) -> bool:
        if side_of(theirs, self._sides) != BELOW:
            return False
        return (known := self.constant(ours)) is None or known.real < 0

    def _mirrored(self, theirs: Node, ours: Node) -> Node:
        return ours if self._is_real(theirs) else call("conj", ours)

    def _power(self, base: Node, exponent: Node) -> Node:
        x, power = self._tree(base), self._tree(exponent)
        known = self.constant(power)
        may_differ_at_zero = not (known and known.real > 0) and self._may_be_zero(x)
        x = self._named(x) if may_differ_at_zero else x
        result = call("pow", x, power)
        is_whole = known is not None and not known.imag and known.real.is_integer()
        if not is_whole and self._is_on_cut_below(base, x):
            result = call("pow", self._mirrored(base, x), self._mirrored(exponent, power))
            result = call("conj", result)
        return call("if", call("eq", x, ZERO), ZERO, result) if may_differ_at_zero else result

    def _may_be_zero(self, ours: Node) -> bool:
        return not self.constant(ours)

    def _function(self, function: str, theirs: Node) -> Node:
        x = self._tree(theirs)
        match function:
            case "neg" if isinstance(x, Number):
                return Number(-x.value)
            case "sqr":
                if "lastsqr" in self._namer.ours:
                    self._assign("lastsqr", call("norm", x := self._named(x)))
                return call("pow", x, _TWO)
            case "log" | "sqrt":
                is_below = self._is_on_cut_below(theirs, x)
                x = self._mirrored(theirs, x) if is_below else x
                result = self._zero_at_zero("log", x) if function == "log" else call("sqrt", x)
                return call("conj", result) if is_below else result
            case "abs":
                return self._on_each_part(lambda part: call("abs", part), theirs, x)
            case "trunc":
                return self._on_each_part(_truncated, theirs, self._named(x))
            case "flip":
                return _imaginary(self._mirrored(theirs, x))
            case "cosxx":
                return call("conj", call("cos", x))
            case "acos" | "acosh":  # which are not the principal values
                root = call("sqrt", call("sub", call("pow", x := self._named(x), _TWO), ONE))
                area = call("log", call("add", x, root))
                return area if function == "acosh" else call("neg", _imaginary(area))
            case "recip" | "cotan" | "cotanh" if self._passes_poles:
                return self._zero_at_zero(_RENAMED.get(function, function), x)
            case "recip":
                return self._quotient(ONE, x)
            case "held":
                return self._held(x)
            case "ident" | "srand" | "zero" | "one":
                return {"zero": ZERO, "one": ONE}.get(function, x)
        return call(_RENAMED.get(function, function), x)

    def _zero_at_zero(self, function: str, x: Node) -> Node:
        may_be_zero = self._may_be_zero(x)
        x = self._named(x) if may_be_zero else x
        result = call("div", ONE, x) if function == "recip" else call(function, x)
        return call("if", call("eq", x, ZERO), ZERO, result) if may_be_zero else result

    def _on_each_part(self, function: Callable[[Node], Node], theirs: Node, x: Node) -> Node:
        if self._is_real(theirs):
            return function(x)
        x = self._named(x)
        return call("add", function(call("re", x)), _imaginary(function(call("im", x))))


def _is_flat(tree: Node) -> bool:
    parts = tree.arguments if isinstance(tree, Call) else ()
    return not any(isinstance(part, Call) and part.arguments for part in parts)
