"""Writing a flame as flam3 reads it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formats.foreign.flam3.camera import attributes_of
from gpufractal.formats.foreign.flam3.names import (
    BEYOND_FLAM3,
    DEPTH_MAPS,
    FILTER_NAMES,
    NUMBERED_VARIATIONS,
    OWN_SETTINGS,
    SETTINGS,
)
from gpufractal.formats.foreign.flam3.weights import written_variations
from gpufractal.formats.foreign.flam3.xforms import swapped
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import shares_of
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.points.flame.curves import CURVES
from gpufractal.systems.points.flame.system import COLORS, Flame
from gpufractal.systems.points.flame.transform import IDENTITY, Transform, mirrored
from gpufractal.systems.points.flame.variation_code import applied
from gpufractal.systems.points.flame.variations import FORMULA, OWN, find_variation, variation_named

_FLIP_X, _FLIP_Y = np.diag([-1.0, 1.0]), np.diag([1.0, -1.0])
_COLORS_IN_A_LINE = 8


def writable_flame(scene: Scene) -> Flame:
    flame = scene.system
    if not isinstance(flame, Flame):
        raise InputError(f"a flame file holds kind flame, not {flame.kind}; save a scene file")
    if FORMULA in flame.variations_used():
        raise InputError("a flame file cannot hold a transform's formula; save a scene file")
    for name in sorted(flame.variations_used()):
        if variation_named(name, flame.variations).family == OWN:
            raise InputError(f"a flame file cannot hold the program of {name}; save a scene file")
    return flame


def cautions(scene: Scene) -> list[str]:
    """Say where flam3 will not draw a resolved scene as we do."""
    flame, view = writable_flame(scene), scene.view
    notes = _variations_beyond_flam3(flame)
    lacking = [*_beyond_flam3(flame), *["space"] * flame.space]
    lacking += ["palette_size"] * (flame.palette_size > COLORS)
    lacking += ["more_finals"] * (len(flame.finals) > 1)
    if flame.transforms != AUTO and any(t.maps_z for t in (*flame.transforms, *flame.finals)):
        notes.append("flam3 has no maps of z, though JWildfire has")
    if lacking:
        notes.append(f"flam3 has no {', '.join(f'system.{key}' for key in lacking)}")
    if flame.space and (view.focus or (view.pivot != AUTO and any(view.pivot[:2]))):
        notes.append("other programs have no view.focus, and of view.pivot only the z")
    if scene.image.transparent:
        notes.append("a flame file holds no image.transparent; give flam3-render transparency=1")
    if scene.image.reveal != 1:
        notes.append("a flame file holds no image.reveal")
    return notes


def _variations_beyond_flam3(flame: Flame) -> list[str]:
    foreign, is_deep = set(), flame.is_deep
    for transform in (*flame.played(), *flame.finals):
        written = written_variations(transform)
        for name in filter(find_variation, written.keys() - {*NUMBERED_VARIATIONS}):
            if is_deep or applied(variation_named(name), 1, transform, False).code.writes:
                foreign.add(f"variation {name}")
        foreign |= {f"parameter {key}" for key in BEYOND_FLAM3 if key in written}
    return [f"flam3 has no {what}, though other programs have" for what in sorted(foreign)]


def _beyond_flam3(flame: Flame) -> dict[str, object]:
    values = {key: getattr(flame, key) for key in (*OWN_SETTINGS, *CURVES)}
    return {key: value for key, value in values.items() if value != getattr(Flame, key)}


def flame_text(scene: Scene, colors: Any, alphas: Any, name: str) -> str:
    """`scene` is resolved and framed. `colors` are rows of bytes, and `alphas` go up to 1."""
    flame = writable_flame(scene)
    transforms, symmetry = flame.played(), 1
    own = len(settled(flame.transforms))
    if all(len(transform.xaos) <= own for transform in transforms):
        transforms, symmetry = transforms[:own], flame.symmetry or 1
    camera, transforms, finals = _camera(scene, transforms, list(flame.finals))
    points, pixels = scene.image.points, math.prod(scene.image.size)
    usual = _dialect(transforms[0])
    head = {
        "name": "".join(filter(str.isprintable, name)),
        "version": "gpufractal",
        **{key: value for key, value in usual.items() if value != _dialect(Transform())[key]},
        **({"new_linear": 1} if flame.is_deep else {}),  # or Apophysis would flatten it
        **camera,
        "quality": flame.quality if points == AUTO else points / pixels,
        "background": shares_of(scene.color.background),
        "oversample": flame.oversample,
        **{key: getattr(flame, key) for key in SETTINGS},
        "filter_shape": FILTER_NAMES.get(flame.filter_shape, flame.filter_shape),
        **_beyond_flam3(flame),
    }
    body = [
        *(f"<xform {_attributes(_xform(transform, usual))}/>" for transform in transforms),
        *[f'<symmetry kind="{symmetry}"/>'] * (symmetry != 1),
        *(f"<finalxform {_attributes(_shared(final, usual))}/>" for final in finals),
        *_palette(colors, alphas),
    ]
    lines = [f"<flame {_attributes(head)}>", *(f"  {line}" for line in body), "</flame>"]
    return "\n".join(["<flames>", *lines, "</flames>", ""])


def _palette(colors: Any, alphas: Any) -> list[str]:
    if (alphas < 1).any():  # only in this form does an alpha scale its color too
        rows = enumerate(np.column_stack([colors, 255 * alphas]).round(6))
        return [f"<color {_attributes({'index': k, 'rgba': row})}/>" for k, row in rows]
    digits, step = np.asarray(colors, np.uint8).tobytes().hex().upper(), 6 * _COLORS_IN_A_LINE
    lines = (f"  {digits[start : start + step]}" for start in range(0, len(digits), step))
    return [f'<palette count="{len(colors)}" format="RGB">', *lines, "</palette>"]


def _camera(
    scene: Scene, transforms: list[Transform], finals: list[Transform]
) -> tuple[dict[str, object], list[Transform], list[Transform]]:
    """flam3's camera only turns, with y down. The transforms take over any mirror or skew."""
    frame = scene.view.frame(scene.image.size)
    stretch = math.sqrt(abs(np.linalg.det(frame.shape)))
    center, to_picture = frame.origin, _FLIP_Y @ np.linalg.inv(frame.shape / stretch)
    eye = scene.view.camera() if scene.system.in_space else None
    center = center - eye.axes[:2] @ eye.pivot if eye else center
    applied = [final for final in finals if final.opacity]
    last = applied[-1] if applied else Transform(color_speed=0)
    if _is_turn(to_picture):
        pass
    elif not eye and (last.opacity >= 1 and not last.maps_z):
        finals = [*applied[:-1], replace(last, post=_after(to_picture, last.post))]
        center, to_picture = to_picture @ center, np.eye(2)
    elif _is_turn(to_picture @ _FLIP_X):
        transforms, finals = list(map(mirrored, transforms)), list(map(mirrored, finals))
        eye = eye and eye.mirrored()
        center, to_picture = _FLIP_X @ center, to_picture @ _FLIP_X
    else:
        raise InputError(
            "a flame file cannot hold a skewed view in space, or with a final transform of partial "
            "opacity; change one, or save a scene file"
        )
    camera = {
        "size": frame.size,
        "center": center.tolist(),
        "scale": 1 / (float(frame.pixel) * stretch),
        "rotate": math.degrees(math.atan2(to_picture[1, 0], to_picture[0, 0])),
        **(attributes_of(eye, scene.view) if eye else {}),
    }
    return dict(camera), transforms, finals


