"""From a flame's sums to its pixels: log density, density estimation, filter and tone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gpufractal.color.shading import pixel_type, top_level
from gpufractal.engines.pacing import shade_paced
from gpufractal.engines.points.bands import cut_area
from gpufractal.engines.points.flame.counting import Counted
from gpufractal.engines.points.flame.estimation import kernel_table, spread
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.schema.colors import shares_of
from gpufractal.schema.digits import to_digits
from gpufractal.systems.points.flame.curves import CURVES, Knots, curved
from gpufractal.systems.points.flame.filters import Estimator, filter_weights
from gpufractal.systems.points.flame.system import FLAM3_GAIN, Flame

_PATCH_CELLS, _STREAMED_CELLS, _WIDEST_PATCH = 2**21, 2**20, 4096  # tone-mapped at once
_TONE_COST, _TAP_COST = 200, 20  # additions
_CURVE_LEVELS = 1024


class ToneMapper:
    """Turns a flame's sums into tiles. Its `cells` reach `margin` past the picture, for filters."""

    def __init__(self, task: Task, flame: Flame) -> None:
        self._task, self._flame, scene = task, flame, task.scene
        self.oversample = oversample = flame.oversample
        self._weights = _weight_table(flame.filter_shape, flame.filter, oversample)
        self._estimator = Estimator(
            flame.estimator_radius, flame.estimator_minimum, flame.estimator_curve, oversample
        )
        self._overhang = (self._weights.size - oversample) // 2
        self.margin = max(self._overhang, 0) + self._estimator.reach + self._estimator.neighbors
        frame = scene.view.frame(scene.image.size)
        width, height = (side * oversample + 2 * self.margin for side in frame.size)
        cell = to_digits(28).divide(frame.pixel, oversample)
        self.cells = replace(frame, pixel=cell, size=(width, height))
        # A row of `heights` can be twice as long as one of cells.
        widest = min(_WIDEST_PATCH, task.device.max_side // 2 - 2 * self.margin)
        across = min(scene.image.size[0], max(widest // oversample, 1))
        most = _PATCH_CELLS if task.rows is None else _STREAMED_CELLS
        down = min(max(most // (across * oversample), 4 * self.margin), widest)
        self._patch = across, max(down // oversample, 1)

    def cell_rows(self, top: int, bottom: int) -> tuple[int, int]:
        """Return the rows of cells that these rows of pixels need."""
        return top * self.oversample, bottom * self.oversample + 2 * self.margin

    def places(self, top: int, bottom: int) -> Iterator[Area]:
        """Cut a band into tiles. A picture that is not streamed has as few as can be."""
        width, side = self._task.scene.image.size[0], self._task.device.max_side
        down = side if self._task.rows is None else self._patch[1]
        return cut_area((0, top, width, bottom - top), side, down)

    def tile(self, counted: Counted, place: Area) -> Work[PictureTile]:
        """Return the pixels of `place`. Points that are not yet revealed leave them darker."""
        task, flame, scene = self._task, self._flame, self._task.scene
        image = task.device.image(place[2:], 4, pixel_type(scene))
        taps, oversample = self._weights.size, self.oversample
        curves = tuple(getattr(flame, key) for key in CURVES)
        defines = {"TAPS": taps, "OVERSAMPLE": oversample, "CURVED": any(curves)}
        shader = Shader.of("color/flame.frag", {**defines, "SATURATED": flame.saturation != 1})
        tables = {"weights": task.device.table(self._weights)}
        if any(curves):
            tables["curves"] = task.device.table(_curve_table(*curves))
        tone = {
            "inverse_gamma": 1 / flame.gamma,
            "threshold": flame.gamma_threshold,
            "vibrancy": flame.vibrancy,
            "highlight_power": flame.highlight_power,
            "coverage": flame.coverage,
            "saturation": flame.saturation,
            "background": shares_of(scene.color.background),
            "transparent": scene.image.transparent,
            "top_level": top_level(image.dtype),
        }
        cost = _TONE_COST + _TAP_COST * taps**2
        for patch in cut_area(place, *self._patch):
            cells = yield from self._cells(counted, patch)
            area = (patch[0] - place[0], patch[1] - place[1], *patch[2:])
            first = [max(-self._overhang, 0) - corner * oversample for corner in area[:2]]
            uniforms = {**tone, "first_cell": first}
            inputs = {"cells": cells, **tables}
            yield from shade_paced(task, shader, uniforms, inputs, [image], cost, area)
            del cells, inputs  # the next patch takes the same images
        return PictureTile.of(image, *place[:2])

    def _cells(self, counted: Counted, patch: Area) -> Work[DeviceImage]:
        """Return the light in the cells that the spatial filter reads for these pixels."""
        device, estimator, oversample = self._task.device, self._estimator, self.oversample
        left, top, columns, rows = (number * oversample for number in patch)
        rim = self.margin - estimator.neighbors
        size, reach = (columns + 2 * rim, rows + 2 * rim), estimator.reach
        sums, ((a, b), (c, d)) = counted.sums, self.cells.basis.tolist()
        flame, image = self._flame, self._task.scene.image
        area = min(max(abs(a * d - b * c) * flame.contrast, 1e-30), 1e30)
        # By the flame's own quality, so that a preview glows no more than the picture.
        points = flame.quality * image.size[0] * image.size[1]
        uniforms = {
            **sums.uniforms,
            "first_cell": (left + estimator.neighbors, top - sums.band.top + estimator.neighbors),
            "steps": float(counted.steps),
            "revealed": image.reveal or 1,
            "cell_area": area,
            "brightness": flame.brightness * flame.contrast * FLAM3_GAIN,
            "gains": np.array([*flame.balance, 1]) * flame.point_weight,
            "glow": (flame.glow / flame.quality, min(area * points, 1e30)),
        }
        inputs = dict(sums.inputs)
        targets = [
            device.image(size, channels, np.float32) for channels in (4, 1)[: 1 + bool(reach)]
        ]
        if reach:
            inputs["kernels"] = kernels = device.table(kernel_table(estimator))
            uniforms["crowd_scale"], uniforms["curve"] = estimator.crowd_scale, estimator.curve
            uniforms["last_class"] = kernels.size[0] - 1
        defines = {**sums.defines, "ESTIMATED": reach > 0, "NEIGHBORS": estimator.neighbors}
        shader = Shader.of("points/flame/light.frag", defines)
        cost = _TONE_COST + _TAP_COST * (2 * estimator.neighbors + 1) ** 2
        yield from shade_paced(self._task, shader, uniforms, inputs, targets, cost)
        if reach:
            yield from spread(self._task, targets[0], targets[1], reach)
        return targets[0]


@lru_cache(maxsize=8)
def _weight_table(shape: str, radius: float, oversample: int) -> Array:
    return filter_weights(shape, radius, oversample)[None].astype(np.float32)


@lru_cache(maxsize=8)
def _curve_table(overall: Knots, *channels: Knots) -> Array:
    levels = curved(overall, np.linspace(0, 1, _CURVE_LEVELS))
    return np.array([curved(knots, levels) for knots in channels], np.float32)
