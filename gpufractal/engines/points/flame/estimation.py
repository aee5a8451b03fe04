"""Density estimation on the device: see `shaders/points/flame/discs.glsl`."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from gpufractal.engines.pacing import shade_paced
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.systems.points.flame.filters import Estimator

_BLOCK, _RANKS = 4, 15
_DISC_COST = 60  # additions, for a column of a block


@lru_cache(maxsize=8)
def kernel_table(estimator: Estimator) -> Array:
    """Return the `kernels` of `light.frag`."""
    radii, middles = estimator.kernels()
    return np.stack([radii**-2, middles], axis=1)[None].astype(np.float32)


def spread(task: Task, lights: DeviceImage, falloffs: DeviceImage, reach: int) -> Work[None]:
    """Overwrite the lights, from the top left, with what the cells `reach` within them gather."""
    device, (columns, rows) = task.device, lights.size
    size = (columns - 2 * reach, rows - 2 * reach)
    blocks = (-(-size[0] // _BLOCK), -(-size[1] // _BLOCK))
    defines = {"WORDS": (words := -(-(2 * reach + _BLOCK) // 32))}
    uniforms = {
        "reach": reach,
        "ranks_in_row": min(1, (_RANKS - 1) / reach),
        "columns": columns,
        "rows": rows,
    }
    heights = device.image((blocks[0] * words, rows), 4, np.uint32)
    spans = device.image(blocks, 2, np.int32)
    parts = [device.image((size[0], blocks[1]), 4, np.float32) for _ in range(_BLOCK)]
    inputs = {"lights": lights, "falloffs": falloffs}
    device.shade(Shader.of("points/flame/heights.frag", defines), uniforms, inputs, [heights])
    inputs["heights"] = heights
    device.shade(Shader.of("points/flame/spans.frag", defines), uniforms, inputs, [spans])
    inputs["spans"] = spans
    shader, discs = Shader.of("points/flame/spread.frag", defines), (2 * reach + _BLOCK) ** 2
    yield from shade_paced(task, shader, uniforms, inputs, parts, _DISC_COST * discs)
    inputs = {f"row{index}": part for index, part in enumerate(parts)}
    device.shade(Shader.of("points/flame/merge.frag"), {}, inputs, [lights], (0, 0, *size))
