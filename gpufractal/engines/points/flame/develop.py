"""From a flame's sums to its pixels: log density, density estimation, filter and tone."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import moderngl
import numpy as np

from gpufractal.color.shading import pixel_type
from gpufractal.engines.points.flame.sums import ColorSums
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.raw import adding
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import shares_of
from gpufractal.schema.digits import to_digits
from gpufractal.systems.flame.filters import Estimator, filter_weights
from gpufractal.systems.flame.system import Flame

_TILE_CELLS, _WIDEST_TILE = 2**20, 4096
_DISC_CELLS = 2**26  # drawn at once, for the sake of watchdogs
_FLAM3_GAIN = 268 / 256


class Developer:
    """The cells reach `margin` beyond the picture on every side, for the two filters."""

    def __init__(self, device: Device, scene: Scene, flame: Flame) -> None:
        self._device, self._scene, self._flame = device, scene, flame
        self.oversample = oversample = flame.oversample
        self._weights = filter_weights(flame.filter_shape, flame.filter, oversample)
        self._estimator = Estimator(
            flame.estimator_radius, flame.estimator_minimum, flame.estimator_curve, oversample
        )
        self._overhang = (len(self._weights) - oversample) // 2
        self.margin = max(self._overhang, 0) + self._estimator.reach + self._estimator.neighbors
        frame = scene.view.frame(scene.image.size)
        width, height = (side * oversample + 2 * self.margin for side in frame.size)
        cell = to_digits(28).divide(frame.pixel, oversample)
        self.cells = replace(frame, pixel=cell, size=(width, height))

    def cell_rows(self, top: int, bottom: int) -> tuple[int, int]:
        """Return the rows of cells that these rows of pixels need."""
        return top * self.oversample, bottom * self.oversample + 2 * self.margin

    def rows(self, sums: ColorSums, top: int, bottom: int) -> Iterator[Array]:
        """Yield groups of finished rows. Points that are not yet revealed leave them darker."""
        points = max(sums.steps - sums.void / (self._scene.image.reveal or 1), 1)
        width, oversample = self._scene.image.size[0], self.oversample
        across = min(width, _WIDEST_TILE // oversample)
        down = max(_TILE_CELLS // (across * oversample), 4 * self.margin) // oversample + 1
        down = min(down, _WIDEST_TILE // oversample)
        for first in range(top, bottom, down):
            low, high = (row - sums.top for row in self.cell_rows(first, min(first + down, bottom)))
            windows = (
                sums.window(slice(low, high), slice(*self.cell_rows(left, left + across)))
                for left in range(0, width, across)
            )
            yield np.concatenate([self._tile(window, points) for window in windows], axis=1)

    def _tile(self, sums: Array, points: float) -> Array:
        counts, flame, image = sums[..., 3].copy(), self._flame, self._scene.image
        area = max(abs(float(np.linalg.det(self.cells.basis))), 1e-30)
        levels = np.log1p(counts * np.float32(min(1 / (points * area), 1e25)))
        gains = flame.brightness * _FLAM3_GAIN * levels / np.maximum(counts, np.float32(1e-6))
        rows, columns = ((side - 2 * self.margin) // self.oversample for side in counts.shape)
        pixels = np.empty((rows, columns, 4), pixel_type(self._scene))
        defines = {"TAPS": len(self._weights), "OVERSAMPLE": self.oversample}
        uniforms = {
            "first_cell": self.margin - self._overhang,
            "inverse_gamma": 1 / flame.gamma,
            "threshold": flame.gamma_threshold,
            "vibrancy": flame.vibrancy,
            "highlight_power": flame.highlight_power,
            "background": shares_of(self._scene.color.background),
            "transparent": image.transparent,
            "top_level": 2**image.bits - 1,
        }
        with ExitStack() as owned:
            inputs = {
                "cells": self._estimated(sums, gains, counts, owned),
                "weights": self._weights[None].astype(np.float32),
            }
            self._device.draw(Shader.of("color/flame.frag", defines), uniforms, inputs, [pixels])
        return pixels

    def _estimated(
        self, sums: Array, gains: Array, counts: Array, owned: ExitStack
    ) -> Array | moderngl.Texture:
        if not self._estimator.active:
            return np.asarray(sums * gains[..., None])
        device, (height, width) = self._device, counts.shape
        hit = np.flatnonzero(counts)
        radii, middles = self._estimator.kernels(self._crowds(counts).take(hit))
        gains.reshape(-1)[hit] *= middles
        sums *= gains[..., None]
        spread = radii > 1
        hit, radii = hit[spread], radii[spread]
        discs = np.empty((len(hit), 7), np.float32)
        discs[:, 1], discs[:, 0] = np.divmod(hit, width)
        discs[:, 2], discs[:, 3:] = radii, sums.reshape(-1, 4).take(hit, axis=0)
        sums.reshape(-1, 4)[hit] = 0
        texture = device.texture((width, height), 4, np.float32)
        owned.callback(device.discarded.append, texture)
        texture.write(sums)
        if len(hit):
            target = device.context.framebuffer([texture])
            owned.callback(device.discarded.append, target)
            target.use()
            self._add_discs(discs, (width, height))
        return texture

    def _add_discs(self, discs: Array, size: tuple[int, int]) -> None:
        device, context = self._device, self._device.context
        # A device would silently shrink a point that is too large, and OpenGL promises only 1.
        squares = 2 * self._estimator.reach + 1 > device.widest_point
        stages = {"vertex": "points/flame/spread.vert"}
        program = device.program(
            Shader.of("points/flame/spread.frag", {"SQUARES": squares}, None, **stages)
        )
        program.set({"cells": size})
        layout = "3f 4f/i" if squares else "3f 4f"
        cuts = np.flatnonzero(np.diff(np.cumsum(4 * discs[:, 2] ** 2, dtype=float) // _DISC_CELLS))
        with adding(device.gl, sized_points=not squares):
            for part in np.split(discs, cuts + 1):
                buffer = context.buffer(part)
                array = context.vertex_array(program.native, [(buffer, layout, "disc", "light")])
                device.discarded += [array, buffer]
                if squares:
                    array.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=len(part))
                else:
                    array.render(moderngl.POINTS, vertices=len(part))
                context.finish()

    def _crowds(self, counts: Array) -> Array:
        """Sum the counts in the square round each cell."""
        reach = self._estimator.neighbors
        for _ in range(2 * bool(reach)):
            padded = np.pad(counts, ((reach, reach), (0, 0)))
            counts = np.sum([padded[k : k + len(counts)] for k in range(2 * reach + 1)], axis=0).T
        return counts
