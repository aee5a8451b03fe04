"""The derivatives of an orbit that its colorings can read, as trees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gpufractal.engines.pixels.coloring_code import BAILOUT, FRACTION, POINT, PREVIOUS, Rates
from gpufractal.errors import InputError
from gpufractal.formula.calculus import add, derivative, differential, mul
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import IMAGINARY_UNIT, Name, Node, substitute_all
from gpufractal.scene.colorings import STEP_DERIVATIVES
from gpufractal.systems.pixels.iteration import Iteration, X

# As `crossing` in `shaders/pixels/kernel.glsl`, for the squares of two sizes and a threshold.
_CROSSING = "(log(log(t + e)) - log(log(a + e)))/(log(log(b + e)) - log(log(a + e)))"
_ESCAPING = {"a": "norm(u)", "b": "norm(z)", "t": "r^2"}


def before(name: str) -> Name:
    """Name a variable of the kernel's state as it was before the step."""
    return Name(f"@old {name}")


def step_derivatives(iteration: Iteration) -> dict[str, Node]:
    """Return those of the last step, by the point that it began at and by the pixel's place."""
    z, *others = iteration.variables
    if not iteration.holomorphic or not iteration.counters.issuperset(others):
        raise InputError(
            "multipliers, interior distances and step_z need an analytic formula whose only "
            "variable is z; choose another coloring, such as lyapunov, period or trap"
        )
    by_z, by_c = (derivative(iteration.step[0], name, "complex") for name in (z, X.name))
    trees = (by_z, by_c, *(derivative(by_z, name, "complex") for name in (z, X.name)))
    earlier = {name: before(name) for name in iteration.variables}
    return dict(zip(STEP_DERIVATIVES, substitute_all(trees, earlier), strict=True))


def rates_along(
    iteration: Iteration, seed: Rates, tangents: Mapping[str, tuple[Node, Node]]
) -> Rates:
    """`tangents` has the rate of each of the orbit's variables, before the step and after it."""
    rates = {**seed, **{before(name).name: old for name, (old, _) in tangents.items()}}
    point = [tangents[name] for name in iteration.variables[: min(iteration.visible, 2)]]
    rates[PREVIOUS.name], rates[POINT.name] = (_joined(parts) for parts in zip(*point, strict=True))
    names = {"u": PREVIOUS, "z": POINT, "r": BAILOUT}
    sizes = {key: _tree(text, names) for key, text in _ESCAPING.items()}
    rates[FRACTION.name] = differential(_tree(_CROSSING, sizes), rates, "complex")
    return rates


def _joined(parts: Sequence[Node]) -> Node:
    return add(parts[0], mul(IMAGINARY_UNIT, parts[1])) if len(parts) > 1 else parts[0]


def _tree(text: str, names: Mapping[str, Node]) -> Node:
    return substitute_all([parse(text, list(names), "complex")], names)[0]
