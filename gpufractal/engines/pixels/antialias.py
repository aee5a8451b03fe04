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

_FEWEST_IN_TWO_TIERS = 12
_OUT_OF_REACH = 1e9


@dataclass(frozen=True, eq=False)
class Tiers:
    """A pixel that differs from a neighbor gets the samples of the highest tier that it needs."""

    needs: tuple[int, int]  # at a slight difference, and at a sharp one
    counts: tuple[int, ...]  # of samples, in at most four tiers
    thresholds: tuple[float, ...]  # the least need of each tier
    weights: Array | None = None  # a coarse grid over the picture, which scales the needs

    @classmethod
    def of(cls, samples: int) -> Tiers:
        needs = (samples if samples < _FEWEST_IN_TWO_TIERS else samples // 4, samples)
        counts = tuple(sorted(set(needs) - {1}))
        return cls(needs, counts, counts)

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
        uniforms = {
            "size": grid.size,
            "own": own,
            "needs": self.needs,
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


@cache
def sample_pattern(count: int) -> Array:
    """Return 1 x count x 2 offsets: a lattice in which no two share a row or a column."""
    steps = np.arange(count)

    def least_gap(stride: int) -> int:
        rows = steps[1:] * stride % count
        across, up = np.minimum(steps[1:], count - steps[1:]), np.minimum(rows, count - rows)
        return int((across**2 + up**2).min(initial=count**2))

    stride = max((s for s in range(1, count + 1) if np.gcd(s, count) == 1), key=least_gap)
    lattice = np.column_stack([steps, steps * stride % count])
    return ((lattice[None] + 0.5) / count - 0.5).astype(np.float32)
