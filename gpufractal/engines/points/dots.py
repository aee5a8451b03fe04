"""Spreading each pixel's points over a disc, so that sparse clouds and thin lines can be seen."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufractal.engines.pacing import shade_paced
from gpufractal.engines.points.sums import Band, Sums
from gpufractal.engines.task import Task, Work, portion
from gpufractal.gpu.device import Inputs
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader

_MOST_REACH_BY_WIDTH = 2**15  # beyond it, in posters, a soft rim is not worth its time
_MOST_UNROLLED = 2
_SMALLEST_SQUARE, _LARGEST_SQUARE = 8, 128
_FETCH = 30  # additions that take as long


@dataclass(frozen=True, eq=False)
class Dotted:
    """What a shader that includes `points/dots/dotted.glsl` takes to see an area of a picture."""

    area: Area
    defines: dict[str, int]
    uniforms: dict[str, Any]
    inputs: Inputs


def reach_of(radius: float) -> int:
    """Return how many pixels away a dot of this radius still shows."""
    return max(0, math.ceil(radius - 0.5))


def dots_of(task: Task, sums: Sums, area: Area, radius: float) -> Work[Dotted]:
    """Make each count a disc, in an area of the picture whose rows lie in the band."""
    band, reach = sums.band, reach_of(radius)
    cells = (area[0], area[1] - band.top, *area[2:])
    if not reach:
        uniforms = {**sums.uniforms, "dotted_corner": cells[:2]}
        return Dotted(area, {**sums.defines, "SPREAD": 0}, uniforms, sums.inputs)
    wider = _grown(cells, 1, band)
    hard = reach > _MOST_UNROLLED and reach * band.width > _MOST_REACH_BY_WIDTH
    image = yield from (_hard if hard else _soft)(task, sums, wider, radius)
    uniforms = {"dotted_corner": np.subtract(cells, wider)[:2], "dotted_size": image.size}
    return Dotted(area, {"CARRIED": 0, "SPREAD": 1}, uniforms, {"dotted": image})


def _grown(cells: Area, margin: int, band: Band) -> Area:
    left, top, width, height = cells
    right, bottom = min(left + width + margin, band.width), min(top + height + margin, band.rows)
    left, top = max(left - margin, 0), max(top - margin, 0)
    return left, top, right - left, bottom - top


def _soft(task: Task, sums: Sums, cells: Area, radius: float) -> Work[DeviceImage]:
    reach = reach_of(radius)
    steps = np.arange(-reach, reach + 1)
    squares = np.add.outer(steps**2, steps**2)
    disc = np.clip(radius + 0.5 - np.sqrt(squares), 0, 1)
    unrolled = int(squares[disc > 0].max()) if reach <= _MOST_UNROLLED else 0
    uniforms, inputs = ({}, {}) if unrolled else _occupied(task, sums, cells, reach)
    uniforms |= {"reach": reach, "radius": radius, "inverse_area": 1 / disc.sum()}
    shader = Shader.of("points/dots/soft.frag", {**sums.defines, "FARTHEST": unrolled})
    return (yield from _gathered(task, sums, shader, cells, uniforms, inputs, disc.size))


def _hard(task: Task, sums: Sums, cells: Area, radius: float) -> Work[DeviceImage]:
    reach = int(radius)
    halves = np.sqrt(radius**2 - np.arange(reach + 1) ** 2).astype(np.int32)
    area, stretch = 2 * int((2 * halves + 1).sum()) - (2 * reach + 1), 2 * reach + 1
    source = _grown(cells, reach + 1, sums.band)
    uniforms, inputs = _occupied(task, sums, source, stretch)
    uniforms |= {"reach": reach, "stretch": stretch, "inverse_area": 1 / area}
    shaders = [Shader.of(f"points/dots/{name}.frag", sums.defines) for name in ("totals", "hard")]
    work = _gathered(task, sums, shaders[0], source, uniforms, inputs, stretch)
    inputs |= {"totals": (yield from portion(work, 0, 0.3)), "halves": halves[None]}
    uniforms["totals_corner"] = source[:2]
    work = _gathered(task, sums, shaders[1], cells, uniforms, inputs, 4 * stretch)
    return (yield from portion(work, 0.3, 1))


def _occupied(
    task: Task, sums: Sums, cells: Area, reach: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the uniforms and inputs that tell which cells within `reach` of these are empty."""
    square = min(max(1 << (2 * reach - 1).bit_length(), _SMALLEST_SQUARE), _LARGEST_SQUARE)
    left, top, width, height = _grown(cells, reach, sums.band)
    first = (left // square, top // square)
    last = ((left + width - 1) // square, (top + height - 1) // square)
    size = (last[0] - first[0] + 1, last[1] - first[1] + 1)
    image = task.device.image(size, 1, np.uint8, roomy=True)
    uniforms = {**sums.uniforms, "first_square": first, "last_square": last}
    uniforms["square_bits"] = square.bit_length() - 1
    shader = Shader.of("points/dots/occupied.frag", sums.defines)
    task.device.shade(shader, uniforms, sums.inputs, [image])
    return uniforms, {"occupied": image}


def _gathered(
    task: Task,
    sums: Sums,
    shader: Shader,
    cells: Area,
    uniforms: dict[str, Any],
    inputs: Inputs,
    fetches: int,
) -> Work[DeviceImage]:
    image = task.device.image(cells[2:], sums.band.components, np.float32, roomy=True)
    uniforms, inputs = {**sums.uniforms, **uniforms, "corner": cells[:2]}, {**sums.inputs, **inputs}

    yield from shade_paced(task, shader, uniforms, inputs, [image], _FETCH * fetches)
    return image
