"""One variation as GLSL statements, within the function that `transform_code.py` writes.

They read `at`, the point after the map, and change `sum`, `painted`, `visibility` and `memory`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from gpufractal.errors import InputError
from gpufractal.formula.graph import Value
from gpufractal.formula.pairs import real
from gpufractal.formula.procedure_arrays import ArrayProcedure
from gpufractal.formula.procedure_code import ProcedureCode, procedure_code
from gpufractal.formula.procedures import HOST, MOST_OPERATIONS, Runner
from gpufractal.systems.points.flame.definition import (
    COEFFICIENTS,
    DIALECTS,
    MEMORY,
    VIEWS,
    spelled,
)
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.variations import (
    FORMULA,
    Own,
    Variation,
    common_helpers,
    variation_named,
)

# What the normal variations share, in the order in which it is worked out.
POLAR: Mapping[str, str] = {
    "r2": "dot(at.xy, at.xy)",
    "r": "sqrt(dot(at.xy, at.xy))",
    "theta": "real_atan2(at.y, at.x)",
    "phi": "real_atan2(at.x, at.y)",
}
# These stand for the cells of `memory` that a variation gets.
KEPT = tuple(f"kept{index}" for index in range(MEMORY))
MOST_NAMES, MOST_COST = 250, 50_000  # of the variations that a flame uses
_PLAIN = Transform()
Switches = tuple[tuple[str, int], ...]  # the parameters that are compiled in


class VariationCode(NamedTuple):
    procedure: ProcedureCode
    writes: frozenset[str]
    makes_z: bool  # whether it can move a point out of the plane
    reads_z: bool  # whether anything but z depends on z
    commutes: bool  # whether it only adds to the sum
    on_arrays: ArrayProcedure
    operations: int  # that it took to read


class Applied(NamedTuple):
    """A variation in one transform."""

    variation: Variation
    code: VariationCode
    numbers: list[float]  # the weight is the first
    rounds: int  # the most that its repeats take


def applied(variation: Variation, weight: float, transform: Transform, is_deep: bool) -> Applied:
    """Unless a flame `is_deep`, z is 0 throughout and costs nothing."""
    definition, values = variation.definition, list(transform.values_for(variation).values())
    by_name = dict(zip(definition.params, values, strict=True))
    switches = tuple((name, round(by_name[name])) for name in definition.switches)
    switches += tuple((name, 0) for name in definition.idle_at_zero if not by_name[name])
    code = variation_code(variation, transform.dialect, transform.preserve_z, switches, is_deep)
    return Applied(variation, code, *code.procedure.numbers([weight, *transform.map, *values]))


def without_dialect(transform: Transform, own: Own, is_deep: bool) -> Transform:
    """Return the same in flam3's dialect, if that draws alike."""
    params = {
        k: v
        for _, each in transform.each_variation(own)
        for k, v in transform.values_for(each).items()
    }
    plain = transform.changed({"dialect": "flam3", "preserve_z": False, "params": params})
    texts = [
        [applied(each, 1, t, is_deep).code.procedure.text for _, each in t.each_variation(own)]
        for t in (transform, plain)
    ]
    return plain if texts[0] == texts[1] else transform


def check_own(own: Own) -> None:
    """Raise InputError for the first mistake in a scene's own variations."""
    operations = 0
    for name in own:
        try:
            operations += applied(variation_named(name, own), 1, _PLAIN, True).code.operations
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if operations > MOST_OPERATIONS:
            raise InputError(f"together they take over {MOST_OPERATIONS:,} operations; remove some")


