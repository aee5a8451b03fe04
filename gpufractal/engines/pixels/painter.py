"""Coloring a band of rows: one sample in each pixel, then more where neighbors differ."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.antialias import sample_pattern, samples_needed
from gpufractal.engines.pixels.kernel import PARTLY_BOUNDED
from gpufractal.engines.pixels.overlay import Overlay
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.pixels.sampler import Fields, pixel_offsets
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.engines.transitional import HostRows

_BATCH_SAMPLES = 2**19


@dataclass
class Painter:
    task: Task
    probe: Probe
    shading: Shading
    overlay: Overlay
    # The range of the counts so far, which tells an empty picture.
    highest: int = PARTLY_BOUNDED
    lowest: int = 2**31

    def band(self, canvas: HostRows, top: int, bottom: int) -> Work[None]:
        (width, height), samples = self.probe.frame.size, self.task.scene.image.samples
        first, last = max(0, top - 1), min(height, bottom + 1)  # with each pixel's neighbors
        share = 0.4 if samples > 1 else 1
        fields = yield from portion(self.probe.grid(first, last), 0, share)
        pixels, marks = (
            array.reshape(-1, width, 4) for array in self._color(fields, 1, first * width)
        )
        pixels = pixels[top - first : bottom - first]
        if samples > 1:
            canvas.draft(top, lambda: pixels)
            yield share
            groups = samples_needed(marks, samples, slice(top - first, bottom - first))
            yield from portion(self._refine(pixels.reshape(-1, 4), groups, top * width), share, 1)
        self.overlay.draw(pixels, top)
        canvas.finish(top, pixels)
        yield 1

    def _refine(self, pixels: Array, groups: list[tuple[int, Array]], first: int) -> Work[None]:
        done, total = 0, sum(samples * len(indices) for samples, indices in groups)
        for samples, indices in groups:
            stretch = _BATCH_SAMPLES // samples
            cuts = np.arange(0, len(indices), stretch)
            if self.task.memory:  # fixed stretches of the band, which a later picture finds again
                cuts = indices.searchsorted(np.arange(0, len(pixels), stretch))
            for batch, chosen in enumerate(np.split(indices, cuts[1:])):
                if len(chosen):
                    work = self._samples_in(first + chosen, samples, (first, samples, batch))
                    shares = np.array([done, done := done + samples * len(chosen)]) / total
                    pixels[chosen] = self._color((yield from portion(work, *shares)), samples)[0]

    def _samples_in(self, indices: Array, samples: int, part: Hashable) -> Work[Fields]:
        """Return fields of pixels x samples, computing only those that are not remembered."""
        known = self.probe.recall(part)
        missing = indices if known is None else np.setdiff1d(indices, known["pixels"], True)
        fields = known or {}
        if len(missing):
            centers, pattern = pixel_offsets(self.probe.frame, missing), sample_pattern(samples)
            x, y = (np.add.outer(c, p).ravel() for c, p in zip(centers, pattern, strict=True))
            found = yield from self.probe.listed(x, y)
            fields = {"pixels": missing} | {
                n: data.reshape(-1, samples) for n, data in found.items()
            }
            if known is not None:
                fields = {name: np.concatenate([known[name], fields[name]]) for name in fields}
            self.probe.keep(part, fields)
        if known is None:
            return {name: data for name, data in fields.items() if name != "pixels"}
        order = np.argsort(fields["pixels"])
        rows = order[fields["pixels"].searchsorted(indices, sorter=order)]
        return {name: data[rows] for name, data in fields.items() if name != "pixels"}

    def _color(self, fields: Fields, samples: int, first: int | None = None) -> list[Array]:
        self.lowest = min(self.lowest, int(fields["iterations"].min()))
        self.highest = max(self.highest, int(fields["iterations"].max()))
        with np.errstate(invalid="ignore"):
            inputs = self.probe.family.shader_inputs(fields)
        return self.shading.apply(self.task.device, inputs, samples, marks=True, first=first)
