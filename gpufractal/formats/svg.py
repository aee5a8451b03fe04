"""SVG files. Lines that follow on are joined into one path, so a pen stays down along them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape, unescape
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError

_OPENING = '<metadata id="gpufractal">'
_SAME_POINT = 1e-4  # pixels


class Strokes(NamedTuple):
    ends: NDArray[np.complex128]  # lines x 2, in pixels
    color: str
    width: float


class Fills(NamedTuple):
    corners: list[NDArray[np.complex128]]  # each polygons x corners
    color: str


def write_svg(
    stream: BinaryIO,
    size: tuple[int, int],
    background: str | None,
    layers: Iterable[Strokes | Fills],
    scene_text: str,
    *,
    square: bool = False,
    parity: bool = False,
) -> None:
    def put(text: str) -> None:
        stream.write(text.encode() + b"\n")

    width, height = size
    area = f'width="{width}" height="{height}"'
    put(f'<svg xmlns="http://www.w3.org/2000/svg" {area} viewBox="0 0 {width} {height}">')
    # XML cannot hold these two even when escaped, and TOML has its own spelling for them.
    scene_text = scene_text.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
    put(f"{_OPENING}{escape(scene_text, quote=False)}</metadata>")
    if background is not None:
        put(f'<rect {area} fill="{background}"/>')
    cap, join = ("square", "miter") if square else ("round", "round")
    rule = "evenodd" if parity else "nonzero"
    put(f'<g fill="none" fill-rule="{rule}" stroke-linecap="{cap}" stroke-linejoin="{join}">')
    for layer in layers:
        if isinstance(layer, Fills):
            rings = (ring for polygons in layer.corners for ring in _one_way(polygons))
            put(f'<path fill="{layer.color}" d="{"".join(_data(ring) + "Z" for ring in rings)}"/>')
        else:
            put(f'<g stroke="{layer.color}" stroke-width="{layer.width:.3g}">')
            for run in _runs(layer.ends):
                put(f'<path d="{_data(run)}"/>')
            put("</g>")
    put("</g>\n</svg>")


def _one_way(polygons: NDArray[np.complex128]) -> Any:
    """Give all polygons one sense of turning, or overlapping ones would cancel."""
    areas = (polygons.conj() * np.roll(polygons, -1, axis=1)).imag.sum(axis=1, keepdims=True)
    return np.where(areas < 0, polygons[:, ::-1], polygons)


def _runs(ends: NDArray[np.complex128]) -> Iterable[NDArray[np.complex128]]:
    breaks = np.flatnonzero(np.abs(ends[1:, 0] - ends[:-1, 1]) > _SAME_POINT) + 1
    return (np.append(run[0, 0], run[:, 1]) for run in np.split(ends, breaks))


def _data(points: NDArray[np.complex128]) -> str:
    numbers = np.round(np.ascontiguousarray(points).view(np.float64), 3) + 0.0
    return "M" + " ".join(f"{number:.8g}" for number in numbers.tolist())


def svg_scene(text: str) -> str | None:
    """Return the scene that an SVG file carries; None for text of any other type."""
    if not re.match(r"\s*<(svg|\?xml|!)", text):
        return None
    scene, closed, _ = text.partition(_OPENING)[2].partition("</metadata>")
    if not closed:
        raise InputError("this SVG file carries no scene; only those that gpufractal saved do")
    return unescape(scene)
