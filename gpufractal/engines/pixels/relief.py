"""Escape times as a landscape: see `shaders/pixels/relief.frag`.

The landscape only decides which point of the plane a sample shows. That point is then computed
like any other, so colors and slopes keep their full detail.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from gpufractal.color.shading import in_rows
from gpufractal.engines.pixels.family import smooth
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.programs import Shader
from gpufractal.scene.camera import Camera
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled

_CELLS = 1400**2
_RAYS_AT_ONCE = 2**18
_RAY_ROW = 512
_SUN_HEIGHT = math.radians(42)
_FLATTEST_RAY = 0.15


def sun(scene: Scene) -> Array:
    """Return the direction of the light, which keeps its place in the picture as the eye turns."""
    turn = scene.view.turn if isinstance(scene.view.turn, float) else 0.0
    angle, level = math.radians(scene.color.light_angle + turn), math.cos(_SUN_HEIGHT)
    return np.array([level * math.cos(angle), level * math.sin(angle), math.sin(_SUN_HEIGHT)])


@dataclass(frozen=True, eq=False)
class Landscape:
    task: Task
    heights: Array
    uniforms: dict[str, Any]

    def ground(self, x: Array, y: Array) -> Work[tuple[Array, Array, Array]]:
        """Return the offsets in the plane that these offsets in the picture show, and their sun."""
        parts = []
        for start in range(0, len(x), _RAYS_AT_ONCE):
            count = min(_RAYS_AT_ONCE, len(x) - start)
            rows = -(-count // _RAY_ROW)
            inputs = {
                name: in_rows(offsets[start : start + count], rows, _RAY_ROW)
                for name, offsets in (("offsets_x", x), ("offsets_y", y))
            }
            output = np.empty((rows, _RAY_ROW, 4), np.float32)
            shader = Shader.of("pixels/relief.frag")
            self.task.device.draw(
                shader, self.uniforms, {**inputs, "heights": self.heights}, [output]
            )
            parts.append(output.reshape(-1, 4)[:count])
            yield (start + count) / len(x)
        ground = np.ascontiguousarray(np.concatenate(parts).T)
        return ground[0], ground[1], ground[2]


def _widened(mask: Array) -> Array:
    padded = np.pad(mask, 1)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return np.asarray(rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:])


def landscape(task: Task, sampler: Sampler, relief: float) -> Work[Landscape]:
    view, frame = task.scene.view, sampler.frame
    half, depth = np.array(frame.size) / 2, relief * frame.size[1]
    axes = Camera(settled(view.turn), settled(view.tilt), 0, (0, 0, 0), 1).axes
    convergence = settled(view.perspective) / float(np.hypot(*half))
    corners = (half * [[1, 1], [1, -1], [-1, 1], [-1, -1]]) @ axes[:2]
    rays = corners * convergence - axes[2]
    if rays[:, 2].max() > -_FLATTEST_RAY:
        raise view.fault("tilt", "a relief must be seen from above; lower it, or view.perspective")
    ends = [corners - rays * ((corners[:, 2:] + drop) / rays[:, 2:]) for drop in (0, depth)]
    reach = np.abs(np.array(ends)[..., :2]).max(axis=(0, 1))
    cell = max(1.0, math.sqrt(4 * reach.prod() / _CELLS), 2 * reach.max() / 4096)
    columns, rows = (int(side) + 2 for side in np.ceil(2 * reach / cell))
    grid = replace(frame, pixel=frame.pixel * Decimal(cell), size=(columns, rows))
    part, memory = ("landscape", sampler.limit, *sampler.kernel.outputs), task.memory
    fields = dict(memory.recall(task.subject, part) or {}) if memory else {}
    if not fields:
        fields = yield from replace(sampler, frame=grid).grid(0, rows)
        if memory:
            memory.keep(task.subject, part, fields)
    with np.errstate(invalid="ignore"):
        steps = smooth(fields) if "fraction" in fields else fields["iterations"]
    # The lake's bed is a cell wider than the lake, or the water would climb the cliffs.
    bed = _widened(fields["iterations"] < 0)
    heights = -depth * np.where(bed, 1, steps / sampler.limit)[::-1].astype(np.float32)
    cells = np.stack(
        [heights[:-1, :-1], heights[:-1, 1:], heights[1:, :-1], heights[1:, 1:]], axis=2
    )
    counts = np.array([columns - 1, rows - 1])
    uniforms = {
        "reach": counts * cell / 2,
        "cells": counts,
        "axes": axes,
        "convergence": convergence,
        "depth": depth,
        "sun": sun(task.scene),
    }
    return Landscape(task, cells.astype(np.float32), uniforms)
