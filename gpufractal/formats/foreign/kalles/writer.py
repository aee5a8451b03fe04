"""Writing a scene's location as a .kfr file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context
from itertools import groupby, product
from typing import Any

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formats.foreign.kalles.formulas import OTHER_TYPES, Shape, shapes_by_type
from gpufractal.formats.foreign.kalles.reader import CYCLE
from gpufractal.formats.foreign.powers import Fold
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import Node, names_in
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import channels_of
from gpufractal.schema.section import settled
from gpufractal.systems.pixels.escape import Escape, is_parameter_plane
from gpufractal.systems.pixels.iteration import X, Y

_ZOOMS = Context(prec=17, Emin=-999_999_999, Emax=999_999_999)
# Round the origin, so that they lie on both sides of every fold.
_Z = (0.9 + 0.005 * np.arange(64)) * np.exp(2.399963j * np.arange(64) + 0.3j)
_C = 0.3 * _Z[::-1]
_FOLDS = [Fold(*flags) for flags in product((False, True), repeat=4)]
_PLAIN_POWERS = {0: 10, 1: 5, 2: 5, 3: 5, 4: 5}  # the highest that each type has built in


def formula_keys(scene: Scene) -> dict[str, object]:
    """Recognize a resolved scene's formula by its values, however it is written."""
    system = scene.system
    if not is_parameter_plane(system):
        raise InputError("a .kfr file holds a parameter plane of kind escape; save a scene file")
    refusal = InputError(
        "Kalles Fraktaler has no such formula or start: it takes powers of z plus c, with conj "
        "and abs of parts; save a scene file"
    )
    if system.mapping:
        raise system.fault("mapping", "a .kfr file holds no mapped plane; save a scene file")
    (orbit, *others), params = system.orbits(), system.params.numbers()
    values = {**params, "z": _Z, X.name: _C.real, Y.name: _C.imag}
    steps = [step[0] for step in orbit.steps]
    if others or orbit.domain != "complex" or names_in(*steps) - values.keys():
        raise refusal
    if names_in(orbit.start[0]) - params.keys():
        raise refusal
    if orbit.ending is not None:
        raise InputError("a .kfr file ends orbits by their radius alone; save a scene file")
    seed = complex(evaluate(orbit.start[0], params, "complex"))
    images = {step: evaluate(step, values, "complex") - _C for step in steps}
    keys = _built_in(images[steps[0]], params.get("a", 1)) if len(images) == 1 else None
    keys = keys or _hybrid([images[step] for step in steps], steps, orbit.repeat_from)
    if keys is None:
        raise refusal
    return keys | {"SeedR": seed.real, "SeedI": seed.imag}


def _gives(text: str, images: Any, factor: complex = 1) -> bool:
    found = evaluate(parse(text, ("z", "a"), "complex"), {"z": _Z, "a": factor}, "complex")
    return bool(np.allclose(found, images, rtol=1e-13, atol=1e-14))


def _power(images: Any) -> int:
    with np.errstate(all="ignore"):
        power = np.log(abs(images[-1])) / np.log(abs(_Z[-1]))
    return int(np.clip(np.nan_to_num(power).round(), 2, 256))


def _built_in(images: Any, factor: complex) -> dict[str, object] | None:
    power = _power(images)
    for number, shape in shapes_by_type(power).items():
        if power <= _PLAIN_POWERS.get(number, power) and _gives(shape.text, images):
            return {"FractalType": number, "Power": shape.power}
    for number, text in OTHER_TYPES.items():
        if _gives(text, images, factor):
            far = abs(evaluate(parse(text, ("z", "a"), "complex"), {"z": 1e9, "a": 1}, "complex"))
            keys = {"FractalType": number, "Power": round(math.log(far, 1e9))}
            return {**keys, "FactorAR": factor.real, "FactorAI": factor.imag}
    return None


def _hybrid(images: list[Any], steps: Sequence[Node], repeat_from: int) -> dict[str, object] | None:
    shapes: dict[Node, Shape | None] = {}
    for step, image in dict(zip(steps, images, strict=True)).items():
        trials = (Shape(before, _power(image), after) for after in _FOLDS for before in _FOLDS)
        shapes[step] = next((shape for shape in trials if _gives(shape.text, image)), None)
    found = [shape for step in steps if (shape := shapes[step])]
    if len(found) < len(steps):
        return None
    opening, loop = (
        [f"{len(list(run))}|{shape.lines}" for shape, run in groupby(part)]
        for part in (found[:repeat_from], found[repeat_from:])
    )
    formula = "/".join([str(len(opening)), *opening, *loop])
    return {"Power": found[0].power, "UseHybridFormula": 1, "HybridFormula": formula}


def kfr_text(scene: Scene, colors: Any) -> str:
    """`scene` is resolved, with its limit and levels. `colors` are rows of bytes round a cycle."""
    frame, color = scene.view.frame(scene.image.size), scene.color
    assert isinstance(scene.system, Escape)
    # Its matrix is a stretch, after a turn, after the mirror; and it keeps areas.
    mirrored = np.linalg.det(frame.shape) < 0
    left, sizes, right = np.linalg.svd(frame.shape * [1, -1 if mirrored else 1])
    turn, scale = left @ right, math.sqrt(sizes.prod())
    height = _ZOOMS.multiply(frame.pixel, _ZOOMS.create_decimal_from_float(scale * frame.size[1]))
    amount = round(math.log2(sizes[0] / scale), 14)
    levels = settled(color.levels)
    length = max(levels[-1] - levels[0], 1) / (abs(color.cycles) or 1)
    formula = formula_keys(scene)
    keys = {
        "Re": f"{frame.center[0]:f}",
        "Im": f"{frame.center[1]:f}",
        "Zoom": f"{_ZOOMS.divide(4, height):E}".replace("+", ""),
        "Iterations": scene.system.iterations,
        "IterDiv": length / CYCLE,
        "SmoothMethod": 0,
        "BailoutRadiusPreset": 3,
        "BailoutRadiusCustom": scene.system.radius,
        "ColorMethod": 0,
        "ColorOffset": round((color.offset - levels[0] / length) * CYCLE) % CYCLE,
        "Colors": "".join(f"{channel}," for channel in colors[:, ::-1].ravel()),
        "InteriorColor": "".join(f"{v}," for v in channels_of(color.background)[::-1]),
        "Smooth": 1,
        "Slopes": 0,
        "RotateAngle": math.degrees(math.atan2(turn[1, 0], turn[0, 0])) + 0.0,
        "StretchAngle": math.degrees(math.atan2(left[1, 0], left[0, 0])) if amount else 0,
        "StretchAmount": amount,
        "ImagPointsUp": int(not mirrored),
        # The type comes last, so that a reader misses it wherever the file is cut off.
        **dict(
            sorted(formula.items(), key=lambda item: item[0] in ("FractalType", "HybridFormula"))
        ),
    }
    return "".join(f"{key}: {value}\r\n" for key, value in keys.items())
