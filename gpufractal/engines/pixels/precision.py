"""Choosing the cheapest arithmetic that resolves a pixel."""

from collections.abc import Sequence
from decimal import Decimal

from gpufractal.engines.pixels.family import KernelFamily
from gpufractal.engines.task import Task
from gpufractal.formula.arithmetic import DOUBLE, FLOAT, DirectArithmetic
from gpufractal.gpu.precision import Doubles

PERTURBATION = "perturbation"
_LEAST_FLOAT_PIXEL, _LEAST_DOUBLE_PIXEL = Decimal("1e-30"), Decimal("1e-290")
# Perturbation places a sample to a small part of a pixel, so it takes over before others end.
_MARGIN = 64
# An orbit that needs n steps to creep past a cusp moves by about (pi / n)^2 in each. Beyond this
# many, float rounds such steps away and the orbit seems to be bounded.
_LONGEST_IN_FLOAT = 2**14


def arithmetic_for(
    task: Task,
    family: KernelFamily,
    fields: Sequence[str],
    rounding: float,
    pixel: Decimal,
    limit: int,
) -> tuple[str, str | None]:
    """Decide for a picture that tolerates the relative error `rounding`, with a warning if due."""
    engine, device, needs_doubles = task.scene.engine, task.device, family.needs_doubles

    def obstacle() -> str | None:
        if family.system.is_globe:
            return "perturbation does not draw the sphere"
        if not family.is_quick_at_depth(fields) and task.best_arithmetic == FLOAT:
            return "perturbation of this formula needs doubles or multi-float"
        return family.obstacle_to_depth(fields)

    if engine.precision == PERTURBATION:
        if reason := obstacle():
            raise engine.fault("precision", f'{reason}; use "auto"')
        return PERTURBATION, None

    def resolves(arithmetic: DirectArithmetic, margin: float = 1) -> bool:
        finest = _LEAST_DOUBLE_PIXEL if arithmetic.double else _LEAST_FLOAT_PIXEL
        return rounding >= arithmetic.rounding * margin and pixel >= finest

    remedy, automatic = 'set engine.precision to "auto"', engine.precision == "auto"
    if automatic:
        if resolves(FLOAT) and limit <= _LONGEST_IN_FLOAT and not needs_doubles:
            return FLOAT.name, None
        remedy, quick = "widen view.span", device.double_class is Doubles.QUICK
        is_deep = not (resolves(DOUBLE, _MARGIN) if quick else resolves(FLOAT))
        if is_deep and family.is_quick_at_depth(fields):
            return PERTURBATION, None
        if is_deep and not resolves(task.best_arithmetic, _MARGIN):
            if (reason := obstacle()) is None:
                return PERTURBATION, None
            remedy = f"{reason}, so widen view.span"
        if device.double_class is Doubles.EMULATED and resolves(DOUBLE):
            remedy += ', or set engine.precision to "double" and expect minutes of compiling'
    chosen, warning = task.best_arithmetic.refined_for(rounding), None
    if chosen == FLOAT and not resolves(FLOAT):
        warning = (
            f"the scene needs more than float precision, but {task.lack_of_precision}, so the "
            f"picture may show blocks or false detail; {remedy}"
        )
    elif not resolves(chosen):
        warning = (
            f"the view is finer than {chosen.name} precision resolves, so the picture shows "
            f"blocks or false detail; {remedy}"
        )
    elif automatic and needs_doubles and not chosen.double:
        doubt = "overflow" if chosen.multifloat else "overflow or are rounded off"
        warning = f"{task.lack_of_precision}, so orbits that {doubt} may be wrong"
    elif automatic and chosen == FLOAT:
        slow = f"need over {_LONGEST_IN_FLOAT:,} steps"
        warning = f"{task.lack_of_precision}, so orbits that {slow} may be wrong"
    return chosen.name, warning
