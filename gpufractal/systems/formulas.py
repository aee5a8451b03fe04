"""What the systems that are given by a formula share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from gpufractal.errors import InputError
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import Call, Domain, Node, Number, names_in, number, rebuilt, walk
from gpufractal.schema.constants import Params, ParamTable
from gpufractal.schema.section import setting
from gpufractal.schema.values import Custom, ListOf, Text, as_sequence
from gpufractal.systems.base import System
from gpufractal.systems.movable import MovablePoint, complex_params

COORDINATES = ("x", "y", "z")  # unless system.variables names others
MAX_COORDINATES = 8
_LARGEST_FIXED_EXPONENT = 64


def _read_formula(value: object) -> object:
    """Return one string, or one for each coordinate. Outer commas separate coordinates too."""
    parts = as_sequence(value)
    if parts is None:
        parts = _split(Text().parse(value))
    texts = ListOf(Text(), 1, MAX_COORDINATES).parse(parts)
    return texts[0] if len(texts) == 1 else texts


def _split(text: str) -> list[str]:
    parts, depth, start = [], 0, 0
    inner = text.strip()
    inner = inner[1:-1] if inner[:1] + inner[-1:] == "[]" else inner
    for index, character in enumerate(inner):
        depth += (character == "(") - (character == ")")
        # A comma between digits may be a decimal one, which the parser names as the cause.
        decimal = inner[index - 1 : index].isdigit() and inner[index + 1 : index + 2].isdigit()
        if depth == 0 and (character == ";" or (character == "," and not decimal)):
            parts.append(inner[start:index].strip())
            start = index + 1
    return [*parts, inner[start:].strip()] if parts else [text]


FORMULA = Custom(_read_formula, "a formula, or a list with one for each coordinate")
_parse = lru_cache(maxsize=512)(parse)


@dataclass(frozen=True, kw_only=True)
class FormulaSystem(System):
    params: Params = setting(ParamTable(), Params(), "Named numbers that the formula may use.")

    def read(self, key: str, text: str, names: Sequence[str], domain: Domain) -> Node:
        """Parse the text of one setting. It may use `names` and the parameters."""
        try:
            return _parse(text, tuple(dict.fromkeys([*names, *self.params])), domain)
        except InputError as error:
            raise self.fault(key, error) from None

    def check_params(self, variables: Sequence[str], domain: Domain) -> None:
        for name, constant in self.params.items():
            if name in variables:
                raise self.fault("params", f"{name} is a variable of the formula; rename it")
            if domain == "real" and constant.value.imag:
                raise self.fault("params", f"{name} is complex, but the formula is real")

    def trees(self) -> Sequence[Node]:
        """Return everything that may use a parameter."""
        raise NotImplementedError

    def formula_names(self) -> set[str]:
        return {*self.params, *names_in(*self.trees())}

    def movable_points(self) -> list[MovablePoint]:
        return complex_params(self.table, self.params)

    def _unused_params(self) -> list[str]:
        used = names_in(*self.trees())
        return [f"params.{name}" for name in self.params if name not in used]

    def unused_entries(self) -> list[str]:
        return self._unused_params()

    def cautions(self) -> list[str]:
        unused = [f"system.{name}" for name in self._unused_params()]
        return [f"the formula does not use {', '.join(unused)}"] if unused else []


def with_fixed_exponents(tree: Node, values: Mapping[str, complex]) -> Node:
    """Write whole exponents into the tree: multiplying is faster and more exact than exp(log)."""
    return fix_exponents((tree,), values)[0]


def fix_exponents(trees: tuple[Node, ...], values: Mapping[str, complex]) -> tuple[Node, ...]:
    """The same for several trees."""
    known = [tree for tree in _exponents(trees) if names_in(tree) <= values.keys()]
    found = evaluator(known, list(values), "complex")(*values.values()) if known else ()
    whole = tuple(
        (tree, number(int(value.real)))
        for tree, value in zip(known, found, strict=True)
        if abs(value) <= _LARGEST_FIXED_EXPONENT and value == int(value.real)
    )
    return _with_exponents(trees, whole) if whole else trees


@lru_cache(maxsize=512)
def _exponents(trees: tuple[Node, ...]) -> list[Node]:
    powers = (node for node in walk(*trees) if isinstance(node, Call) and node.function == "pow")
    return [exponent for power in powers if not isinstance(exponent := power.arguments[1], Number)]


@lru_cache(maxsize=128)
def _with_exponents(
    trees: tuple[Node, ...], whole: tuple[tuple[Node, Node], ...]
) -> tuple[Node, ...]:
    numbers = dict(whole)

    def fixed(node: Node) -> Node:
        match node:
            case Call("pow", (base, exponent)) if exponent in numbers:
                return Call("pow", (base, numbers[exponent]))
        return node

    return rebuilt(trees, fixed)
