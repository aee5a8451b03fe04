"""Coloring a band of rows: one sample in each pixel, then more where neighbors differ."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.antialias import sample_pattern, samples_needed
from gpufractal.engines.pixels.kernel import PARTLY_BOUNDED
from gpufractal.engines.pixels.overlay import Overlay
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.pixels.sampler import Fields, pixel_offsets
from gpufractal.engines.task import Array, Canvas, Task, Work, portion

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

    def band(self, canvas: Canvas, top: int, bottom: int) -> Work[None]:
        (width, height), samples = self.probe.frame.size, self.task.scene.image.samples
        margin = int(samples > 1)  # a pixel is compared with the rows above and below it
        first, last = max(0, top - margin), min(height, bottom + margin)
        share = 0.4 if margin else 1
        fields = yield from portion(self.probe.grid(first, last), 0, share)
        pixels, marks = (array.reshape(-1, width, 4) for array in self._color(fields, 1))
        pixels = pixels[top - first : bottom - first]
        if margin:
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
            pattern, step = sample_pattern(samples), _BATCH_SAMPLES // samples
            for start in range(0, len(indices), step):
                chosen = indices[start : start + step]
                centers = pixel_offsets(self.probe.frame, first + chosen)
                x, y = (np.add.outer(c, p).ravel() for c, p in zip(centers, pattern, strict=True))
                work = self.probe.listed(x, y)
                fields = yield from portion(work, done / total, (done + len(x)) / total)
                pixels[chosen] = self._color(fields, samples)[0]
                done += len(x)

    def _color(self, fields: Fields, samples: int) -> list[Array]:
        self.lowest = min(self.lowest, int(fields["iterations"].min()))
        self.highest = max(self.highest, int(fields["iterations"].max()))
        with np.errstate(invalid="ignore"):
            inputs = self.probe.family.shader_inputs(fields)
        return self.shading.apply(self.task.device, inputs, samples, marks=True)
