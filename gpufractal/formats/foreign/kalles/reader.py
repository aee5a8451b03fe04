"""Reading a .kfr file."""

from __future__ import annotations

import math
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formats.foreign import powers
from gpufractal.formats.foreign.cuts import unended
from gpufractal.formats.foreign.entries import Entry, Imported, LineError
from gpufractal.formats.foreign.kalles.formulas import hybrid_steps, step_of_type, switch
from gpufractal.formats.foreign.kalles.keys import (
    IN_LOCATION,
    IN_PALETTE,
    NO_TYPE,
    Keys,
    doubts_about,
)
from gpufractal.formats.text import has_crlf
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import parse_color
from gpufractal.schema.values import Exact, Real, Whole
from gpufractal.systems.pixels.escape_time import MAX_ITERATIONS

CYCLE = 1024  # entries of its palette
_SIZE = (1600, 900)
_LOCATION = ("Re", "Im", "Zoom")
_SWITCHES = {
    "MultiColor": "infinite waves",
    "TextureEnabled": "the texture",
    "UseOpenGL": "its GLSL coloring",
    "TriangleInequalityAverage": "the triangle inequality average",
    "ColorPhaseStrength": "phase coloring",
    "Rotate": "the old key Rotate (as its own program does now)",
}
_NUMBER, _COUNT = Real(-1e30, 1e30).parse, Whole(0, 10**9).parse
_LEAST_LEVELS = 8  # counts across the palette, below which ours would spread it


def entries(text: str, path: Path) -> list[Entry]:
    doubts = doubts_about(text, has_crlf(path))

    def read() -> Imported:
        if NO_TYPE in doubts and unended(text):
            cause = "the file ends within this line, before its FractalType; get the whole of it"
            raise LineError(text.count("\n") + 1, f"cut off: {cause}")
        return _read(Keys(text))

    return [Entry(path.stem, 1, read, doubts=doubts)]


def palette_in(text: str) -> tuple[list[str], list[str]]:
    """Return one cycle of the colors, and what else of the coloring a palette cannot hold."""
    keys = Keys(text)
    colors = keys.get("Colors", _colors, [])
    if not len(colors):
        raise LineError(1, "the file has no `Colors:`; check that it is whole")
    switches = {**_SWITCHES, "Slopes": "its slope lighting"}
    dropped = [phrase for key, phrase in switches.items() if keys.get(key, _NUMBER)]
    return _eased(colors), dropped + keys.unhonored(IN_PALETTE)


def _read(keys: Keys) -> Imported:
    given = [key for key in _LOCATION if key in keys]
    if 0 < len(given) < len(_LOCATION):
        missing = " and ".join(key for key in _LOCATION if key not in given)
        raise keys.fault(given[-1], f"the location has no {missing}; is the file cut off?")
    if not given and not any(key in keys for key in ("FractalType", "HybridFormula", "Power")):
        raise InputError("this holds neither a location nor a formula; check that it is whole")
    if keys.get("ExponentialMap", switch):
        raise keys.fault("ExponentialMap", "log-polar strips are not drawn; set it to 0")
    rotation = keys.get("RotateAngle", _NUMBER)
    view = powers.view_of(
        [keys.get(key, Exact().parse) for key in ("Re", "Im")],
        keys.get("Zoom", powers.ZOOM.parse, Decimal(1)),
        rotation,
        (keys.get("StretchAngle", _NUMBER) - rotation, keys.get("StretchAmount", _NUMBER)),
        mirrored=not keys.get("ImagPointsUp", switch),
    )
    dropped = [phrase for key, phrase in _SWITCHES.items() if keys.get(key, _NUMBER)]
    norm = keys.get("BailoutNormPreset", _COUNT, 1)
    real, imag = (keys.get(key, _NUMBER, 1) for key in ("real", "imag"))
    if (norm, real, imag) != (1, 1, 1):
        if min(real, imag) <= 0:
            cause = "a bailout that ignores or subtracts a part changes the shape; set it to 1"
            raise keys.fault("real" if real <= 0 else "imag", cause)
        dropped.append("the shape of the bailout")
    tables = {"system": _system(keys), "view": view, "color": _color(keys, dropped)}
    scene = Scene.from_dict({**tables, "image": {"size": _size(keys)}})
    return Imported(scene, dropped + keys.unhonored(IN_LOCATION))


