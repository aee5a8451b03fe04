"""Adding up the colors of a flame's points in a band of cells."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from gpufractal.color.palettes import palette_alphas, palette_bytes
from gpufractal.color.shading import palette_of
from gpufractal.engines.points.choice import accumulator_for
from gpufractal.engines.points.engine import settle_points
from gpufractal.engines.points.flame.camera import with_camera
from gpufractal.engines.points.flame.lives import play
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.sums import TOP_PAYLOAD, Band, Sums
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from gpufractal.scene.settings import Color
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO
from gpufractal.systems.points.flame.system import Flame

_FEW_VOID = 0.02
_MANY_POINTS = 6e7
_STRETCH, _CENSUS_ROW = 1024, 64


@dataclass(frozen=True)
class Counted:
    sums: Sums
    steps: int  # void ones included
    lit: bool  # whether a point has been seen in the band

    @property
    def nbytes(self) -> int:
        return self.sums.nbytes


class Counter:
    """Adds up a flame's points in some rows. An extra row counts the steps that show no point."""

    def __init__(self, task: Task, flame: Flame, frame: Frame, top: int, bottom: int) -> None:
        self._task, self._projection = task, Projection.of(frame)
        rule, size = with_camera(flame.cloud(), flame, task.scene.view), flame.palette_size
        tables = {**rule.tables, "colors": _color_table(task.scene.color, size)}
        is_long_run = not task.for_gpu and settle_points(task) >= _MANY_POINTS
        defines = {**rule.defines, "COLORS": size}
        self._rule = replace(rule, tables=tables, defines=defines, is_long_run=is_long_run)
        self._accumulator = accumulator_for(task, Band(frame.size[0], top, bottom - top + 1, 4))
        self._steps = 0
        self._sums: Sums | None = None
        self._lit = False

    def count(self) -> Work[None]:
        """Play the scene's points, and then as many more as make up for the void steps."""
        task, points = self._task, settle_points(self._task)
        yield from self._play(points, series=0)
        void_steps, self._lit = _census(task.device, self.so_far().sums)
        if _FEW_VOID < (void := void_steps / max(task.revealed(points), 1)) < 1:
            for _ in self._play(max(round(points * void / (1 - min(void, 0.8))), 1), series=1):
                yield 1
            self._lit = self._lit or _census(task.device, self.so_far().sums)[1]

    def _play(self, points: int, series: int) -> Work[None]:
        earlier = self._steps
        for share in play(
            self._task, self._rule, self._projection, points, self._accumulator, series
        ):
            self._steps, self._sums = earlier + round(share * points), None
            yield share

    def so_far(self) -> Counted:
        self._sums = self._sums or self._accumulator.sums()
        return Counted(self._sums, self._steps, self._lit)

    def read(self) -> Array:
        """Return rows x columns x red, green, blue and weight, as whole numbers."""
        return self._accumulator.read()[:-1]


def _census(device: Device, sums: Sums) -> tuple[float, bool]:
    """Return the count of void steps, and whether any point has fallen in the band."""
    rows = -(-sums.band.bins // (_STRETCH * _CENSUS_ROW))
    target = device.image((_CENSUS_ROW, rows), 2, np.float32)
    shader = Shader.of("points/flame/census.frag", {**sums.defines, "STRETCH": _STRETCH})
    device.shade(shader, {**sums.uniforms, "columns": _CENSUS_ROW}, sums.inputs, [target])
    findings = device.read(target)
    return float(findings[0, 0, 0]), bool(findings[..., 1].any())


@lru_cache(maxsize=8)
def _color_table(color: Color, size: int) -> Array:
    """As in flam3, an entry's alpha scales all that its points add, their weight included."""
    colors, alphas = flame_colors(color, size)
    table = np.column_stack([colors, np.full(size, TOP_PAYLOAD)]) * alphas[:, None]
    return np.asarray(table.round()[None], np.float32)


def flame_colors(color: Color, size: int) -> tuple[Array, Array]:
    """Return the colors that a flame's points take, from 0 to 255, and their alphas, up to 1."""
    if color.palette == AUTO:  # raw fields come without a look
        color = replace(color, palette=str(Flame.color_defaults["palette"]))
    palette_of(color)  # which names a fault
    places = np.linspace(0, 1, size) * color.cycles + color.offset
    return palette_bytes(color.palette, places), palette_alphas(color.palette, places)
