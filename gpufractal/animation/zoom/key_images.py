"""Key images: one scale's orbits, computed once and colored as several frames would color them."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpufractal.animation.zoom.resampling import OVERSIZE, KeyImage, Pivot
from gpufractal.color.shading import Shading, pixel_type
from gpufractal.engines.pixels.antialias import Tiers
from gpufractal.engines.pixels.family import KernelFamily
from gpufractal.engines.pixels.painter import Painter, areas_of, bands_of
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.task import Task, Work
from gpufractal.gpu.images import DeviceImage
from gpufractal.scene.scene import Scene
from gpufractal.schema.digits import to_digits
from gpufractal.schema.section import settled

_BAND_PIXELS = 2**20
_MOST_BYTES = 384 * 2**20  # of one key on the device; a larger one lies in a temporary file
_WIDTHS = ("outline_width", "flank_width")  # the uniforms that count pixels
_HIDDEN = 0.48  # how far, from the pivot to the edge, the next key covers this one
_RATIOS = to_digits(28)
_GENEROSITY = 1.1  # samples in a frame's pixel at the fewest, as a share of an exact frame's
_TIER_SHARES = (0.18, 0.3, 0.56, 1)  # of an exact frame's samples
_WEIGHT_CELLS = 128


def shading_for(kind: type[KernelFamily], scene: Scene, probe: Probe) -> Shading:
    """Return how one frame colors the samples that a probe takes on another grid."""
    shading = kind(scene).shading(probe.lanes)
    scale = float(_RATIOS.divide(scene.view.frame(scene.image.size).pixel, probe.frame.pixel))
    widths = {n: shading.uniforms[n] * scale for n in _WIDTHS if n in shading.uniforms}
    return replace(shading, uniforms={**shading.uniforms, **widths})


def probe_for(task: Task, kind: type[KernelFamily]) -> Work[Probe]:
    family = kind(task.scene)
    return Probe.of(task, kind, family.fields_for_color(), settled(family.system.iterations))


def paint_key(
    task: Task, kind: type[KernelFamily], moments: Sequence[Scene], pivot: Pivot
) -> Work[list[KeyImage]]:
    """Return an image for each moment."""
    probe, device = (yield from probe_for(task, kind)), task.device
    shadings = [shading_for(kind, moment, probe) for moment in moments]
    painter = Painter(
        task, probe, shadings, _tiers(task.scene.image.samples, pivot), deciding=[len(moments) // 2]
    )
    size, images = probe.frame.size, _storage(task, len(moments))
    for area in areas_of(size[0], bands_of(size, _BAND_PIXELS)):
        for image, tile in zip(images, (yield from painter.paint(area)), strict=True):
            if isinstance(image, DeviceImage):
                device.copy(tile.image, tile.area, image, (tile.left, tile.top))
            else:
                tile.read_into(device, image[tile.top : tile.bottom, tile.left : tile.right])
    return images


def _tiers(samples: int, pivot: Pivot) -> Tiers:
    """Thin the samples to what the frames that show a pixel need.

    The middle is hidden by the next key, and the rim out of view, before either is enlarged. So
    the ring between them is seen largest, and gets the most.
    """
    places = (np.arange(_WEIGHT_CELLS) + 0.5) / _WEIGHT_CELLS * 2 - 1
    across, down = (
        np.abs(places - still) / (1 - np.sign(places - still) * still)
        for still in (pivot[0], -pivot[1])
    )
    reach = np.maximum(across, down[:, None])
    in_a_pixel = (OVERSIZE * np.where(reach < _HIDDEN, 1, reach)) ** 2  # at the fewest
    counts = sorted({round(share * samples) for share in _TIER_SHARES} - {0, 1})
    thresholds = [
        max(2, math.sqrt(low * high)) for low, high in zip([1, *counts], counts, strict=False)
    ]
    weights = (_GENEROSITY / in_a_pixel).astype(np.float32)
    return Tiers(Tiers.of(samples).needs, tuple(counts), tuple(thresholds), weights)


def _storage(task: Task, count: int) -> list[KeyImage]:
    (width, height), dtype = task.scene.image.size, np.dtype(pixel_type(task.scene))
    each = width * height * 4 * dtype.itemsize
    if count * each <= _MOST_BYTES and height <= task.device.max_side:
        return [task.device.image((width, height), 4, dtype) for _ in range(count)]
    with tempfile.TemporaryFile() as file:
        # Really written, since a mapped hole on a full disk would kill the process.
        for _ in range(count):
            file.write(bytes(each))
        file.flush()
        return list(np.memmap(file, dtype, "r+", shape=(count, height, width, 4)))
