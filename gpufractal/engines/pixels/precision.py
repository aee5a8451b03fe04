"""Choosing the cheapest arithmetic that resolves a pixel."""

from collections.abc import Callable
from decimal import Decimal

from gpufractal.engines.task import Task
from gpufractal.formula.arithmetic import DOUBLE, FLOAT, DirectArithmetic
from gpufractal.gpu.precision import Doubles

PERTURBATION = "perturbation"
_LEAST_FLOAT_PIXEL, _LEAST_DOUBLE_PIXEL = Decimal("1e-30"), Decimal("1e-290")
# Perturbation places a sample to a small part of a pixel, so it takes over before doubles end.
_HANDOVER = 2.0**-46
# An orbit that needs n steps to creep past a cusp moves by about (pi / n)^2 in each. Beyond this
# many, float rounds such steps away and the orbit seems to be bounded.
_LONGEST_IN_FLOAT = 2**14


def arithmetic_for(
    task: Task,
    rounding: float,
    pixel: Decimal,
    limit: int,
    obstacle: Callable[[], str | None],
    needs_doubles: bool = False,
) -> tuple[str, str | None]:
    """Decide for a picture that tolerates the relative error `rounding`, with a warning if due.

    `obstacle` says what stands in the way of perturbation, if anything does.
    """
    engine, device = task.scene.engine, task.device
    if engine.precision == PERTURBATION and (reason := obstacle()):
        raise engine.fault("precision", f'{reason}; use "auto"')

    if engine.precision == PERTURBATION:
        return PERTURBATION, None

    def resolves(arithmetic: DirectArithmetic, least: float = 0) -> bool:
        finest = _LEAST_DOUBLE_PIXEL if arithmetic.double else _LEAST_FLOAT_PIXEL
        return rounding >= max(arithmetic.rounding, least) and pixel >= finest

    remedy, automatic = 'set engine.precision to "auto"', engine.precision == "auto"
    if automatic:
        if resolves(FLOAT) and limit <= _LONGEST_IN_FLOAT and not needs_doubles:
            return FLOAT.name, None
        remedy, quick = "widen view.span", device.double_class is Doubles.QUICK
        if not (resolves(DOUBLE, _HANDOVER) if quick else resolves(FLOAT)):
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
