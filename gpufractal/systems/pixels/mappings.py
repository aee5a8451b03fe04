"""Plane mappings: the point that a pixel stands for."""

from collections.abc import Mapping

from gpufractal.errors import InputError
from gpufractal.formula.tree import Domain, Node, call, substitute_all
from gpufractal.schema.values import Custom
from gpufractal.systems.formulas import FORMULA, FormulaSystem
from gpufractal.systems.pixels.iteration import PIXEL, X, Y

# Each in the complex `pixel`, and in its real parts.
NAMED: Mapping[str, tuple[str, tuple[str, str]]] = {
    "inversion": ("1/conj(pixel)", ("x/(x^2 + y^2)", "y/(x^2 + y^2)")),
    "1/c": ("1/pixel", ("x/(x^2 + y^2)", "-y/(x^2 + y^2)")),
    "lambda": ("pixel/2 - pixel^2/4", ("x/2 - (x^2 - y^2)/4", "y/2 - x y/2")),
    "exponential": ("exp(pixel)", ("exp(x) cos(y)", "exp(x) sin(y)")),
}
_ALIASES = {"λ": "lambda", "reciprocal": "1/c", "exp": "exponential"}


MAPPING = Custom(FORMULA.parse, f"{', '.join(NAMED)}, a formula, or a list of two")


def mapping_trees(
    system: FormulaSystem, mapping: str | tuple[str, ...], domain: Domain
) -> tuple[Node, ...]:
    """Return the mapped point in X and Y: one complex tree, or two real ones.

    A complex formula may also call the pixel z, or c unless that is a parameter.
    """
    word = "".join(mapping).replace(" ", "").casefold()
    if named := NAMED.get(_ALIASES.get(word, word)):
        mapping = named[domain == "real"]
    names: dict[str, Node] = {"x": X, "y": Y}
    if isinstance(mapping, str):
        names = {name: PIXEL for name in ("pixel", "z", "c") if name not in system.params}
    texts = (mapping,) if isinstance(mapping, str) else mapping
    if len(texts) > 2 or (domain == "real" and len(texts) == 1):
        wanted = "two formulas in x and y" + ", or one in pixel" * (domain == "complex")
        raise system.fault("mapping", f"give {wanted}, or one of {', '.join(NAMED)}")
    try:
        trees = [system.read("mapping", text, tuple(names), domain) for text in texts]
    except InputError as error:
        if not word.isidentifier():
            raise
        raise system.fault(
            "mapping", f"name one of {', '.join(NAMED)}, or write a formula"
        ) from error
    return substitute_all(trees, names)


def as_places(trees: tuple[Node, ...]) -> dict[str, Node]:
    """Return what X and Y become."""
    parts = trees if len(trees) == 2 else (call("re", trees[0]), call("im", trees[0]))
    return {X.name: parts[0], Y.name: parts[1]}
