"""Coloring a tile: one sample in each pixel, then more where neighbors differ."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gpufractal.color.shading import Shading, numbering
from gpufractal.engines.pixels.antialias import Tiers, sample_pattern
from gpufractal.engines.pixels.probe import Probe, Sampling
from gpufractal.engines.pixels.sampler import finish_orbits
from gpufractal.engines.pixels.samples import Fields, Samples
from gpufractal.engines.pixels.worklist import Part, WorkList
from gpufractal.engines.task import Task, Work, portion
from gpufractal.gpu.device import Device, Inputs
from gpufractal.gpu.images import Area, DeviceImage, Size
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.reading import Request
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene, deciding
from gpufractal.schema.section import Stage

Offer = Callable[[Callable[[], list[PictureTile]]], None]
_BATCH_SAMPLES, _STREAMED_BATCH_SAMPLES = 2**22, 2**19  # whose fields are held at one time
_LONGEST_SIDE = 4096  # of a tile: a work list takes time by the square of it


class _Stretch(NamedTuple):
    """Of the list of a tier."""

    tier: int
    first: int
    pixels: int
    samples: int  # in each pixel


def _toning(scene: Scene) -> Hashable:
    """Return all that decides where a picture's edges are."""
    return deciding(scene, Stage.COLORS if scene.color.edges == "colors" else Stage.TONES)


