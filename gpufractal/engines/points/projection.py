"""From points in the plane or in space to pixels and payloads, for shaders and for the host."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpufractal.engines.points.schedule import round_key
from gpufractal.engines.task import Array, Task
from gpufractal.formula.arithmetic import split
from gpufractal.scene.camera import Camera
from gpufractal.scene.view import Frame

FINEST_PIXEL = 1e-150
_WIDEST_BLUR = 4  # apertures; near the eye a thin lens has no bound


@dataclass(frozen=True)
class ThinLens:
    """See `shaders/points/lens.glsl`."""

    blur: float  # the radius in pixels, one radius of the system from the focus
    focus: float
    perspective: float
    seed: int

    @property
    def uniforms(self) -> dict[str, Any]:
        gain = self.blur / (1 + self.perspective * self.focus)
        shape = (gain, self.focus, self.perspective, _WIDEST_BLUR * self.blur)
        return {"lens": shape, "lens_key": round_key(self.seed, 0)[0]}


@dataclass(frozen=True, eq=False)
class Projection:
    """See `shaders/points/project.glsl`."""

    frame: Frame
    pivot: Array
    matrix: Array
    tint_range: tuple[float, float] = (0.0, 1.0)
    by_height: bool = False  # whether a point's last coordinate takes the place of its tint
    lens: ThinLens | None = None

    @classmethod
    def of(cls, frame: Frame, camera: Camera | None = None, seed: int = 0) -> Projection:
        pivot = frame.origin.astype(np.float32)
        matrix = np.eye(4)
        pixel = max(float(frame.pixel), FINEST_PIXEL)
        matrix[:2, :2] = np.linalg.inv(frame.shape) * [[1], [-1]] / pixel
        matrix[:2, 3] = np.array(frame.size) / 2
        if camera is None:
            matrix[:2, 3] -= matrix[:2, :2] @ frame.remainder(pivot)
            return cls(frame, np.append(pivot, 0.0), matrix)
        matrix[:2, 3] -= matrix[:2, :2] @ frame.origin
        blur = camera.aperture * frame.size[0] / 2000
        lens = ThinLens(blur, camera.focus, camera.perspective, seed) if blur else None
        return cls(frame, np.array(camera.pivot), matrix @ camera.matrix, lens=lens)

    @property
    def scatter(self) -> float:
        """The most pixels that the lens moves a point."""
        return _WIDEST_BLUR * self.lens.blur if self.lens else 0.0

    def check_rounding(self, task: Task, rounding: float = 2.0**-22) -> None:
        """Warn if points that have this relative error cannot resolve a pixel."""
        size = max(np.abs(self.frame.origin).max(), 1e-30)
        if np.hypot(*self.frame.basis).min() < rounding * size:
            task.caution(
                "the view is finer than the precision of these points resolves, so the picture "
                "shows a false grid; widen view.span"
            )

    @property
    def plane_map(self) -> Array:
        """The affine map from the plane to pixels."""
        linear = self.matrix[:2, :2]
        return np.column_stack([linear, self.matrix[:2, 3] - linear @ self.pivot[:2]])

    @property
    def uniforms(self) -> dict[str, Any]:
        low, high = self.tint_range
        source = (0, 1) if self.by_height else (1, 0)
        tint_map = np.array([*source, -low]) / (high - low)
        lens = self.lens.uniforms if self.lens else {}
        return {"pivot": self.pivot, "projection": self.matrix.T, "tint_map": tint_map, **lens}

    @property
    def view_uniforms(self) -> dict[str, Any]:
        """For `shaders/points/trails/view.glsl`."""
        linear = self.matrix[:2, :3]
        rows = np.column_stack([linear, self.matrix[:2, 3] - linear @ self.pivot])
        return {"view_pivot": self.pivot, "view_columns": self.matrix.T, "view_rows": split(rows)}

    @property
    def fine_uniforms(self) -> dict[str, Any]:
        """For a rule that projects for itself."""
        as_given = replace(self, pivot=np.zeros(3), matrix=np.eye(4), by_height=False)
        return {**as_given.uniforms, **self.view_uniforms}

    def places(self, points: Array) -> tuple[Array, Array]:
        """Return columns and rows (N x 2), and nearness. Points behind the eye get NaN."""
        size = points.shape[1]
        with np.errstate(all="ignore"):
            seen = self.matrix[:, :size] @ (points - self.pivot[:size]).T + self.matrix[:, 3:]
            if size == 2:
                return seen[:2].T, np.ones(len(points))
            return (seen[:2] / np.where(seen[3] > 0, seen[3], np.nan)).T, seen[2]
