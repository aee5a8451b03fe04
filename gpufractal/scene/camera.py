"""From space to the plane that a view looks at. z is up."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.arithmetic import Arithmetic

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Camera:
    """With no turn, tilt or perspective, a point appears at its x and y."""

    turn: float
    tilt: float
    perspective: float  # `radius` over the distance of the eye
    pivot: tuple[float, float, float]
    radius: float
    aperture: float = 0.0  # thousandths of the picture's width
    focus: float = 0.0  # radii behind the pivot

    @property
    def axes(self) -> Array:
        """Rows: rightward, upward, and toward the eye."""
        (cos, sin), (level, steep) = (Arithmetic().cos_sin(a) for a in (self.turn, self.tilt))
        ahead, up = np.array([-sin, cos, 0]), np.array([0, 0, 1.0])
        return np.array([[cos, sin, 0], level * ahead + steep * up, level * up - steep * ahead])

    @property
    def matrix(self) -> Array:
        """Takes (point - pivot, 1) to (x w, y w, nearness from 0 to 1, w)."""
        axes = self.axes
        divisor = np.append(-self.perspective / self.radius * axes[2], 1)
        plane = np.pad(axes[:2], ((0, 0), (0, 1))) + np.outer(axes[:2] @ self.pivot, divisor)
        return np.vstack([plane, np.append(axes[2] / (2 * self.radius), 0.5), divisor])

    def mirrored(self) -> Camera:
        """Return the camera for a system that is mirrored in x; its picture is mirrored too."""
        x, y, z = self.pivot
        return replace(self, turn=-self.turn, pivot=(-x, y, z))

    def project(self, points: Array) -> Array:
        """Return where points (N x 3) appear in the plane."""
        seen = (points - self.pivot) @ self.matrix[:, :3].T + self.matrix[:, 3]
        return np.asarray(seen[:, :2] / seen[:, 3:])
