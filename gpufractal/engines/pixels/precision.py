"""Choosing the cheapest arithmetic that resolves a pixel."""

from gpufractal.engines.task import Task

_FLOAT, _DOUBLE = 2.0**-23, 2.0**-52
# An orbit that needs n steps to creep past a cusp moves by about (pi / n)^2 in each. Beyond this
# many, float rounds such steps away and the orbit seems to be bounded.
_LONGEST_IN_FLOAT = 2**14


def needs_double(task: Task, rounding: float, limit: int, warn: bool = True) -> bool:
    """Decide for a picture that tolerates the relative error `rounding`; say if nothing will do."""
    chosen, device = task.scene.engine.precision, task.device
    if chosen == "double" and not device.doubles:
        raise task.scene.engine.fault("precision", f'{device.name} has no doubles; use "auto"')
    wanted = rounding < _FLOAT or limit > _LONGEST_IN_FLOAT
    double = chosen == "double" or (chosen == "auto" and wanted and device.doubles)
    task.arithmetic = "double" if double else "float"
    lack = "engine.precision is float" if chosen == "float" else f"{device.name} has no doubles"
    if warn and double and rounding < _DOUBLE:
        task.caution(
            "the view is finer than double precision resolves, so the picture shows blocks or "
            "false detail; widen view.span"
        )
    elif warn and not double and rounding < _FLOAT:
        task.caution(
            f"the scene needs more than float precision, but {lack}, so the picture may show "
            "blocks or false detail; widen view.span"
        )
    elif warn and not double and wanted and chosen == "auto":
        task.caution(f"{lack}, so orbits that need over {_LONGEST_IN_FLOAT:,} steps may be wrong")
    return double