def _size(keys: Keys) -> list[int]:
    """Pictures carry their program's settings too. Its target is the size after supersampling."""
    for prefix in ("Target", "Image"):
        if all(size := [keys.get(prefix + side, _COUNT) for side in ("Width", "Height")]):
            return size
    return list(_SIZE)


def _system(keys: Keys) -> dict[str, Any]:
    power = keys.get("Power", Whole(2, powers.MAX_POWER).parse, 2)
    system: dict[str, Any]
    if keys.get("UseHybridFormula", switch):
        if "HybridFormula" not in keys:
            raise keys.fault("UseHybridFormula", "there is no HybridFormula; is the file cut off?")
        system = keys.get("HybridFormula", lambda text: powers.escape_system(*hybrid_steps(text)))
    else:
        step = keys.get("FractalType", lambda n: step_of_type(_COUNT(n), power), f"z^{power}")
        system = powers.escape_system([step])
        if step.startswith("a*"):
            factor = keys.get("FactorAR", _NUMBER, 1), keys.get("FactorAI", _NUMBER)
            system["params"] = {"a": [Decimal.from_float(float(part)) for part in factor]}
    if seed := complex(keys.get("SeedR", _NUMBER), keys.get("SeedI", _NUMBER)):
        system["starts"] = [powers.exact_text(seed)]
    radii = [10_000, 2, 2 ** (1 / (power - 1)), keys.get("BailoutRadiusCustom", _NUMBER, 2)]
    preset = keys.get("SmoothMethod", Whole(0, 2).parse)
    system["bailout"] = min(radii[keys.get("BailoutRadiusPreset", Whole(0, 3).parse, preset)], 1e15)
    return system | {"iterations": keys.get("Iterations", Whole(1, MAX_ITERATIONS).parse, "auto")}


def _color(keys: Keys, dropped: list[str]) -> dict[str, Any]:
    colors = keys.get("Colors", _colors, [])
    if not len(colors):
        return {}
    inside = next(iter(keys.get("InteriorColor", _colors, [])), (0, 0, 0))
    color = {"palette": _eased(colors), "background": _hex(inside), "outline": 0, "lighting": 0}
    if keys.get("Slopes", _NUMBER):
        color["lighting"] = 0.25
        dropped.append("its own slope lighting")
    if method := keys.get("ColorMethod", _COUNT):
        dropped.append(f"ColorMethod {method} (its palette is spread in our way)")
        for key in ("IterDiv", "ColorOffset"):  # which that covers
            keys.get(key, str)
        return color | {"outline": "auto"}
    banded = any([not keys.get("Smooth", _NUMBER, 1), keys.get("Flat", _NUMBER)])
    length = CYCLE * keys.get("IterDiv", Real(1e-6, 1e12).parse, 1)
    cycles = math.ceil(_LEAST_LEVELS / length)
    # Its bands are numbered from 0, and ours from 1.
    levels = [bool(banded) + part for part in (0, length * cycles)]
    offset = keys.get("ColorOffset", _NUMBER) / CYCLE % 1
    spread = {"scale": "linear", "levels": levels, "cycles": cycles, "offset": offset}
    return color | spread | {"by": "iterations" if banded else "smooth"}


def _colors(text: str) -> Any:
    """Return rows of red, green and blue."""
    parts = text.rstrip(", ").split(",", 3 * CYCLE) if text else []
    if len(parts) % 3:
        raise InputError(f"expected three numbers for each of up to {CYCLE:,} colors; is it whole?")
    return np.array([Whole(0, 255).parse(part) for part in parts]).reshape(-1, 3)[:, ::-1]


def _hex(color: Any) -> str:
    return parse_color([float(channel) / 255 for channel in color])


def _eased(colors: Any) -> list[str]:
    """Sample the half-cosine blend finely, since our stops blend in another space."""
    steps = max(1, min(16, CYCLE // len(colors)))
    index, rest = np.divmod(np.arange(len(colors) * steps + 1), steps)
    share = ((1 - np.cos(np.pi * rest / steps)) / 2)[:, None]
    early, late = (colors[(index + k) % len(colors)] for k in (0, 1))
    return [_hex(color) for color in early + (late - early) * share]
