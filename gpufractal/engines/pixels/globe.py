"""The light on the Riemann sphere, and its limb: see `shaders/ink/globe.frag`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufractal.color.shading import encoding_uniforms, numbering
from gpufractal.engines.task import Array, Task
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.camera import Camera
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import settled
from gpufractal.systems.pixels.globe import globe_numbers

_SHADER = Shader.of("ink/globe.frag")
_MARGIN = 1.5  # pixels beyond the limb that take its color, so that it has no fringe


def turning_of(scene: Scene) -> dict[str, complex]:
    """Return the named numbers that turn a scene's globe, if it has one."""
    view = scene.view
    return globe_numbers(settled(view.turn), settled(view.tilt)) if scene.system.is_globe else {}


def sampled_radius(scene: Scene) -> float:
    """Return how far from the globe's middle samples are worth computing."""
    return 1 + _MARGIN * float(np.hypot(*scene.view.frame(scene.image.size).basis).max())


def on_near_side(points: Array, scene: Scene) -> Array:
    """Return where the globe shows points of the plane, leaving out those that it hides."""
    squares = (points**2).sum(axis=1, keepdims=True)
    camera = Camera(settled(scene.view.turn), settled(scene.view.tilt), 0, (0, 0, 0), 1)
    seen = np.hstack([2 * points, 1 - squares]) / (1 + squares) @ camera.axes.T
    return np.asarray(seen[seen[:, 2] > 0, :2])


def cleared_round_globe(fields: Mapping[str, Array], frame: Frame) -> dict[str, Array]:
    """Give the pixels that miss the globe -1, or NaN."""
    width, height = frame.size
    across, up = np.arange(width) + (1 - width) / 2, (height - 1) / 2 - np.arange(height)[:, None]
    x, y = (
        middle + a * across + b * up
        for middle, (a, b) in zip(frame.origin, frame.basis, strict=True)
    )
    missed = x**2 + y**2 > 1
    return {
        name: np.where(
            missed, np.array(-1 if field.dtype.kind == "i" else np.nan, field.dtype), field
        )
        if name not in ("roots", "attractors")
        else field
        for name, field in fields.items()
    }


@dataclass(frozen=True)
class GlobeLight:
    task: Task
    frame: Frame

    def over(self, tile: PictureTile) -> PictureTile:
        scene, device, frame = self.task.scene, self.task.device, self.frame
        angle, height = np.radians([scene.color.light_angle, scene.color.light_elevation])
        level = frame.shape @ (np.cos(angle), np.sin(angle))
        uniforms: dict[str, Any] = {
            **encoding_uniforms(scene),
            "numbering": numbering(tile.left, tile.top, frame.size[0]),
            "to_under": tile.area[:2],
            "to_middle": (tile.left - frame.size[0] / 2, tile.top - frame.size[1] / 2),
            "origin": frame.origin,
            "basis": frame.basis.T,
            "inside_limb": float(1 - frame.center[0] ** 2 - frame.center[1] ** 2),
            "sun": np.array([*level * np.cos(height) / np.hypot(*level), np.sin(height)]),
        }
        image = device.image(tile.size, 4, tile.image.dtype)
        device.shade(_SHADER, uniforms, {"under": tile.image}, [image])
        return PictureTile.of(image, tile.left, tile.top)
