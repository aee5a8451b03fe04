"""How one key moves between its keyframes, by the type of its value."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.curves import Array, Curve, Timing
from gpufractal.animation.interpolation.fine import FinePath
from gpufractal.animation.interpolation.flames import MovingTransform, complete
from gpufractal.animation.interpolation.morph import Morph
from gpufractal.color.palettes import palette_alphas, palette_bytes, palette_table
from gpufractal.color.spaces import (
    hex_color,
    linear_color,
    linear_to_oklab,
    linear_to_srgb,
    oklab_to_linear,
    srgb_to_linear,
)
from gpufractal.errors import InputError
from gpufractal.scene.layers import split_key
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import has_alpha, parse_color, parse_palette
from gpufractal.schema.constants import Scalar
from gpufractal.schema.section import AUTO, SettingError
from gpufractal.schema.values import Whole
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.points.affine.map_forms import MapForm, expanded, matrix_of
from gpufractal.systems.points.affine.matrices import rows_of
from gpufractal.systems.points.flame.curves import CURVES, curved
from gpufractal.systems.points.flame.transform import DEPTH_MAPS, matrices

_PALETTE_STOPS, _CURVE_KNOTS = 129, 65
_SWITCHING = (
    "formula",
    "program",
    "mapping",
    "phases",
    "repeat_from",
    "rule",
    "forbid",
    "forbidden_region",
    "matrix",
    "digits",
    "nodes",
    "palette_size",
)
_MULTIPLYING = ("system.iterations", "image.points")  # these move steadily in their logarithm


def value_at(scene: Scene, key: str) -> Any:
    """Return the plain value of a dotted key, or None if the scene has none."""
    if inner := split_key(key):
        index, key = inner
        if index >= len(scene.layers):
            return None
        if "." not in key:
            return scene.layers[index].blending.to_dict().get(key)
        scene = scene.layer_scenes[index]
    table, *path = key.split(".")
    value: Any = getattr(scene, table).to_dict()
    for depth, part in enumerate(path):
        if depth == 2 and path[0] == "transforms" and value is not None:
            value = complete(value, path[-1], getattr(scene, table).variations)
        if isinstance(value, list):
            value = value[int(part)] if part.isdigit() and int(part) < len(value) else None
        elif isinstance(value, Mapping):
            value = value.get(part, {k.lower(): v for k, v in value.items()}.get(part.lower()))
        else:
            return None
    return value


class Track:
    """At a keyframe, and between two that agree, the value is the very one that was given."""

    def __init__(self, key: str, timing: Timing, values: Sequence[Any], scene: Scene) -> None:
        self._timing, self._values = timing, values
        self._between: Callable[[float], Any] | None = None
        if any(value != values[0] for value in values):
            try:
                self._between = _blend(key, timing, values, scene)
            except InputError as error:
                raise SettingError(key, error) from None

    def at(self, time: float) -> Any:
        index, share = self._timing.eased(time)
        start, end = self._values[index : index + 2]
        if self._between is None or share in (0, 1) or start == end:
            return end if share == 1 else start
        return self._between(time)


def _blend(
    key: str, timing: Timing, values: Sequence[Any], scene: Scene
) -> Callable[[float], Any] | None:
    """Return the value as a function of time, or None if it can only switch."""
    table, name, *path = key.split(".")
    if table == "layer":
        return partial(_share, Curve(timing, values)) if path == ["opacity"] else None
    declared = getattr(scene, table).settings()[name].type
    if AUTO in values:  # a key that one of the pictures has no use for is never worked out
        return None
    if key == "color.palette":
        labs = [linear_to_oklab(_sampled(value, scene)) for value in values]
        return partial(_palette, Curve(timing, labs), _alphas(timing, values, len(labs[0])))
    if getattr(declared, "reader", None) is parse_color:
        return partial(_color, Curve(timing, [linear_to_oklab(linear_color(v)) for v in values]))
    if table == "system" and name in ("maps", "edges") and len(path) < 2:
        ends = 2 * (name == "edges")
        return _moving_map(timing, values, ends) if path else _moving_maps(timing, values, ends)
    if key == "system.final":
        return MovingTransform(timing, values).at
    if key in ("system.transforms", "system.more_finals"):
        return partial(_each, [MovingTransform(timing, t) for t in zip(*values, strict=True)])
    if name == "transforms" and path[-1] in ("map", "post", *DEPTH_MAPS):
        return partial(_only, partial(_rows, Morph(timing, matrices(values)[:, None]), []))
    if name in CURVES and not path:
        levels = np.linspace(0, 1, _CURVE_KNOTS)
        values = [np.transpose([levels, curved(knots, levels)]).tolist() for knots in values]
    if key == "view.matrix":
        return partial(
            _linear_part, Morph(timing, np.pad(values, [(0, 0), (0, 0), (0, 1)])[:, None])
        )
    if table == "system" and (name in _SWITCHING or (name == "depth" and "limit" in values)):
        return None
    if key == "engine.reference" or name == "programs":
        return None
    if name == "params" and len(path) == 1:
        fine = FinePath(timing, [Scalar(real=False).parse(value).tree for value in values])
        if fine.is_needed:
            return fine.at
    counted = key == "system.vertices" or name == "mosaic"
    if isinstance(declared, Whole) or (counted and all(isinstance(v, int) for v in values)):
        steady = key in _MULTIPLYING
        return partial(_whole, Curve(timing, np.log(values) if steady else values), steady)
    if counted and not all(isinstance(value, list) for value in values) and not path:
        return None
    if name == "mosaic":
        return partial(_wholes, Curve(timing, values))
    is_complex = (name in ("params", "roots") and len(path) == 1) or name == "relaxation"
    try:
        if key == "system.roots":
            numbers = [[_numbers(root, True) for root in value] for value in values]
        else:
            numbers = [_numbers(value, is_complex) for value in values]
    except InputError:
        return None  # words and switches
    if len({np.shape(number) for number in numbers}) > 1:
        if name in ("starts", "attractors"):
            return None
        if name != "levels":
            raise InputError("has lists of different lengths in its keyframes; make them alike")
        numbers = [np.interp(np.linspace(0, 1, 33), np.linspace(0, 1, len(n)), n) for n in numbers]
    return partial(_plain, Curve(timing, numbers), is_complex)


def _numbers(value: Any, is_complex: bool) -> Any:
    if is_complex:
        number = Scalar(real=False).parse(value).value
        return [number.real, number.imag]
    if isinstance(value, list):
        parts = [_numbers(item, False) for item in value]
        if len({np.shape(part) for part in parts}) > 1:
            raise InputError("is ragged")
        return parts
    return float(Scalar().parse(value))


def _plain(curve: Curve, is_complex: bool, time: float) -> Any:
    value = curve.at(time).tolist()
    return value[0] if is_complex and not curve.values[:, 1].any() else value


def _share(curve: Curve, time: float) -> float:
    return float(np.clip(curve.at(time), 0, 1))


def _whole(curve: Curve, logarithmic: bool, time: float) -> int:
    return round(float(np.exp(curve.at(time)) if logarithmic else curve.at(time)))


def _wholes(curve: Curve, time: float) -> Any:
    return curve.at(time).round().astype(int).tolist()


def _each(transforms: Sequence[MovingTransform], time: float) -> list[Any]:
    return [transform.at(time) for transform in transforms]


def _linear_part(morph: Morph, time: float) -> Any:
    return morph.at(time)[0, :, :-1].tolist()


def _sampled(palette: Any, scene: Scene) -> Array:
    palette = scene.replace({"color.palette": palette}).color.palette
    if scene.system.sums_colors:
        levels = palette_bytes(palette, np.linspace(0, 1, value_at(scene, "system.palette_size")))
        return np.asarray(srgb_to_linear(levels / 255), np.float64)
    colors = palette_table(palette).colors
    places = np.linspace(0, len(colors) - 1, _PALETTE_STOPS).round().astype(int)
    return np.asarray(colors[places], np.float64)


def _hex(lab: Array) -> str:
    return hex_color(linear_to_srgb(np.clip(oklab_to_linear(lab), 0, 1)))


def _color(curve: Curve, time: float) -> str:
    return _hex(curve.at(time))


def _alphas(timing: Timing, values: Sequence[Any], count: int) -> Curve | None:
    palettes = [parse_palette(value) for value in values]
    if not any(map(has_alpha, palettes)):
        return None
    return Curve(timing, [palette_alphas(each, np.linspace(0, 1, count)) for each in palettes])


def _palette(curve: Curve, alphas: Curve | None, time: float) -> list[list[Any]]:
    colors = [_hex(lab) for lab in curve.at(time)]
    if alphas is not None:
        levels = np.rint(255 * alphas.at(time).clip(0, 1)).astype(int).tolist()
        colors = [f"{color}{level:02x}" for color, level in zip(colors, levels, strict=True)]
    return [[index / (len(colors) - 1), color] for index, color in enumerate(colors)]


def matrices_of(items: Sequence[Any], ends: int = 0) -> Array:
    """Return the matrices of a scene's maps, or of its edges, which begin with two `ends`."""
    forms = [i[ends] if len(i) == ends + 1 else i[ends:] for i in items] if ends else items
    singles = expanded(tuple(MapForm().parse(form) for form in forms))
    return np.array([matrix_of(form, Arithmetic()) for form in singles])


