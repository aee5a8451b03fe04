"""What a cloud's sums look like as a whole, and the dot that suits them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gpufractal.engines.points.sums import Sums
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import Size
from gpufractal.gpu.programs import Shader

_COARSE = 256
_MOST_IN_PART = 2**12  # pixels, for the sake of Mesa's limit on loops
_MOST_PARTS = 128
# By the number of lit cells in a grid of `_COARSE` across: cycles, dust, curves, thin clouds.
_DOTS = ((40, 12.0), (400, 5.0), (2500, 3.0), (5000, 1.8))
_SPARSE_DOT = 1.6
_POINTS_IN_DOT = 8
_SPARSE_SHARE = 0.2
_SOFTEST_RADIUS = 0.75  # pixels: enough to take the steps out of a hairline
# The finer the pixels, the fewer of them a thin set lights. So a large picture keeps the grain of
# one of the usual size.
USUAL_WIDTH, LARGE_WIDTH = 1600, 2048
_PIXEL_DOT = 0.7  # as large as a pixel of the usual picture
_RIM = 0.3  # pixels by which its soft rim widens a dot, on a logarithmic scale
_SOLID = 1.04  # the crowding of an area with a ragged edge


@dataclass(frozen=True)
class Census:
    size: Size
    lit: float  # pixels
    singles: float  # those with one point
    points: float
    blocks: float  # of two by two pixels that are lit, if they were counted
    cells: float  # of the coarse grid that are lit

    @classmethod
    def of(cls, device: Device, sums: Sums, blocks: bool = False, share: float = 1) -> Census:
        """The lit cells are those that a `share` of the points would light."""
        size = (sums.band.width, sums.band.rows)
        side = max(size)
        columns, rows = ((each - 1) * _COARSE // side + 1 for each in size)
        across = -(-side // _COARSE)
        parts = min(-(-min(across, size[0]) * min(across, size[1]) // _MOST_IN_PART), _MOST_PARTS)
        parts = min(parts, device.max_side // rows)
        grid, totals = (
            device.image(shape, 4, np.float32) for shape in ((columns, rows * parts), (2, rows))
        )
        defines = {**sums.defines, "BLOCKS": blocks or side < _COARSE}
        uniforms = {**sums.uniforms, "parts": parts, "columns": columns, "missed": 1 - share}
        device.shade(Shader.of("points/levels/census.frag", defines), uniforms, sums.inputs, [grid])
        device.shade(Shader.of("points/levels/rows.frag"), uniforms, {"census": grid}, [totals])
        return cls(size, *device.read(totals).sum(axis=0, dtype=float).ravel()[:5].tolist())

    def dot(self, joined: bool) -> float:
        """Return a diameter, in thousandths of the width, that does not follow the pixel count."""
        cells, side = self.cells, max(self.size)
        if side < _COARSE and cells > _DOTS[0][0]:
            # The picture is coarser than the grid; it shows by how much each halving lights more.
            cells *= max(cells / self.blocks, 2) ** math.log2(_COARSE / side)
        sparse = self.singles > _SPARSE_SHARE * self.lit and self.points < 8 * self.lit
        return next((dot for most, dot in _DOTS if cells <= most), _SPARSE_DOT * (sparse or joined))

    @property
    def crowding(self) -> float:
        """How much denser a fractal's lit pixels get, from 1 to 4, each time they are halved."""
        return min(max(4 * self.blocks / (self.lit + 1), 1), 4) if min(self.size) > 1 else 1.0

    def grain_dot(self, width: int, strands: bool) -> float:
        """Return the dot that gives a picture of this large width the tone of the usual one."""
        if not strands and self.crowding <= _SOLID:
            return 0.0
        usual = softening_dot(USUAL_WIDTH) if strands else _PIXEL_DOT
        return round(usual - 2000 * _RIM / width, 4)

    def gathering_dot(self, more_points: float, scale: float) -> float:
        """Return the least dot that keeps a picture `scale` times as wide from being dust."""
        if not self.lit or scale <= 1:
            return 0.0
        in_pixel = more_points * self.points / self.lit
        halvings = math.log(in_pixel / _POINTS_IN_DOT) / math.log(max(4 / self.crowding, 1.01))
        if halvings >= math.log2(scale) - 1:
            return 0.0
        return round(min(1000 / self.size[0] / math.pow(2, max(halvings, 0)), _SPARSE_DOT), 4)


def softening_dot(width: int) -> float:
    """Return the dot for clouds of fine strands, which need no width but do need smooth edges."""
    return round(min(2000 * _SOFTEST_RADIUS / width, _SPARSE_DOT), 4)