def check_size(transforms: Iterable[Transform], own: Own) -> None:
    """Refuse a flame that would take minutes to compile. Each name counts once."""
    users = {name: t for t in transforms for name in t.used if name != FORMULA}
    cost = 0
    for name, transform in users.items():
        code = applied(variation_named(name, own), 1, transform, False).code
        if (cost := cost + max(code.procedure.cost, MOST_COST // MOST_NAMES)) > MOST_COST:
            raise InputError(
                f"this flame's variations are too long to compile: the limit is {MOST_NAMES} short "
                f"ones, or the work of {MOST_COST:,} additions; remove or shorten some"
            )


def unused_own(transforms: Iterable[Transform], own: Own) -> list[str]:
    """Name a scene's own variations that no transform names, even with a weight of 0."""
    used = [each.definition for t in transforms if own for _, each in t.each_variation(own)]
    return [name for name, definition in own.items() if definition not in used]


@lru_cache(maxsize=1024)
def variation_code(
    variation: Variation, dialect: str, preserve_z: bool, switches: Switches, is_deep: bool
) -> VariationCode:
    definition, phase = variation.definition, variation.phase
    runner = Runner({**common_helpers(), **definition.helpers}, definition.tables, VIEWS)
    graph, zero = runner.graph, runner.graph.value(0)

    def vector(name: str) -> list[Value]:
        return [runner.input(f"{name}.{k}", 0) if is_deep or k != "z" else zero for k in "xyz"]

    names = ["w", *COEFFICIENTS, *map(spelled, definition.params)]
    parameters = [runner.input(f"given{index}", HOST) for index in range(len(names))]
    given = dict(zip(names, parameters, strict=True))
    given |= {spelled(name): graph.value(value) for name, value in switches}
    flags = {name: name == dialect for name in DIALECTS}
    flags |= {"pre": phase == "pre", "post": phase == "post", "preserve_z": preserve_z}
    given |= {name: graph.value(flag) for name, flag in flags.items()}

    target = "at" if phase == "pre" else "sum"
    x, y, z = vector("sum" if phase == "post" else "at")
    replaces = phase != "normal" and not variation.adds
    before = [zero] * 3 if replaces else vector(target)
    if phase == "normal":
        r2, r, theta, phi = (runner.input(f"polar_{name}", 0) for name in POLAR)
        given |= {"r2": abs(r2), "r": abs(r), "theta": theta, "phi": phi}
    else:
        given |= {"r2": x * x + y * y, "r": (x * x + y * y).apply("sqrt")}
        given |= {"theta": y.apply("atan2", x), "phi": x.apply("atan2", y)}
    passes = preserve_z or (definition.carries_z and dialect != "jwildfire")
    passes &= phase == "normal" or replaces or variation.is_forced
    given["passed_z"] = given["w"] * z if passes else z if replaces else zero
    given |= {"x": x, "y": y, "z": z, "color": runner.input("painted", 0), "hide": zero}
    given |= {f"sum_{k}": value for k, value in zip("xyz", before, strict=True)}
    given |= {f"mapped_{k}": value for k, value in zip("xyz", vector("at"), strict=True)}
    given |= {f"out_{k}": zero for k in "xyz"}
    cells = dict(zip(definition.keeps, KEPT, strict=False))
    given |= {name: runner.input(cell, 0) for name, cell in cells.items()}

    runner.given = {name: real(value) for name, value in given.items()}
    after = runner.run(definition.program)
    if not runner.parsed(definition.program).assigned & {"out_z", "sum_z"}:
        after["out_z"] = given["passed_z"]
    stores = {f"{target}.{k}": after[f"sum_{k}"] + after[f"out_{k}"] for k in "xyz"}
    stores |= {"painted": after["color"]} | {cell: after[name] for name, cell in cells.items()}
    stores["visibility"] = after["hide"].equals(0).choose(runner.input("visibility", 0), 0)
    height = stores.pop(f"{target}.z")
    stores = {name: value for name, value in stores.items() if value.expression != name}
    flat = procedure_code(runner, stores, parameters)
    if is_deep and height.expression != f"{target}.z":
        stores[f"{target}.z"] = height
    procedure = procedure_code(runner, stores, parameters) if f"{target}.z" in stores else flat
    own = [after[f"out_{k}"] for k in "xyz"]
    looks_back = any(v.expression.startswith(("sum.", "(")) for v in graph.needed_for(own))
    keeps_sum = all(after[f"sum_{k}"] is given[f"sum_{k}"] for k in "xyz")
    commutes = phase == "normal" and keeps_sum and not looks_back and "painted" not in stores
    reads_z = bool(flat.reads & {"at.z", "sum.z"})
    makes_z, on_arrays = height.constant != 0, ArrayProcedure(runner, stores)
    writes, operations = frozenset(stores), runner.operations
    return VariationCode(procedure, writes, makes_z, reads_z, commutes, on_arrays, operations)
