"""From points in the plane to columns and rows of pixels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.scene.view import Frame


@dataclass(frozen=True, eq=False)
class Projection:
    """See `shaders/points/project.glsl`."""

    pivot: Array
    matrix: Array
    outruns_float: bool

    @classmethod
    def of(cls, frame: Frame) -> Projection:
        pivot = frame.origin.astype(np.float32)
        matrix = np.eye(4)
        pixel = max(float(frame.pixel), 1e-300)
        matrix[:2, :2] = np.linalg.inv(frame.shape) * [[1], [-1]] / pixel
        matrix[:2, 3] = np.array(frame.size) / 2 - matrix[:2, :2] @ frame.remainder(pivot)
        blurred = np.hypot(*frame.basis).min() < 2.0**-22 * np.abs(frame.origin).max()
        return cls(np.append(pivot, 0.0), matrix, bool(blurred))

    @property
    def uniforms(self) -> dict[str, Any]:
        return {"pivot": self.pivot, "projection": self.matrix.T}
