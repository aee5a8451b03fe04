"""Where extra samples are spent, and where they lie in a pixel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from gpufractal.engines.pixels.samples import Samples
from gpufractal.engines.pixels.worklist import WorkList, masks_for
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import Area, DeviceImage, Size
from gpufractal.gpu.programs import Shader

_USUAL_SAMPLES = 16
_FEWEST_IN_TIERS = 12
_SHARES = (0.25, 0.75, 1)  # of the samples, for a slight edge, a sharp one, and noise
_ROUGHNESSES = (16, 40, 120)  # from which each begins, with the usual samples
_LEAST_ROUGHNESS = 5  # the signatures' own rounding comes near this
_ERROR_DECAY = 0.7  # a pixel's error falls with this power of its samples
_DIAGONALS = 0.375
_OUT_OF_REACH = 1e9


@dataclass(frozen=True, eq=False)
class Tiers:
    """A rough pixel gets the samples of the highest tier that it needs, beside its center."""

    samples: int
    counts: tuple[int, ...]  # of samples, even, in at most four tiers
    thresholds: tuple[float, ...]  # the least need of each tier
    weights: Array | None = None  # a coarse grid over the picture, which scales the needs
    diagonal: bool = True  # whether neighbors across a corner count

    @classmethod
    def of(cls, samples: int) -> Tiers:
        counts = tuple(sorted(set(_needs(samples)) - {0}))
        return cls(samples, counts, counts)

    def edges(
        self,
        device: Device,
        grid: Samples,
        signatures: Sequence[DeviceImage],
        own: Area,
        corner: Size,
        whole: Size,
    ) -> WorkList:
        """List the pixels of the area `own`, in a grid at `corner` of a picture of size `whole`."""
        finer = min(_USUAL_SAMPLES / self.samples, 1) ** _ERROR_DECAY
        uniforms = {
            "size": grid.size,
            "own": own,
            "diagonals": _DIAGONALS * self.diagonal,
            "roughnesses": tuple(max(finer * r, _LEAST_ROUGHNESS) ** 2 for r in _ROUGHNESSES),
            "needs": _needs(self.samples),
            "thresholds": (*self.thresholds, *[_OUT_OF_REACH] * 4),
        }
        inputs: dict[str, DeviceImage | Array] = {}
        if self.weights is not None:
            inputs["weights"] = self.weights
            uniforms["to_weights"] = (*np.divide(self.weights.shape[::-1], whole), *corner)
        defines = {"WEIGHTED": self.weights is not None}
        shader = Shader.of("pixels/list/edges.frag", defines)
        for each in signatures[:-1]:
            masks = masks_for(device, grid)
            device.shade(shader, uniforms, {**inputs, "signatures": each}, [masks])
            shader = Shader.of("pixels/list/edges.frag", {**defines, "JOINED": True})
            inputs["earlier"] = masks
        return WorkList(device, grid, shader, uniforms, {**inputs, "signatures": signatures[-1]})


def _needs(samples: int) -> tuple[int, ...]:
    shares = _SHARES if samples >= _FEWEST_IN_TIERS else (1, 1, 1)
    return tuple(int(share * samples / 2) * 2 for share in shares)


@cache
def sample_pattern(count: int) -> Array:
    """Return 1 x count x 2 offsets, for an even count.

    With the center they form a lattice in which no two share a row or a column.
    """
    steps, total = np.arange(1, count + 1), count + 1

    def lattice(stride: int) -> Array:
        return (np.column_stack([steps, steps * stride]) + count // 2) % total - count // 2

    strides = (stride for stride in range(1, total) if np.gcd(stride, total) == 1)
    widest = max(map(lattice, strides), key=lambda places: (places**2).sum(axis=1).min())
    return (widest[None] / total).astype(np.float32)
