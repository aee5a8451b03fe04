"""The samples that need more work: edges, unfinished orbits and bounded ones alike.

A mask marks them, and running totals number them. So a list needs no compute shader, and its order
follows from the samples alone. See `shaders/pixels/list/`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from gpufractal.engines.pixels.samples import CENTER, MOST_LANES, Samples
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device, Inputs
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.reading import Request

WAITING, HELD, OVERFLOWING, BOUNDED = range(4)  # the planes of `by_status`
_BLOCK = 32  # samples to a mask
_ROW_SAMPLES = 2048
_ROWS_TOGETHER = 4  # as in `laid_out`
_SUMS, _COLORS = Shader.of("pixels/list/sums.frag"), Shader.of("pixels/list/colors.frag")
_PLANES = np.eye(4, dtype=np.uint32) * np.uint32(2**32 - 1)


def masks_for(device: Device, samples: Samples) -> DeviceImage:
    """Return an image with a bit for each sample, in each of four planes."""
    return samples.field(device, _BLOCK, 4)


class WorkList:
    """Up to four lists, called planes, as a shader of masks marks them."""

    def __init__(
        self,
        device: Device,
        samples: Samples,
        shader: Shader,
        uniforms: Mapping[str, Any],
        inputs: Inputs,
    ) -> None:
        self.device, self.samples = device, samples
        masks = masks_for(device, samples)
        self.blocks = blocks, rows = masks.size
        before_block = device.image((blocks + 1, rows), 4, np.uint32, roomy=True)
        before_row = device.image((rows + 1, 1), 4, np.uint32, roomy=True)
        device.shade(shader, uniforms, inputs, [masks])
        across = {"origin": (0, 0), "along": (1, 0), "counts_bits": 1}
        device.shade(_SUMS, across, {"source": masks}, [before_block])
        down = {"origin": (blocks, 0), "along": (0, 1), "counts_bits": 0}
        device.shade(_SUMS, down, {"source": before_block}, [before_row])
        self.images = {"masks": masks, "before_block": before_block, "before_row": before_row}
        self.lengths: Request = (before_row, (rows, 0, 1, 1))  # of the planes

    @classmethod
    def by_status(cls, device: Device, samples: Samples, statuses: DeviceImage) -> WorkList:
        shader = Shader.of("pixels/list/statuses.frag", {"LANES": statuses.channels})
        return cls(device, samples, shader, {"columns": samples.size[0]}, {"statuses": statuses})

    def recolored(self, centers: DeviceImage, found: Mapping[Part, DeviceImage]) -> DeviceImage:
        """Return pixels in which the mean colors of some parts' samples have joined the centers.

        Each image is laid out like its part's entries. The parts of one plane must `continue`.
        """
        numbers, shares = np.zeros((3, 4), np.int32), np.zeros(4, np.float32)
        inputs = {f"found{plane}": next(iter(found.values())) for plane in range(4)}
        for plane in {part.plane for part in found}:
            first, *_ = parts = [part for part in found if part.plane == plane]
            numbers[:, plane] = first.first, sum(part.room for part in parts), first.column_bits
            shares[plane] = 1 - 1 / (1 + first.pattern.shape[1])
            inputs[f"found{plane}"] = self._stacked([found[part] for part in parts])
        uniforms = dict(zip(("part_first", "part_count", "part_bits"), numbers, strict=True))
        pixels = self.device.image(centers.size, 4, centers.dtype)
        inputs |= {**self.images, "centers": centers}
        self.device.shade(_COLORS, {**uniforms, "shares": shares}, inputs, [pixels])
        return pixels

    def _stacked(self, images: Sequence[DeviceImage]) -> DeviceImage:
        if len(images) == 1:
            return images[0]
        size, top = (images[0].size[0], sum(image.size[1] for image in images)), 0
        stack = self.device.image(size, 4, images[0].dtype, roomy=True)
        for image in images:
            self.device.copy(image, image.area, stack, (0, top))
            top += image.size[1]
        return stack


class Part:
    """`count` entries of a plane, from `first` on, each with a pattern of samples.

    Without a count it has room for every sample, and the plane's length need not be read.
    """

    def __init__(
        self, work: WorkList, plane: int, count: int | None, first: int = 0, pattern: Array = CENTER
    ) -> None:
        self._work, device, source = work, work.device, work.samples
        room = source.size[0] * source.size[1] if count is None else count
        self.plane, self.first, self.room, self.pattern = plane, first, room, pattern
        widest = _ROW_SAMPLES // pattern.shape[1]
        columns = max(MOST_LANES, min(widest, (first + room) // _ROWS_TOGETHER))
        self.column_bits = columns.bit_length() - 1
        self._uniforms = {
            "plane": _PLANES[plane],
            "part_first": first,
            "part_count": room,
            "part_bits": self.column_bits,
        }
        columns = 1 << self.column_bits
        size = (columns, _ROWS_TOGETHER * -(-room // (_ROWS_TOGETHER * columns)))
        self.entries = device.image(size, 4, np.float32, roomy=True)
        device.shade(
            Shader.of("pixels/list/entries.frag", {"LISTED": not source.is_grid}),
            {**self._uniforms, **source.uniforms, "blocks": work.blocks},
            {**work.images, **source.inputs},
            [self.entries],
        )
        self.samples = Samples.around(self.entries, pattern, sparse=count is None)

    def continues(self, parts: Iterable[Part]) -> bool:
        """Whether its rows can lie below those of the earlier parts of its plane, in one image."""
        earlier = [part for part in parts if part.plane == self.plane]
        rows = sum(part.entries.size[1] for part in earlier)
        fills = sum(part.room for part in earlier) == rows << self.column_bits
        alike = all(part.column_bits == self.column_bits for part in earlier)
        return alike and fills and rows + self.entries.size[1] <= self._work.device.max_side

    def gathered(
        self,
        own: DeviceImage | int,
        found: DeviceImage,
        lanes: int,
        channel: int = 0,
        is_status: bool = False,
    ) -> DeviceImage:
        """Return the field `own`, with the words of the part's samples taken from `found`.

        A number for `own` stands for zeros in that many lanes. In `found`, the words of `lanes`
        samples lie side by side from `channel` on.
        """
        work, keeps_own = self._work, isinstance(own, DeviceImage)
        if not isinstance(own, DeviceImage):
            own = work.samples.field(work.device, own)
        result = work.samples.field(work.device, own.channels)
        uniforms = {
            **self._uniforms,
            "found_lane_bits": lanes.bit_length() - 1,
            "found_channel": channel,
            "keeps_own": keeps_own,
            "is_status": is_status,
        }
        shader = Shader.of("pixels/list/gather.frag", {"LANES": own.channels})
        work.device.shade(shader, uniforms, {**work.images, "own": own, "found": found}, [result])
        return result
