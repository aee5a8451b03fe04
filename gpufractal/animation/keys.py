"""Key images: one scale's orbits, computed once and colored as several frames would color them."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpufractal.animation.resampling import OVERSIZE, Pivot
from gpufractal.color.shading import Shading, pixel_type
from gpufractal.engines.pixels.antialias import sample_pattern, samples_needed
from gpufractal.engines.pixels.family import Family
from gpufractal.engines.pixels.kernel import NEVER
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.pixels.sampler import Fields, pixel_offsets
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.device import Device
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.digits import to_digits
from gpufractal.schema.section import settled

_BAND_PIXELS = _BATCH_SAMPLES = 2**19
_MOST_BYTES = 256 * 2**20  # of one key in memory; a larger one lies in a temporary file
_WIDTHS = ("outline_width", "flank_width")  # the uniforms that count pixels
_HIDDEN = 0.48  # how far, from the pivot to the edge, the next key covers this one
_RATIOS = to_digits(28)
_GENEROSITY = 1.1  # samples in a frame's pixel at the fewest, as a share of an exact frame's


@dataclass(frozen=True)
class Look:
    """How one frame colors samples that were computed on another grid."""

    family: Family
    shading: Shading

    @classmethod
    def of(cls, kind: type[Family], scene: Scene, grid: Frame) -> Look:
        family = kind(scene)
        shading = family.shading()
        scale = float(_RATIOS.divide(scene.view.frame(scene.image.size).pixel, grid.pixel))
        widths = {n: shading.uniforms[n] * scale for n in _WIDTHS if n in shading.uniforms}
        return cls(family, replace(shading, uniforms={**shading.uniforms, **widths}))

    def color(self, device: Device, fields: Fields, samples: int = 1) -> list[Array]:
        """Return pixels and their marks. Orbits that outlast the frame's own limit are bounded."""
        counts, limit = fields["iterations"], settled(self.family.system.iterations)
        fields = fields | {"iterations": np.where(counts > limit, np.int32(NEVER), counts)}
        with np.errstate(invalid="ignore"):
            inputs = self.family.shader_inputs(fields)
        return self.shading.apply(device, inputs, samples, marks=True)


def probe_for(task: Task, kind: type[Family]) -> Work[Probe]:
    family = kind(task.scene)
    return Probe.of(task, kind, family.fields_for_color(), settled(family.system.iterations))


def paint_key(
    task: Task, kind: type[Family], moments: Sequence[Scene], pivot: Pivot
) -> Work[Array]:
    """Return moments x rows x columns x RGBA. Only one batch of fields is held at a time."""
    probe = yield from probe_for(task, kind)
    looks = [Look.of(kind, moment, probe.frame) for moment in moments]
    width, height = probe.frame.size
    images = _storage((len(looks), height * width, 4), np.dtype(pixel_type(task.scene)))
    rows = max(8, _BAND_PIXELS // width)
    for top in range(0, height, rows):
        bottom = min(height, top + rows)
        first, last = max(0, top - 1), min(height, bottom + 1)  # with each pixel's neighbors
        own = slice(top - first, bottom - first)
        fields = yield from probe.grid(first, last)
        band = images[:, top * width : bottom * width]
        for image, look in zip(band, looks, strict=True):
            pixels, marks = (a.reshape(-1, width, 4) for a in look.color(task.device, fields))
            image[:] = pixels[own].reshape(-1, 4)
            if look is looks[len(looks) // 2]:
                groups = samples_needed(marks, task.scene.image.samples, own)
        centers = {name: data.reshape(-1, width)[own].reshape(-1) for name, data in fields.items()}
        for chosen, samples in _batches(groups, probe.frame, top * width, pivot):
            known = {name: data[chosen] for name, data in centers.items()}
            fields = yield from _sampled(probe, top * width + chosen, samples, known)
            for image, look in zip(band, looks, strict=True):
                image[chosen] = look.color(task.device, fields, samples)[0]
    return images.reshape(len(looks), height, width, 4)


def _batches(
    groups: list[tuple[int, Array]], grid: Frame, first: int, pivot: Pivot
) -> Iterator[tuple[Array, int]]:
    """Yield pixels with their count of samples, thinned to what the frames that show them need.

    The middle is hidden by the next key, and the rim out of view, before either is enlarged. So
    the ring between them is seen largest, and gets the most.
    """
    for wanted, indices in groups:
        axes = zip(pixel_offsets(grid, first + indices), grid.size, pivot, strict=True)
        gaps = [(2 * offsets / side - still, still) for offsets, side, still in axes]
        reach = np.max([np.abs(gap) / (1 - np.sign(gap) * still) for gap, still in gaps], axis=0)
        in_a_pixel = (OVERSIZE * np.where(reach < _HIDDEN, 1, reach)) ** 2  # at the fewest
        # Odd counts lie evenly round the center.
        counts = (_GENEROSITY * wanted / in_a_pixel // 2 * 2 + 1).astype(int)
        for samples in np.unique(counts[counts > 1]).tolist():
            chosen, stretch = indices[counts == samples], _BATCH_SAMPLES // samples
            for start in range(0, len(chosen), stretch):
                yield chosen[start : start + stretch], samples


def _sampled(probe: Probe, indices: Array, samples: int, centers: Fields) -> Work[Fields]:
    """Return fields of pixels x samples, on a lattice through the centers, which are known."""
    pattern = sample_pattern(samples)
    others = (pattern[:, 1:] - pattern[:, :1] + 0.5) % 1 - 0.5
    offsets = zip(pixel_offsets(probe.frame, indices), others, strict=True)
    found = yield from probe.listed(*(np.add.outer(c, p).ravel() for c, p in offsets))
    return {
        name: np.column_stack([centers[name], data.reshape(len(indices), -1)])
        for name, data in found.items()
    }


def _storage(shape: tuple[int, ...], dtype: np.dtype[np.unsignedinteger]) -> Array:
    if math.prod(shape) * dtype.itemsize <= _MOST_BYTES:
        return np.empty(shape, dtype)
    with tempfile.TemporaryFile() as file:
        # Really written, since a mapped hole on a full disk would kill the process.
        for _ in range(shape[0]):
            file.write(bytes(math.prod(shape[1:]) * dtype.itemsize))
        file.flush()
        return np.memmap(file, dtype, "r+", shape=shape)
