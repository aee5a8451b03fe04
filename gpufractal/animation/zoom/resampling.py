"""Making a frame from the two key images that it lies between."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpufractal.color.shading import encoding_uniforms, pixel_type
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene

# The point that a zoom leaves in its place: right of and above the middle, and 1 at an edge.
Pivot = tuple[float, float]
KeyImage = DeviceImage | Array  # one that is too large for the device waits in a file
OVERSIZE = 2  # a key's pixels along one pixel of the frame that shows all of it
MARGIN = 2  # pixels round a key, for the filter to reach into
_BAND_PIXELS = 2**20
_BAND_ROWS = 2048
_FEATHER = 0.06  # the share of the inner key, from its edge, over which it becomes opaque
_FADE = 0.2  # the share of an octave over which it appears
_SHARPNESS = 0.85  # from flat texels, at 0, to the cubic; the best match with exact frames


@dataclass(frozen=True)
class ColoredKeyImage:
    """A key image, colored for the moments before and after the frame's."""

    earlier: KeyImage
    later: KeyImage
    lateness: float


def key_size(size: tuple[int, int]) -> tuple[int, int]:
    return OVERSIZE * size[0] + 2 * MARGIN, OVERSIZE * size[1] + 2 * MARGIN


def composed(
    device: Device,
    scene: Scene,
    outer: ColoredKeyImage,
    inner: ColoredKeyImage,
    height: float,
    pivot: Pivot,
) -> Iterator[PictureTile]:
    """Yield the bands of a frame that is `height` octaves, 0 to 1, wider than the inner key."""
    (width, rows), widening = scene.image.size, 2.0**height
    steps = {"outer": OVERSIZE * widening / 2, "inner": OVERSIZE * widening}
    across = _opacity(width, widening, pivot[0]) * np.float32(min(1, (1 - height) / _FADE))
    down = _opacity(rows, widening, -pivot[1])
    columns = {
        name: _Filter.of(np.arange(width), width, step, pivot[0]) for name, step in steps.items()
    }
    uniforms = encoding_uniforms(scene) | {f"{name}_taps": f.taps for name, f in columns.items()}
    band_rows = min(_BAND_ROWS, max(4, _BAND_PIXELS // width))
    for top in range(0, rows, band_rows):
        band = np.arange(top, min(rows, top + band_rows))
        covered = band[down[band] > 0] if down[band].any() else band[:1]
        inputs: dict[str, DeviceImage | Array] = {
            "column_opacity": across[None],
            "row_opacity": down[band][None],
        }
        for name, layer, needed in (("outer", outer, band), ("inner", inner, covered)):
            row_filter = _Filter.of(needed, rows, steps[name], -pivot[1])
            inputs[name] = _resampled_rows(device, layer, row_filter, columns[name].texels)
            inputs[f"{name}_filter"] = columns[name].table
        pixels = device.image((width, len(band)), 4, pixel_type(scene))
        device.shade(
            Shader.of("animation/compose.frag"),
            {**uniforms, "inner_top": covered[0] - top, "numbering": (top * width, width)},
            inputs,
            [pixels],
        )
        yield PictureTile.of(pixels, 0, top)


def _opacity(count: int, widening: float, pivot: float) -> Array:
    """Return the inner key's opacity along an axis. Its feather narrows as it fills the frame."""
    reach = np.abs(pivot + ((2 * np.arange(count) + 1 - count) / count - pivot) * widening)
    feather = np.clip(widening - 1, 1e-9, _FEATHER)
    return np.asarray(np.clip((1 - reach) / feather, 0, 1), np.float32)


@dataclass(frozen=True)
class _Filter:
    """Along one axis: the texels of a key that are read, and the table of `filter.glsl`."""

    texels: slice
    table: Array

    @property
    def taps(self) -> int:
        return int(self.table.shape[1]) - 1

    @classmethod
    def of(cls, pixels: Array, count: int, step: float, pivot: float) -> _Filter:
        """Average a key over some of a frame's `count` pixels, each `step` texels wide."""
        length = OVERSIZE * count + 2 * MARGIN
        starts = length / 2 + (pixels - count / 2) * step + pivot * count / 2 * (OVERSIZE - step)
        taps = min(math.ceil(step) + 3, length)
        first = np.clip(np.floor(starts) - 1, 0, length - taps)
        edges = (starts - first)[:, None] - np.arange(taps)
        weights = _share_before(edges + step) - _share_before(edges)
        table = np.column_stack([first - first[0], weights / step]).astype(np.float32)
        return cls(slice(int(first[0]), int(first[-1]) + taps), table)


def _share_before(edge: Array) -> Array:
    """Return the weight of the texel from 0 to 1 in the sum of all that lies before `edge`.

    The running sum is interpolated by a cubic: taking texels as flat would blur them again.
    """
    before, within, after = (np.clip(edge - start, 0, 1) for start in (-1, 0, 1))
    cubic = (
        within**2 * (3 - 2 * within)
        + (
            before**2 * (before - 1)
            + within * (1 - within) * (1 - 2 * within)
            + after * (1 - after) ** 2
        )
        / 2
    )
    return np.asarray(within + _SHARPNESS * (cubic - within))


def _resampled_rows(
    device: Device, layer: ColoredKeyImage, rows: _Filter, columns: slice
) -> DeviceImage:
    inputs: dict[str, DeviceImage | Array] = {"row_filter": rows.table}
    for name, image in (("earlier", layer.earlier), ("later", layer.later)):
        inputs[name] = image if isinstance(image, DeviceImage) else image[rows.texels, columns]
    origin = (
        (columns.start, rows.texels.start) if isinstance(layer.earlier, DeviceImage) else (0, 0)
    )
    size = (columns.stop - columns.start, len(rows.table))
    light = device.image(size, 4, np.float32, roomy=True)
    shader = Shader.of("animation/rows.frag", {"TAPS": rows.taps})
    device.shade(shader, {"lateness": layer.lateness, "origin": origin}, inputs, [light])
    return light
