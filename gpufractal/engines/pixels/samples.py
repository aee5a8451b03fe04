"""Sets of samples, laid out in rows and columns: see `shaders/pixels/offsets.glsl`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device, Inputs
from gpufractal.gpu.images import Area, DeviceImage, Size
from gpufractal.scene.view import Frame

Fields = dict[
    str, DeviceImage
]  # raw words, laid out like their samples; see `shaders/pixels/field.glsl`
Arrays = dict[str, Array]
CENTER = np.zeros((1, 1, 2), np.float32)  # the pattern of one sample
MOST_LANES = 4
_NO_OFFSETS = np.zeros((3, 3, 4), np.float32)  # of the same sort as a list's, in llvmpipe's eyes
_WHOLE_FIELDS = ("iterations", "basin", "period")


@dataclass(frozen=True, eq=False)
class Samples:
    """Offsets are in pixels, right of and above the middle of the frame."""

    size: Size
    uniforms: Mapping[str, Any]
    inputs: Inputs
    sparse: bool = False  # whether some places hold no sample

    @classmethod
    def grid(cls, frame: Frame, area: Area | None = None, as_list: bool = False) -> Samples:
        """Return the centers of the pixels in an area; by default, of all.

        Where lists will follow, a grid `as_list` shares their shaders, and so compiles nothing.
        """
        (width, height), (left, top, columns, rows) = frame.size, area or (0, 0, *frame.size)
        first = (left + 0.5 - width / 2, height / 2 - 0.5 - top)
        unread = {"offsets": _NO_OFFSETS, "pattern": CENTER} if as_list else {}
        return cls((columns, rows), {"first_offset": first, "pattern_size": 0}, unread)

    @classmethod
    def around(cls, offsets: DeviceImage, pattern: Array = CENTER, sparse: bool = False) -> Samples:
        """Return a pattern round each offset. A row must fill whole texels of a field."""
        count = pattern.shape[1]
        size = (offsets.size[0] * count, offsets.size[1])
        return cls(size, {"pattern_size": count}, {"offsets": offsets, "pattern": pattern}, sparse)

    def shifted(self, pixels: float) -> Samples:
        """Return a grid that lies so far to the right of this one."""
        across, up = self.uniforms["first_offset"]
        return replace(self, uniforms={**self.uniforms, "first_offset": (across + pixels, up)})

    @property
    def listed(self) -> bool:
        return bool(self.inputs)

    @property
    def pattern_size(self) -> int:
        return int(self.uniforms.get("pattern_size", 0))

    @property
    def is_grid(self) -> bool:
        return not self.pattern_size

    def field(self, device: Device, lanes: int, channels: int | None = None) -> DeviceImage:
        """Return an image with a texel for every `lanes` samples."""
        size = (-(-self.size[0] // lanes), self.size[1])
        return device.image(size, channels or lanes, np.uint32, roomy=not self.is_grid)


def as_values(name: str, words: Array, samples: Samples) -> Array:
    """Return rows x columns of the type that a field's words stand for."""
    values = np.ascontiguousarray(words.reshape(len(words), -1)[:, : samples.size[0]])
    return values.view(np.int32 if name in _WHOLE_FIELDS else np.float32)


def read_field(device: Device, name: str, field: DeviceImage, samples: Samples) -> Array:
    return as_values(name, device.read(field), samples)
