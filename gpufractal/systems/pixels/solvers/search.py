"""A numerical search for the roots of any function that lie nearest the origin.

Newton's method proposes points, and the argument principle on circles around each confirms it,
counts its multiplicity and places it accurately even when it is repeated.
"""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from gpufractal.formula.calculus import add, derivative, differential, is_holomorphic, mul, neg
from gpufractal.formula.calculus import power as raised
from gpufractal.formula.evaluate import Array, evaluator
from gpufractal.formula.polynomial import factors, whole_exponent
from gpufractal.formula.tree import IMAGINARY_UNIT, ONE, Call, Node, call, number, walk
from gpufractal.systems.pixels.solvers.rational import Root

WANTED = 32

_NEWTON_STEPS = 60
_MAX_TRIALS = 150
_GOLDEN_TURN = np.pi * (3 - np.sqrt(5))
_CIRCLE = np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
_RADII = 0.25 ** np.arange(16)


def search_roots(function: Node, variable: str, values: Mapping[str, complex]) -> list[Root]:
    """About `WANTED` roots at most: one as far out as the last is kept with it."""
    search = _Search(function, variable, values)
    with np.errstate(all="ignore"):
        search.run(np.append(_spiral(np.geomspace(1e-2, 1e3, 900)), [0, 1, -1]))
        if len(search.roots) > 2:  # now that their scale is known, look for any in between
            search.run(_spiral(1.2 * search.farthest() * np.sqrt(np.linspace(0, 1, 600))))
            # Roots tend to stand in rows, where a gap lies halfway between two others.
            found = np.array(sorted((point for point, _ in search.roots), key=abs)[:WANTED])
            search.run(np.unique(np.add.outer(found, found) / 2))
    return [root for root in search.roots if abs(root[0]) <= search.farthest()]


def _spiral(radii: Array) -> Array:
    points: Array = radii * np.exp(1j * _GOLDEN_TURN * np.arange(len(radii)))
    return points


class _Search:
    def __init__(self, function: Node, variable: str, values: Mapping[str, complex]) -> None:
        names = [variable, *values]
        self.values = tuple(values.values())
        self.is_holomorphic = is_holomorphic(function, [variable])
        slope = derivative(function, variable, "complex")
        self.function = evaluator([function, slope], names, "complex")
        # Without its powers, which would slow Newton's method down.
        cleared = reduce(mul, [ONE, *factors(_numerator(function), variable)])
        directions: list[Node] = [ONE] if self.is_holomorphic else [ONE, IMAGINARY_UNIT]
        slopes = [differential(cleared, {variable: way}, "complex") for way in directions]
        self.cleared = evaluator([cleared, *slopes], names, "complex")
        self.roots: list[Root] = []
        self.explored: list[tuple[complex, float]] = []  # discs with no further root

    def farthest(self) -> float:
        return max(sorted(abs(point) for point, _ in self.roots)[:WANTED]) * (1 + 1e-9)

    def run(self, seeds: Array) -> None:
        candidates = self.converge(seeds)
        candidates = candidates[np.argsort(abs(candidates), kind="stable")]
        for center, radius in self.explored:
            candidates = candidates[abs(candidates - center) > radius]
        for _ in range(_MAX_TRIALS):
            if not candidates.size:
                break
            center = complex(candidates[0])
            if len(self.roots) >= WANTED and abs(center) > 1.001 * self.farthest():
                break
            radius = self.examine(center)
            self.explored.append((center, radius))
            candidates = candidates[abs(candidates - center) > radius]

    def newton_step(self, z: Array) -> Array:
        value, along, *others = self.cleared(z, *self.values)
        if self.is_holomorphic:
            return np.where(value == 0, 0, value / along)
        (across,) = others
        step = (value.conj() * across).imag + 1j * (along.conj() * value).imag
        return np.where(value == 0, 0, step / (along.conj() * across).imag)

    def converge(self, z: Array) -> Array:
        settled = []
        for remaining in reversed(range(_NEWTON_STEPS)):
            step = self.newton_step(z)
            z = z - step
            # Repeated roots are approached slowly, so in the end nearly settled is enough.
            is_settled = abs(step) <= (1e-14 * abs(z) + 1e-30 if remaining else 1e-3)
            is_finite = np.isfinite(z)
            settled.append(z[is_settled & is_finite])
            z = z[~is_settled & is_finite]
            if not z.size:
                break
        return np.concatenate(settled)

    def examine(self, center: complex) -> float:
        """Record the root at `center` if there is one, and return the radius that this settles."""
        offsets = np.outer(_RADII, _CIRCLE)
        value, slope = self.function(center + offsets, *self.values)
        weights = offsets * slope / value
        # Sums over the roots inside each circle, of 1, their position and its square.
        count, first, second = (weights @ _CIRCLE**n / len(_CIRCLE) for n in range(3))
        order = np.rint(count.real)
        mean = first / order
        is_one_point = (abs(count - order) < 1e-9) & (abs(second / order - mean**2) < 1e-11)
        fitting = np.flatnonzero(is_one_point & (order >= 1) & (abs(mean) < 0.25))
        if fitting.size and self.is_holomorphic:
            n = fitting[0]
            radius, multiplicity = float(_RADII[n]), int(order[n])
            root = complex(center + radius * mean[n])
            if multiplicity == 1:
                root = self.polished(root, radius)
            self.record(root, multiplicity, noise=radius * (1e-15 if multiplicity == 1 else 1e-12))
            return radius / 2
        # On a branch cut, or without a complex derivative, a root is a sharp dip to zero. A flat
        # or noisy neighborhood is only underflow or cancellation.
        n = 5
        depth = abs(self.function(center, *self.values)[0]) / abs(value[n]).min()
        if depth < 1e-7 and np.median(abs(weights[n])) > 0.1:
            self.record(center, 1, noise=1e-12)
            return float(_RADII[n])
        return 1e-6 * max(1.0, abs(center))

    def polished(self, root: complex, radius: float) -> complex:
        step = complex(self.newton_step(np.asarray(root)))
        return root - step if abs(step) < 1e-8 * radius else root

    def record(self, root: complex, multiplicity: int, noise: float) -> None:
        root = complex(*(part if abs(part) > noise else 0 for part in (root.real, root.imag)))
        if all(abs(root - known) > 1e-10 * abs(root) + noise for known, _ in self.roots):
            self.roots.append((root, multiplicity))


def _numerator(function: Node) -> Node:
    """The function with its denominators cleared, as a pole beside a root hides it from Newton."""
    parts: dict[Node, tuple[Node, Node]] = {}
    for node in walk(function):
        parts[node] = node, ONE
        if not isinstance(node, Call) or not node.arguments:
            continue
        (a, b), (c, d) = parts[node.arguments[0]], parts[node.arguments[-1]]
        match node.function:
            case "tan" | "tanh":
                sine, cosine = (node.function.replace("tan", name) for name in ("sin", "cos"))
                parts[node] = call(sine, *node.arguments), call(cosine, *node.arguments)
            case "neg":
                parts[node] = neg(a), b
            case "add" | "sub":
                second = mul(c, b) if node.function == "add" else neg(mul(c, b))
                parts[node] = add(mul(a, d), second), mul(b, d)
            case "mul":
                parts[node] = mul(a, c), mul(b, d)
            case "div":
                parts[node] = mul(a, d), mul(b, c)
            case "pow" if n := whole_exponent(node):
                above, below = raised(a, number(abs(n))), raised(b, number(abs(n)))
                parts[node] = (above, below) if n > 0 else (below, above)
    return parts[function][0]
