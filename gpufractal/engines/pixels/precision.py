"""Choosing the cheapest arithmetic that resolves a pixel."""

from collections.abc import Callable
from decimal import Decimal

from gpufractal.engines.task import Task
from gpufractal.gpu.precision import Doubles

FLOAT, DOUBLE, PERTURBATION = "float", "double", "perturbation"
_ROUNDING = {FLOAT: 2.0**-23, DOUBLE: 2.0**-52}
_LEAST_PIXEL = {FLOAT: Decimal("1e-30"), DOUBLE: Decimal("1e-290")}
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
    if engine.precision == DOUBLE and not task.doubles:
        raise engine.fault("precision", f'{device.name} has no doubles; use "auto"')
    if engine.precision == PERTURBATION and (reason := obstacle()):
        raise engine.fault("precision", f'{reason}; use "auto"')

    def resolves(arithmetic: str, least: float = 0) -> bool:
        return rounding >= max(_ROUNDING[arithmetic], least) and pixel >= _LEAST_PIXEL[arithmetic]

    wants_double = not resolves(FLOAT) or limit > _LONGEST_IN_FLOAT or needs_doubles
    chosen: str = engine.precision
    remedy, lack = 'set engine.precision to "auto"', f"engine.precision is {chosen}"
    if chosen == "auto":
        chosen = DOUBLE if wants_double and device.doubles else FLOAT
        remedy, lack = "widen view.span", f"{device.name} has no doubles"
        quick = device.double_class is Doubles.QUICK
        if not (resolves(DOUBLE, _HANDOVER) if quick else resolves(FLOAT)):
            if (reason := obstacle()) is None:
                return PERTURBATION, None
            remedy = f"{reason}, so widen view.span"
        if device.double_class is Doubles.EMULATED:
            lack = f"{device.name} only emulates doubles"
            remedy += ', or set engine.precision to "double" and expect minutes of compiling'
    if chosen == DOUBLE and not resolves(DOUBLE):
        return chosen, (
            "the view is finer than double precision resolves, so the picture shows blocks or "
            f"false detail; {remedy}"
        )
    if chosen == FLOAT and not resolves(FLOAT):
        return chosen, (
            f"the scene needs more than float precision, but {lack}, so the picture may show "
            f"blocks or false detail; {remedy}"
        )
    if chosen == FLOAT and wants_double and engine.precision == "auto":
        slow = f"need over {_LONGEST_IN_FLOAT:,} steps"
        orbits = "overflow or are rounded off" if needs_doubles else slow
        return chosen, f"{lack}, so orbits that {orbits} may be wrong"
    return chosen, None
