"""Writes a step out as a Python loop, which is many times quicker on one orbit than a tape.

Like a shader, the code is made from trees alone. Its names are numbered, and numbers come in as
arguments, so no character of a user's text is in it. It can call nothing but `_FUNCTIONS`.
"""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import count
from types import CodeType, FunctionType
from typing import Any

from gpufractal.formula.calculus import by_squaring
from gpufractal.formula.tree import ONE, Call, Domain, Name, Node, Number, call, rebuilt, walk

_DEEPEST = 30  # brackets in one expression; Python's parser has a limit
_LARGEST_MULTIPLIED_POWER = 2**64
_WITH_CUTS = ("log", "sqrt", "asin", "acos", "atan", "asinh", "acosh", "atanh")
_ENTIRE = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_COMMON = {"abs": abs, "complex": complex, "range": range, "atan2": math.atan2, "pow": math.pow}
_FUNCTIONS: Mapping[Domain, Mapping[str, Any]] = {
    "real": {**_COMMON, **{name: getattr(math, name) for name in (*_WITH_CUTS, *_ENTIRE)}},
    "complex": {**_COMMON, **{name: getattr(cmath, name) for name in (*_WITH_CUTS, *_ENTIRE)}},
}
_TESTS = {
    "lt": "{0}.real < {1}.real",
    "le": "{0}.real <= {1}.real",
    "eq": "{0} == {1}",
    "gt": "{0}.real > {1}.real",
    "ge": "{0}.real >= {1}.real",
    "ne": "{0} != {1}",
    "and": "{0} and {1}",
    "or": "{0} or {1}",
    "not": "not {0}",
}
_SHARED = {
    **_TESTS,
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0} * {1}",
    "div": "{0} / {1}",
    "neg": "-{0}",
    "abs": "abs({0})",
    "conj": "{0}.conjugate()",
    "if": "{1} if {0} else {2}",
    "re": "{0}.real",
    "im": "{0}.imag",
    "norm": "{0}.real * {0}.real + {0}.imag * {0}.imag",
    **{name: f"{name}({{0}})" for name in (*_WITH_CUTS, *_ENTIRE)},
    "min": "{0} if {0}.real <= {1}.real else {1}",
    "max": "{0} if {0}.real >= {1}.real else {1}",
    # Adding zero turns -0.0 into 0.0, so a point on a branch cut takes its positive side.
    "arg": "atan2({0}.imag + 0.0, {0}.real + 0.0)",
    "atan2": "atan2({0}.real + 0.0, {1}.real + 0.0)",
}
_FORMS: Mapping[Domain, Mapping[str, str]] = {
    "real": {
        **{name: form.replace(".real", "") for name, form in _SHARED.items()},
        "pow": "pow({0}, {1})",
        "floor": "{0} // 1.0",
        "sign": "1.0 if {0} > 0.0 else -1.0 if {0} < 0.0 else {0} + 0.0",
    },
    "complex": {
        **_SHARED,
        **{name: f"{name}({{0}} + 0j)" for name in _WITH_CUTS},
        "pow": "({0} + 0j) ** {1}",
        "floor": "complex({0}.real // 1.0, {0}.imag // 1.0)",
        "sign": "{0} / abs({0}) if {0} else {0}",
    },
}


def _multiplied_out(node: Node) -> Node:
    """Whole powers become the products that `evaluate` forms."""
    match node:
        case Call("pow", (base, Number(power))) if (
            power.denominator == 1 and abs(power) <= _LARGEST_MULTIPLIED_POWER
        ):
            result = by_squaring(base, abs(int(power)), partial(call, "mul")) if power else ONE
            return result if power >= 0 else call("div", ONE, result)
    return node


class PythonWriter:
    """Gathers statements. Whatever follows from no moving name goes into the `prologue`."""

    def __init__(self, domain: Domain) -> None:
        self._domain, self._serial = domain, count()
        self._fixed: dict[Node, str] = {}
        self.arguments: dict[Node, str] = {}  # numbers, constants and names that do not move
        self.prologue: list[str] = []

    def fresh(self) -> str:
        return f"v{next(self._serial)}"

    def assign(
        self, trees: Sequence[Node], moving: Mapping[str, str], lines: list[str]
    ) -> list[str]:
        """Add lines that work out the trees, and return the variables that then hold them."""
        trees, forms = rebuilt(trees, _multiplied_out), _FORMS[self._domain]
        nodes = list(walk(*trees))
        uses = Counter(trees)
        for user in (each for each in nodes if isinstance(each, Call)):
            for index, part in enumerate(user.arguments):
                uses[part] += forms[user.function].count(f"{{{index}}}")
        texts: dict[Node, str] = {Name(name): text for name, text in moving.items()}
        depths = dict.fromkeys(texts, 0)  # of those that move
        constants: set[Node] = set()

        def value(node: Node) -> str:
            is_test = isinstance(node, Call) and node.function in _TESTS
            return f"(1.0 if {texts[node]} else 0.0)" if is_test else texts[node]

        def held(text: str, into: list[str]) -> str:
            into.append(f"{(name := self.fresh())} = {text}")
            return name

        for node in (each for each in nodes if each not in texts):
            if not isinstance(node, Name) and constants.issuperset(getattr(node, "arguments", ())):
                constants.add(node)
            # A constant such as log(-1) is left to NumPy, since Python would refuse it.
            if not isinstance(node, Call) or node in constants:
                texts[node] = self.arguments.setdefault(node, self.fresh())
                continue
            truths = {"if": 1, "not": 1, "and": 2, "or": 2}.get(node.function, 0)
            parts = [
                *(texts[p] for p in node.arguments[:truths]),
                *map(value, node.arguments[truths:]),
            ]
            text = f"({forms[node.function].format(*parts)})"
            if not (below := [depths[part] for part in node.arguments if part in depths]):
                if node not in self._fixed:
                    self._fixed[node] = held(text, self.prologue)
                texts[node] = self._fixed[node]
            elif uses[node] > 1 or max(below) >= _DEEPEST:
                texts[node], depths[node] = held(text, lines), 0
            else:
                texts[node], depths[node] = text, max(below) + 1
        return [t if (t := value(tree)).isidentifier() else held(t, lines) for tree in trees]

    def function(self, parameters: Sequence[str], body: Sequence[str]) -> Callable[..., Any]:
        """Return a function of these parameters, and then of the values of `arguments`."""
        head = f"def loop({', '.join([*parameters, *self.arguments.values()])}):"
        module = compile("\n ".join([head, *body]), "<orbit>", "exec")
        code = next(each for each in module.co_consts if isinstance(each, CodeType))
        faults = (ArithmeticError, ValueError)
        return FunctionType(
            code, {"__builtins__": {}, "faults": faults, **_FUNCTIONS[self._domain]}
        )
