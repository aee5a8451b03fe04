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

from gpufractal.engines.pacing import shade_paced
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.pixels.samples import MOST_LANES, Samples
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.scene.camera import Camera
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled

_CELLS = 1400**2
_RAY_COST = 20_000  # additions
_FLATTEST_RAY = 0.15


def sun(scene: Scene) -> Array:
    """Return the direction of the light, which keeps its place in the picture as the eye turns."""
    turn = scene.view.turn if isinstance(scene.view.turn, float) else 0.0
    angle, height = map(math.radians, (scene.color.light_angle + turn, scene.color.light_elevation))
    level = math.cos(height)
    return np.array([level * math.cos(angle), level * math.sin(angle), math.sin(height)])


@dataclass(frozen=True, eq=False)
class Landscape:
    task: Task
    heights: DeviceImage
    uniforms: dict[str, Any]

    def ground(self, samples: Samples) -> Work[DeviceImage]:
        """Return the offset in the plane that each of these samples shows, and its sunlight."""
        size = (-(-samples.size[0] // MOST_LANES) * MOST_LANES, samples.size[1])
        ground = self.task.device.image(size, 4, np.float32, roomy=not samples.is_grid)
        yield from shade_paced(
            self.task,
            Shader.of("pixels/relief.frag", {"LISTED": not samples.is_grid}),
            {**self.uniforms, **samples.uniforms},
            {**samples.inputs, "heights": self.heights},
            [ground],
            _RAY_COST,
        )
        return ground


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
    kept = memory.recall(task.subject, part) if memory else None
    if kept is None:
        fields = yield from replace(sampler, frame=grid).fields(Samples.grid(grid))
        kept = {"heights": task.device.image((columns - 1, rows - 1), 4, np.float32, roomy=True)}
        defines = {"LANES": sampler.lanes, "SMOOTH": "fraction" in fields}
        shape = {"size": grid.size, "depth": depth, "limit": sampler.limit}
        task.device.shade(
            Shader.of("pixels/heights.frag", defines), shape, fields, [kept["heights"]]
        )
        if memory:
            memory.keep(task.subject, part, kept)
    counts = np.array([columns - 1, rows - 1])
    uniforms = {
        "reach": counts * cell / 2,
        "cells": counts,
        "axes": axes,
        "convergence": convergence,
        "depth": depth,
        "sun": sun(task.scene),
    }
    return Landscape(task, kept["heights"], uniforms)