def _is_turn(matrix: Any) -> bool:
    (a, b), (c, d) = matrix
    return bool(abs(a - d) + abs(b + c) < 1e-9)


def _after(matrix: Any, affine: Sequence[float]) -> tuple[float, ...]:
    linear, shift = matrix @ np.reshape(affine[:4], (2, 2)), matrix @ affine[4:]
    return (*linear.ravel().tolist(), *shift.tolist())


def _xform(transform: Transform, usual: Mapping[str, object]) -> dict[str, object]:
    xaos = {"chaos": transform.xaos} if transform.xaos else {}
    return {"weight": transform.weight, **_shared(transform, usual), **xaos}


def _dialect(transform: Transform) -> dict[str, object]:
    return {"dialect": transform.dialect, "preserve_z": int(transform.preserve_z)}


def _shared(transform: Transform, usual: Mapping[str, object]) -> dict[str, object]:
    optional = {"post": "post", **DEPTH_MAPS}
    maps = {name: getattr(transform, key) for key, name in optional.items()}
    return {
        "color": transform.color,
        "symmetry": 1 - 2 * transform.color_speed,  # all that Apophysis reads
        "color_speed": transform.color_speed,
        **written_variations(transform),
        **({"var_color": transform.direct_color} if transform.direct_color != 1 else {}),
        **{key: own for key, own in _dialect(transform).items() if own != usual[key]},
        "coefs": swapped(transform.map),
        **{name: swapped(affine) for name, affine in maps.items() if affine != IDENTITY},
        "opacity": transform.opacity,
        "animate": int(transform.turns),
    }


def _attributes(values: Mapping[str, object]) -> str:
    return " ".join(f'{key}="{_text(value)}"' for key, value in values.items())


def _text(value: Any) -> str:
    if isinstance(value, str):
        return escape(value)
    if isinstance(value, Iterable):
        return " ".join(map(_text, value))
    # flam3 refuses a number that underflows.
    return f"{value:.15g}" if abs(value) > 1e-300 else "0"