def _moving_map(timing: Timing, values: Sequence[Any], ends: int) -> Callable[[float], Any]:
    if any(len(matrices_of([value], ends)) > 1 for value in values):
        raise InputError("is a family of maps; give the whole list in each keyframe")
    return partial(_only, _moving_maps(timing, [[value] for value in values], ends))


def _only(items_at: Any, time: float) -> Any:
    return items_at(time)[0]


def _moving_maps(timing: Timing, values: Sequence[Any], ends: int) -> Callable[[float], Any] | None:
    if not all(values):
        return None  # a tile that is given by its matrix
    heads = [[item[:ends] for item in value] if ends else [] for value in values]
    if any(head != heads[0] for head in heads):
        raise InputError("must join the same nodes in every keyframe")
    # Maps that are given by their turn keep it, so that it can go on past a half turn.
    if not ends and all(
        isinstance(i, Mapping) and set(i) == {"scale", "turn", "shift"} for v in values for i in v
    ):
        rows = [[_placement_row(item) for item in value] for value in values]
        if len({np.shape(row) for row in rows}) == 1:
            return partial(_placements, Curve(timing, rows))
    maps = [matrices_of(value, ends) for value in values]
    if len({m.shape[1:] for m in maps}) > 1:
        raise InputError("cannot move between the plane and space")
    # A map that is there twice leaves the attractor as it is.
    count = max(map(len, maps))
    return partial(_rows, Morph(timing, [m[np.arange(count) % len(m)] for m in maps]), heads[0])


def _placement_row(item: Mapping[str, Any]) -> list[float]:
    shift = _numbers(item["shift"], False)
    turn = np.atleast_1d(_numbers(item["turn"], False))
    turn = np.pad(turn, (2 * len(shift) - 3 - len(turn), 0))
    return [*np.broadcast_to(_numbers(item["scale"], False), len(shift)), *shift, *turn]


def _placements(curve: Curve, time: float) -> list[dict[str, Any]]:
    size = 2 if curve.values.shape[-1] == 5 else 3
    rows = curve.at(time).tolist()
    return [{"scale": r[:size], "shift": r[size : 2 * size], "turn": r[2 * size :]} for r in rows]


def _rows(morph: Morph, heads: list[Any], time: float) -> list[Any]:
    rows = rows_of(morph.at(time))
    return [[*head, *row] for head, row in zip(heads, rows, strict=True)] if heads else rows
