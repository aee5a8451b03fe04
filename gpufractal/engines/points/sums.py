"""Exact sums of the points in each cell of a band, as images: see `shaders/points/sums.glsl`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage, Size

TOP_PAYLOAD = 255
LOW_BITS = 31
BINS_IN_ROW = 4096  # cells lie in rows of this length, so a band may be wider than a texture


@dataclass(frozen=True)
class Band:
    """The cells of `rows` rows, from row `top` of a picture that is `width` cells wide.

    One channel counts points. Three hold the count, the tints and the nearness; four hold the
    bytes of a rule's `paint`.
    """

    width: int
    top: int
    rows: int
    channels: int = 1

    @property
    def bins(self) -> int:
        return self.width * self.rows

    @property
    def has_payload(self) -> bool:
        return self.channels > 1

    @property
    def components(self) -> int:
        """The numbers in a texel of sums."""
        return 4 if self.has_payload else 1

    @property
    def largest_share(self) -> int:
        """The most that one point adds to a sum."""
        return TOP_PAYLOAD if self.has_payload else 1

    @property
    def image_size(self) -> Size:
        return BINS_IN_ROW, -(-self.bins // BINS_IN_ROW)

    def joined(self, low: Array, high: Array | None) -> Array:
        """Return rows x columns x channels, from the two parts of the sums in any shape."""

        def cells(part: Array) -> Array:
            flat = part.reshape(-1, self.components)[: self.bins, : self.channels]
            return flat.reshape(self.rows, self.width, self.channels)

        if high is None:
            return cells(low)
        return np.asarray(cells(low) + (cells(high).astype(np.uint64) << np.uint64(LOW_BITS)))


@dataclass(frozen=True, eq=False)
class Sums:
    """Each sum is `low` + 2^31 `high`. A shader takes the `defines`, `uniforms` and `inputs`."""

    band: Band
    low: DeviceImage
    high: DeviceImage | None = None

    @property
    def defines(self) -> dict[str, int]:
        return {"CARRIED": self.high is not None}

    @property
    def uniforms(self) -> dict[str, Any]:
        return {"sums_band": (self.band.width, self.band.top, self.band.rows)}

    @property
    def inputs(self) -> dict[str, DeviceImage]:
        return {"sums_low": self.low, **({"sums_high": self.high} if self.high else {})}

    @property
    def nbytes(self) -> int:
        return sum(image.form.nbytes for image in self.inputs.values())

    def read(self, device: Device) -> Array:
        high = device.read(self.high) if self.high else None
        return self.band.joined(device.read(self.low), high)
