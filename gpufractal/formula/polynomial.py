"""Recognizes polynomials and rational functions, and multiplies them out."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from gpufractal.formula.calculus import add, by_squaring, dependents, div, mul, neg, power, sub
from gpufractal.formula.tree import ONE, ZERO, Call, Name, Node, Number, number, walk

MAX_DEGREE = 256

_Polynomial = dict[int, Node]  # coefficients by power, without those known to be zero
_Ratio = tuple[_Polynomial, _Polynomial]
_UNIT: _Polynomial = {0: ONE}
_CONSTRUCTORS: Mapping[str, Callable[..., Node]] = {
    "add": add,
    "sub": sub,
    "mul": mul,
    "div": div,
    "neg": neg,
    "pow": power,
}


def as_rational(tree: Node, name: str) -> tuple[list[Node], list[Node]] | None:
    """The coefficients of the numerator and the denominator, in ascending powers of `name`.

    They are trees in the other names, and common factors are not cancelled. None if `tree` is not
    rational in `name`, or if multiplying it out could pass `MAX_DEGREE`.
    """
    varying = dependents(tree, [name])
    nodes = [node for node in walk(tree) if node in varying]
    if not _is_rational(nodes):
        return None
    ratios: dict[Node, _Ratio] = {Name(name): ({1: ONE}, _UNIT)}

    def ratio(node: Node) -> _Ratio:
        return ratios[node] if node in varying else ({} if node == ZERO else {0: node}, _UNIT)

    for node in nodes:
        if isinstance(node, Call):
            ratios[node] = _combine(node, [ratio(part) for part in node.arguments])
    numerator, denominator = ratio(tree)
    return _dense(numerator), _dense(denominator)


def as_polynomial(tree: Node, name: str) -> list[Node] | None:
    """The coefficients in ascending powers of `name`, or None if it is no polynomial in it."""
    match as_rational(tree, name):
        case (numerator, [denominator]):
            return [div(coefficient, denominator) for coefficient in numerator]
        case _:
            return None


def factors(tree: Node, name: str) -> list[Node]:
    """The distinct factors of the numerator that mention `name`, as written and without powers."""
    varying = dependents(tree, [name])
    found: list[Node] = []
    multiplied = {tree}
    for node in reversed(list(walk(tree))):
        match node:
            case _ if node not in multiplied or node not in varying:
                pass
            case Call("mul" | "neg", arguments):
                multiplied.update(arguments)
            case Call("div", (above, _)):
                multiplied.add(above)
            case Call("pow", (base, Number(exponent))) if exponent > 0:
                multiplied.add(base)
            case _:
                found.append(node)
    return found


def collected(tree: Node, name: str) -> Node:
    """With like powers of `name` collected in every sum and product where that is shorter."""
    done: dict[Node, Node] = {}
    for node in walk(tree):
        done[node] = node
        if not isinstance(node, Call):
            continue
        parts = tuple(done[part] for part in node.arguments)
        rebuild = _CONSTRUCTORS.get(node.function)
        done[node] = plain = rebuild(*parts) if rebuild else Call(node.function, parts)
        if rebuild and (terms := as_polynomial(plain, name)):
            powers = [mul(term, power(Name(name), number(n))) for n, term in enumerate(terms)]
            done[node] = min(plain, _total(powers[::-1]), key=written_size)
    return done[tree]


def written_size(tree: Node) -> int:
    """The number of nodes, with shared ones counted each time."""
    sizes: dict[Node, int] = {}
    for node in walk(tree):
        parts = node.arguments if isinstance(node, Call) else ()
        sizes[node] = 1 + sum(sizes[part] for part in parts)
    return sizes[tree]


def whole_exponent(node: Node) -> int | None:
    """The n of a node that reads x^n, for a whole number n."""
    match node:
        case Call("pow", (_, Number(exponent))) if exponent.denominator == 1:
            return exponent.numerator
        case _:
            return None


def _is_rational(nodes: Sequence[Node]) -> bool:
    """Judge by degrees alone, before any coefficient is built. `nodes` mention the variable."""
    degrees: dict[Node, tuple[int, int]] = {}
    for node in nodes:
        if not isinstance(node, Call):
            degrees[node] = 1, 0
            continue
        (a, b), (c, d) = (degrees.get(node.arguments[side], (0, 0)) for side in (0, -1))
        by_function = {"neg": (a, b), "mul": (a + c, b + d), "div": (a + d, b + c)}
        by_function["add"] = by_function["sub"] = max(a + d, b + c), b + d
        if (n := whole_exponent(node)) is not None:
            by_function["pow"] = (n * a, n * b) if n >= 0 else (-n * b, -n * a)
        if node.function not in by_function or max(by_function[node.function]) > MAX_DEGREE:
            return False
        degrees[node] = by_function[node.function]
    return True


def _combine(node: Call, parts: Sequence[_Ratio]) -> _Ratio:
    (a, b), (c, d) = parts[0], parts[-1]
    if (n := whole_exponent(node)) is not None:
        return (_power(a, n), _power(b, n)) if n >= 0 else (_power(b, -n), _power(a, -n))
    if node.function == "mul":
        return _product(a, c), _product(b, d)
    if node.function == "div":
        return _product(a, d), _product(b, c)
    if node.function != "add":
        c = {n: neg(coefficient) for n, coefficient in c.items()}
    if node.function == "neg":
        return c, d
    return _sum(_product(a, d), _product(c, b)), _product(b, d)


def _sum(left: _Polynomial, right: _Polynomial) -> _Polynomial:
    sums = {n: add(left.get(n, ZERO), right.get(n, ZERO)) for n in left | right}
    return {n: total for n, total in sums.items() if total != ZERO}


def _product(left: _Polynomial, right: _Polynomial) -> _Polynomial:
    if right is _UNIT:
        return left
    terms: dict[int, list[Node]] = defaultdict(list)
    for m, a in left.items():
        for n, b in right.items():
            terms[m + n].append(mul(a, b))
    totals = {n: _total(parts) for n, parts in terms.items()}
    return {n: total for n, total in totals.items() if total != ZERO}


def _total(terms: Sequence[Node]) -> Node:
    """Summed by halves, which keeps the tree shallow."""
    middle = len(terms) // 2
    return add(_total(terms[:middle]), _total(terms[middle:])) if middle else terms[0]


def _power(base: _Polynomial, exponent: int) -> _Polynomial:
    return _UNIT if exponent == 0 or base is _UNIT else by_squaring(base, exponent, _product)


def _dense(polynomial: _Polynomial) -> list[Node]:
    return [polynomial.get(n, ZERO) for n in range(max(polynomial, default=0) + 1)]