def bands_of(size: Size, pixels: int) -> list[tuple[int, int]]:
    """Return the top and bottom of bands that have about so many pixels."""
    rows = min(max(8, pixels // size[0]), _LONGEST_SIDE)
    return [(top, min(size[1], top + rows)) for top in range(0, size[1], rows)]


def areas_of(width: int, bands: Iterable[tuple[int, int]]) -> Iterator[Area]:
    for top, bottom in bands:
        for left in range(0, width, _LONGEST_SIDE):
            yield left, top, min(_LONGEST_SIDE, width - left), bottom - top


def color(
    device: Device,
    shading: Shading,
    fields: Fields,
    targets: Sequence[DeviceImage],
    samples: int = 1,
    dither: tuple[int, int] = (0, 0),
) -> None:
    """Fill pixels from `samples` values for each; a second target gets their edge signatures."""
    renamed = {name: fields[source] for name, source in shading.sources.items()}
    inputs: Inputs = {**shading.tables, **fields, **renamed}
    uniforms = {
        **shading.uniforms,
        "samples": samples,
        "numbering": dither,
        "size": targets[0].size,
    }
    device.shade(shading.shader, uniforms, inputs, targets)


@dataclass
class Painter:
    """Colors the same samples in one or more ways. Edges lie where any `deciding` way has one."""

    task: Task
    probe: Probe
    shadings: Sequence[Shading]
    tiers: Tiers
    judging: bool = False  # whether to look for a second count, which an empty picture lacks
    deciding: Sequence[int] = (0,)
    counts_seen: set[int] = field(default_factory=set)

    def paint(self, place: Area, offer: Offer = lambda _: None) -> Work[list[PictureTile]]:
        """Return a tile for each shading. Drafts are offered on the way."""
        device, (width, height) = self.task.device, self.probe.frame.size
        filled = any("fill" in shading.uniforms for shading in self.shadings)
        rim = 1 if self.tiers.counts or filled else 0  # for each pixel's neighbors
        left, top = max(0, place[0] - rim), max(0, place[1] - rim)
        right, bottom = min(width, sum(place[::2]) + rim), min(height, sum(place[1::2]) + rim)
        grid = self.probe.grid((left, top, right - left, bottom - top), bool(rim))
        own = (place[0] - left, place[1] - top, *place[2:])
        images = [device.image(grid.size, 4, shading.dtype) for shading in self.shadings]
        tiers = replace(self.tiers, diagonal=not filled)  # a filled picture keeps thin contours
        sampling, dither = self.probe.sampling(grid, (place, rim)), numbering(left, top, width)
        edges: list[WorkList] = []

        def tiles() -> list[PictureTile]:
            return [PictureTile(image, own, *place[:2]) for image in images]

        def rows_so_far() -> list[PictureTile]:
            for shading, image in zip(self.shadings, images, strict=True):
                color(device, shading, sampling.fields(), [image], dither=dither)
            rows = min(sampling.rows_begun - own[1], own[3])
            return [PictureTile(image, (*own[:3], rows), *place[:2]) for image in images]

        def glance() -> list[Request]:
            fields, signatures = sampling.fields(), list[DeviceImage]()
            for index, (shading, image) in enumerate(zip(self.shadings, images, strict=True)):
                decides = bool(self.tiers.counts) and index in self.deciding
                signed = [device.image(grid.size, 4, np.uint8)] if decides else []
                color(device, shading, fields, [image, *signed], dither=dither)
                signatures += signed
            if signatures:
                whole = (width, height)
                edges[:] = [tiers.edges(device, grid, signatures, own, (left, top), whole)]
            offer(tiles)
            return [work.lengths for work in edges] + self._uniformity(grid, fields)

        share = 0.4 if self.tiers.counts else 1
        for progress in sampling.begin():
            if sampling.rows_begun > own[1]:
                offer(rows_so_far)
            yield share * progress
        arrays = yield from portion(finish_orbits(self.task, sampling.orbits, glance), 0, share)
        sampling.remember()
        for counts in arrays[len(edges) :]:
            self.counts_seen |= set(np.unique(counts.view(np.int32)).tolist())
        if edges:
            yield share
            lengths = arrays[0].ravel().tolist()
            work = self._refine(edges[0], lengths, images, place, lambda: offer(tiles))
            yield from portion(work, share, 1)
        return tiles()

    def _uniformity(self, grid: Samples, fields: Fields) -> list[Request]:
        if not self.judging or len(self.counts_seen) > 1:
            return []
        device, counts = self.task.device, fields["iterations"]
        found = device.image((grid.size[1], 1), 4, np.uint32)
        shader = Shader.of("pixels/uniformity.frag", {"LANES": counts.channels})
        device.shade(shader, {"columns": grid.size[0]}, {"iterations": counts}, [found])
        return [(found, found.area)]

    def _refine(
        self,
        edges: WorkList,
        lengths: Sequence[int],
        images: list[DeviceImage],
        place: Area,
        announce: Callable[[], None],
    ) -> Work[None]:
        """Replace the images by better ones, as seldom as can be: it passes over all pixels."""
        total = sum(
            length * count for length, count in zip(lengths, self.tiers.counts, strict=False)
        )
        task, done = self.task, 0
        tasks = (task, *task.companions)
        stamp = (task.rows is None, *(_toning(t.scene) for t in tasks)) if task.memory else None
        found: list[dict[Part, DeviceImage]] = [{} for _ in self.shadings]

        def recolor() -> None:
            for index, colors in enumerate(found):
                images[index] = edges.recolored(images[index], colors)
                colors.clear()
            announce()

        for batch in self._batches(lengths):
            begun: dict[Part, Sampling] = {}
            start = done / total
            for tier, first, pixels, samples in batch:
                part = Part(edges, tier, pixels, first, sample_pattern(samples))
                sampling = self.probe.sampling(part.samples, (place, tier, first), stamp)
                shares = done / total, (done := done + pixels * samples) / total
                yield from portion(sampling.begin(), *shares)
                begun[part] = sampling
            orbits = [each for sampling in begun.values() for each in sampling.orbits]
            yield from portion(finish_orbits(self.task, orbits), start, done / total)
            fields = {part: sampling.fields() for part, sampling in begun.items()}
            if not all(part.continues(found[0]) for part in begun):
                recolor()
            for colors, shading in zip(found, self.shadings, strict=True):
                colors |= {part: self._mean_colors(shading, part, fields[part]) for part in begun}
            for sampling in begun.values():
                sampling.remember()
        if found[0]:
            recolor()

    def _mean_colors(self, shading: Shading, part: Part, fields: Fields) -> DeviceImage:
        device, size = self.task.device, part.entries.size
        found = device.image(size, 4, shading.dtype, roomy=True)
        # Nobody reads these, but with other targets llvmpipe would compile the shader again.
        signatures = device.image(size, 4, np.uint8, roomy=True)
        color(device, shading, fields, [found, signatures], part.pattern.shape[1])  # no dither
        return found

    def _batches(self, lengths: Sequence[int]) -> Iterator[list[_Stretch]]:
        most = _BATCH_SAMPLES if self.task.rows is None else _STREAMED_BATCH_SAMPLES
        batch, room = list[_Stretch](), most
        for tier, (length, samples) in enumerate(zip(lengths, self.tiers.counts, strict=False)):
            stride = 1 << (most // samples).bit_length() - 1  # which fills whole rows of a list
            for first in range(0, length, stride):
                pixels = min(length - first, stride)
                if pixels * samples > room or first:  # a batch has one part of each tier
                    yield batch
                    batch, room = [], most
                batch.append(_Stretch(tier, first, pixels, samples))
                room -= pixels * samples
        if batch:
            yield batch
