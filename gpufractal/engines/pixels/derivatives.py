"""The derivatives of an orbit that its colorings can read, as trees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gpufractal.engines.pixels.coloring_code import POINT, PREVIOUS, Rates
from gpufractal.errors import InputError
from gpufractal.formula.calculus import add, derivative, differentials, div, mul
from gpufractal.formula.loops import Loop
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import IMAGINARY_UNIT, ONE, Name, Node, call, names_in, substitute_all
from gpufractal.scene.colorings import STEP_DERIVATIVES
from gpufractal.systems.pixels.iteration import Iteration, X

# As `crossing` in `shaders/pixels/kernel.glsl`: how far from a to b the threshold t lies.
_CROSSING = "max(0, min(1, log(log(t + e)/log(a + e))/log(log(b + e)/log(a + e))))"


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


def differentiable(loop: Loop, iteration: Iteration, prefix: str) -> Loop:
    """Spell out how a height's `fraction` and `dz` follow from the orbit."""
    value, height = loop.results
    rows = list(zip(loop.variables, loop.start, loop.step, strict=True))
    earlier = {name: before(name) for name in iteration.variables}
    sizes = (call("norm", Name(name)) for name in ("zprev", "z", "bailout"))
    fraction: Node = call("if", Name("ended"), Name("fraction"), _crossing(*sizes))
    if iteration.closing:
        closing, threshold = substitute_all(iteration.closing, earlier)
        rows.append((f"{prefix}closing", ONE, closing))
        parts = (div(ONE, part) for part in (Name(f"{prefix}closing"), closing, threshold))
        fraction = call("if", call("lt", closing, threshold), _crossing(*parts), fraction)
    # The orbits that never end have no fraction.
    has_ended = call("or", Name("ended"), call("gt", call("abs", Name("z")), Name("bailout")))
    (height,) = substitute_all([height], {"fraction": call("if", has_ended, fraction, ONE)})
    names, start, step = zip(*rows, strict=True) if rows else ((), (), ())
    if "dz" in names_in(*start, *step, height):
        rates = {name: Name(f"{prefix}rate {name}") for name in iteration.variables}
        seed = {X.name: ONE}
        first = differentials(iteration.start, seed, iteration.domain)
        following = differentials(iteration.step, seed | rates, iteration.domain)
        following, shown = substitute_all(following, earlier), min(iteration.visible, 2)
        start = (*substitute_all(start, {"dz": _joined(first[:shown])}), *first)
        *rest, height = substitute_all((*step, height), {"dz": _joined(following[:shown])})
        names, step = (*names, *(rate.name for rate in rates.values())), (*rest, *following)
    return Loop(names, start, step, (value, height))


def rates_along(
    iteration: Iteration, seed: Rates, tangents: Mapping[str, tuple[Node, Node]]
) -> Rates:
    """`tangents` has the rate of each of the orbit's variables, before the step and after it."""
    rates = {**seed, **{before(name).name: old for name, (old, _) in tangents.items()}}
    point = [tangents[name] for name in iteration.variables[: min(iteration.visible, 2)]]
    rates[PREVIOUS.name], rates[POINT.name] = (_joined(parts) for parts in zip(*point, strict=True))
    return rates


def _joined(parts: Sequence[Node]) -> Node:
    return add(parts[0], mul(IMAGINARY_UNIT, parts[1])) if len(parts) > 1 else parts[0]


def _crossing(*numbers: Node) -> Node:
    names = dict(zip("abt", numbers, strict=True))
    return substitute_all([parse(_CROSSING, list(names), "complex")], names)[0]
