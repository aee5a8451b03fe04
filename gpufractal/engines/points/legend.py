"""The color keys of clouds."""

from __future__ import annotations

import numpy as np

from gpufractal.color.legend import ColorKey, Quantity, palette_key, shaded, tint_key
from gpufractal.engines.points.sums import TOP_PAYLOAD
from gpufractal.engines.points.tone import toning_of
from gpufractal.engines.points.tubes import are_tubes
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.dynamics import Trail
from gpufractal.systems.points.cloud import PointSystem
from gpufractal.systems.tints import Tints

_TINTED_LEVEL = 0.8  # a key shows tints as they are in a dense part


def cloud_keys(device: Device, scene: Scene) -> list[ColorKey]:
    color = scene.color
    if are_tubes(scene):
        return [palette_key(device, scene, _tints(scene))] * (color.by != "density")
    if AUTO in (color.levels, color.dot):  # the draft of a layer
        return []
    defines = {
        "SPREAD": False,
        "CORE": False,
        "HAS_PAYLOAD": True,
        "CARRIED": False,
        "MADE_UP": True,
    }
    shading = toning_of(
        scene, defines, {"density_gain": 1, "depth_cue": 0, "dotted_corner": (0, 0)}
    )

    def shade(densities: Array, *payloads: Array) -> DeviceImage:
        shares = (
            densities * share * TOP_PAYLOAD for share in (*payloads, np.zeros(1), np.zeros(1))[:3]
        )
        parts = np.broadcast_arrays(densities, *shares)
        sums = np.stack(parts, axis=-1).astype(np.float32)
        return shaded(device, shading, {"made_up": sums}, parts[0])

    if color.by == "density":
        scale = shading.scale
        quantity = Quantity("density", scale.value_at, (scale.low > 0, True))
        return [ColorKey(lambda _, densities: shade(densities, 0 * densities), quantity)]
    dense = np.maximum(shading.scale.value_at(np.array(_TINTED_LEVEL**color.gamma)), 1e-9)
    if color.by == "limits":  # the lowest is at the tint 0, and in both payloads
        return [tint_key(_tints(scene), lambda tints: shade(dense, tints < 0.75, tints < 0.25))]
    return [tint_key(_tints(scene), lambda tints: shade(dense, tints))]


def _tints(scene: Scene) -> Tints:
    system, by = scene.system, scene.color.by
    if by in ("speed", "height"):
        title = system.axis_names()[-1] if by == "height" else by
        return Tints(title, ends=settled(scene.color.range), goes_on=True)
    if (
        by == "age"
        and isinstance(system, PointSystem)
        and isinstance(trail := system.cloud(by), Trail)
    ):
        steps = trail.skip, trail.skip - (-settled(scene.image.points) // len(trail.starts))
        first, last = (step * trail.time_step for step in steps)
        return Tints("step" if trail.time_step == 1 else "t", ends=(first, last))
    return system.tints(by, scene.image.seed)
