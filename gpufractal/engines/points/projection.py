"""From points in the plane to columns and rows of pixels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufractal.engines.task import Array, Task
from gpufractal.scene.view import Frame


@dataclass(frozen=True, eq=False)
class Projection:
    """See `shaders/points/project.glsl`."""

    pivot: Array
    matrix: Array
    frame: Frame

    @classmethod
    def of(cls, frame: Frame) -> Projection:
        pivot = frame.origin.astype(np.float32)
        matrix = np.eye(4)
        pixel = max(float(frame.pixel), 1e-300)
        matrix[:2, :2] = np.linalg.inv(frame.shape) * [[1], [-1]] / pixel
        matrix[:2, 3] = np.array(frame.size) / 2 - matrix[:2, :2] @ frame.remainder(pivot)
        return cls(np.append(pivot, 0.0), matrix, frame)

    def check_float(self, task: Task) -> None:
        """Warn if points that are held in floats cannot resolve a pixel."""
        if np.hypot(*self.frame.basis).min() < 2.0**-22 * np.abs(self.frame.origin).max():
            task.caution("the view is finer than float precision resolves; widen view.span")

    @property
    def plane_map(self) -> Array:
        """The affine map from the plane to pixels."""
        linear = self.matrix[:2, :2]
        return np.column_stack([linear, self.matrix[:2, 3] - linear @ self.pivot[:2]])

    @property
    def uniforms(self) -> dict[str, Any]:
        return {"pivot": self.pivot, "projection": self.matrix.T}
