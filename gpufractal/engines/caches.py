"""What engines keep on a device from one frame to the next, until the device is released."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from gpufractal.gpu.device import Device
from gpufractal.gpu.lru import K, LruCache, V


@dataclass(frozen=True, eq=False)
class DeviceCache(Generic[K, V]):
    """Declares an `LruCache` of which each device has its own."""

    most: int
    most_weight: float = math.inf
    weigh: Callable[[V], int] | None = None

    def on(self, device: Device) -> LruCache[K, V]:
        if self not in device.caches:
            device.caches[self] = LruCache(self.most, self.most_weight, self.weigh)
        return device.caches[self]
