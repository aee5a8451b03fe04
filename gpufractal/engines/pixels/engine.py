"""The pixel engine: survey the view, then sample and color it band by band."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gpufractal.color.scale import levels_of
from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.antialias import sample_pattern, samples_needed
from gpufractal.engines.pixels.family import Family
from gpufractal.engines.pixels.kernel import NEVER, PARTLY_BOUNDED, UNDECIDED
from gpufractal.engines.pixels.precision import needs_double
from gpufractal.engines.pixels.sampler import Fields, Sampler, pixel_offsets
from gpufractal.engines.task import Array, Canvas, Task, Work, portion
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.escape_time import PixelSystem

MOST_AUTOMATIC_STEPS = 2**20
_SURVEY_SAMPLES = 8192
_SURVEY_ADDITIONS = 2e11  # at worst, for one round of the survey
_LATE_SHARE = 0.004  # of the samples may end in the last three quarters of an automatic limit
_WORTHWHILE_SHARE = 0.025  # and of those in doubt, since chaotic orbits never stop trickling out
_BAND_PIXELS = 2**19
_BATCH_SAMPLES = 2**19
_SURVEY_SHARE = 0.05
_COMMON_KEYS = ("palette", "background", "by", "scale", "levels", "cycles", "offset", "gamma")


@dataclass(frozen=True)
class PixelEngine:
    family: type[Family]

    def is_in_space(self, scene: Scene) -> bool:
        return False

    def outline(self, task: Task) -> Work[Array]:
        yield 0
        return task.scene.system.outline()

    def settings_used(self, scene: Scene) -> set[str]:
        color = (*_COMMON_KEYS, *self.family(scene).settings_used())
        engine = ("precision", "shortcuts")
        return {*(f"color.{k}" for k in color), *(f"engine.{k}" for k in engine), "image.samples"}

    def look(self, scene: Scene) -> dict[str, object]:
        if scene.color.by not in (AUTO, *self.family.colorings):
            options = ", ".join(self.family.colorings)
            raise scene.color.fault("by", f"{scene.system.kind} is colored by one of {options}")
        look = {"by": self.family.colorings[0], "background": "#04050a"}
        return {**look, **self.family(scene).look(), **scene.system.look}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.family.default_fields, self.family.other_fields

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        if _system(task).iterations == AUTO:
            yield from portion(self._find_limit(task, ("iterations",)), 0, _SURVEY_SHARE)
        family, frame = self.family(task.scene), task.scene.view.frame(task.scene.image.size)
        outputs = family.outputs_for(names)
        sampler = self._samplers(task, outputs, frame, settled(_system(task).iterations))[0]
        results = yield from portion(sampler.grid(0, frame.size[1]), _SURVEY_SHARE, 1)
        status = results[outputs[0]]
        if status[0].max() < 0 and status.max() < 0:
            task.caution(f"the picture is empty: {family.why_empty()}")
        return family.publish(results, names, frame)

    def paint(self, task: Task, canvas: Canvas) -> Work[None]:
        yield from portion(self._survey(task), 0, _SURVEY_SHARE)
        family, frame = self.family(task.scene), task.scene.view.frame(task.scene.image.size)
        limit = settled(_system(task).iterations)
        samplers = self._samplers(task, family.outputs_for_color(), frame, limit)
        painter = _Painter(task, family, samplers, family.shading(), frame)
        width, height = frame.size
        rows = max(8, _BAND_PIXELS // width)
        for top in range(0, height, rows):
            bottom = min(height, top + rows)
            stretch = _SURVEY_SHARE + (1 - _SURVEY_SHARE) * np.array([top, bottom]) / height
            yield from portion(painter.band(canvas, top, bottom), *stretch)
        painter.judge()

    def _samplers(
        self, task: Task, outputs: tuple[str, ...], frame: Frame, limit: int, survey: bool = False
    ) -> list[Sampler]:
        # The survey tells cycling orbits from slow ones, whatever the picture itself will do.
        engine = replace(task.scene.engine, shortcuts=survey or task.scene.engine.shortcuts)
        family = self.family(replace(task.scene, engine=engine))
        double = needs_double(task, family.rounding_needed(frame), limit, warn=not survey)
        spare = not double and task.device.doubles and task.scene.engine.precision == AUTO
        frame = frame.coarse(_SURVEY_SAMPLES) if survey else frame
        return [
            Sampler(task, kernel, frame, limit, UNDECIDED if survey else NEVER)
            for kernel in family.kernels(outputs, frame, double, spare)
        ]

    def _look_over(
        self, task: Task, outputs: tuple[str, ...], limit: int
    ) -> Work[tuple[Fields, int]]:
        """Sample the whole view coarsely. Return the outputs, and the cost of a step."""
        frame = task.scene.view.frame(task.scene.image.size)
        samplers = self._samplers(task, outputs, frame, limit, survey=True)
        rows = samplers[0].frame.size[1]
        starts = yield from _each(samplers, lambda sampler: sampler.grid(0, rows))
        return self.family(task.scene).merge(starts), sum(s.kernel.cost for s in samplers)

    def _find_limit(self, task: Task, outputs: tuple[str, ...]) -> Work[Fields]:
        """Raise the limit until few orbits end late, or until none is left in doubt."""
        limit = self.family.fewest_steps
        while True:
            fields, cost = yield from portion(self._look_over(task, outputs, limit), 0, 0)
            counts = fields["iterations"]
            doubtful, ended = np.sum(counts == UNDECIDED), np.sum(counts >= 0)
            late = np.sum(counts > limit // 4)
            unsettled = late > _LATE_SHARE * counts.size + _WORTHWHILE_SHARE * doubtful
            # Where hardly any orbit has ended yet, the picture may be still to come.
            if doubtful <= _LATE_SHARE / 4 * counts.size or not (
                unsettled or ended < counts.size / 50
            ):
                break
            if limit >= MOST_AUTOMATIC_STEPS or 4.0 * limit * cost * doubtful > _SURVEY_ADDITIONS:
                if unsettled:
                    task.caution(
                        f"orbits are still ending at the automatic limit of {limit:,} iterations, "
                        "so some pixels are wrongly left blank; set system.iterations higher"
                    )
                break
            limit = min(4 * limit, MOST_AUTOMATIC_STEPS)
        task.settle({"system.iterations": limit})
        return fields

    def _survey(self, task: Task) -> Work[None]:
        outputs, fields = self.family(task.scene).outputs_for_color(), None
        if _system(task).iterations == AUTO:
            fields = yield from self._find_limit(task, outputs)
        if task.scene.color.levels == AUTO:
            if fields is None:
                limit = settled(_system(task).iterations)
                fields, _ = yield from self._look_over(task, outputs, limit)
            with np.errstate(invalid="ignore"):
                values = self.family(task.scene).colored_values(fields)
            task.settle({"color.levels": levels_of(values[np.isfinite(values)])})


@dataclass
class _Painter:
    task: Task
    family: Family
    samplers: list[Sampler]
    shading: Shading
    frame: Frame
    highest: int = PARTLY_BOUNDED
    lowest: int = 2**31

    def band(self, canvas: Canvas, top: int, bottom: int) -> Work[None]:
        (width, height), samples = self.frame.size, self.task.scene.image.samples
        margin = int(samples > 1)  # a pixel is compared with the rows above and below it
        first, last = max(0, top - margin), min(height, bottom + margin)
        share = 0.4 if margin else 1
        starts = yield from portion(_each(self.samplers, lambda s: s.grid(first, last)), 0, share)
        pixels, marks = (a.reshape(-1, width, 4) for a in self._color(starts, 1))
        pixels = pixels[top - first : bottom - first]
        if margin:
            canvas.draft(top, lambda: pixels)
            yield share
            groups = samples_needed(marks, samples, slice(top - first, bottom - first))
            work = self._refine(pixels.reshape(-1, 4), groups, top * width)
            yield from portion(work, share, 1)
        canvas.finish(top, pixels)
        yield 1

    def _refine(self, pixels: Array, groups: list[tuple[int, Array]], first: int) -> Work[None]:
        done, total = 0, sum(samples * len(indices) for samples, indices in groups)
        for samples, indices in groups:
            pattern, step = sample_pattern(samples), _BATCH_SAMPLES // samples
            for start in range(0, len(indices), step):
                chosen = indices[start : start + step]
                centers = pixel_offsets(self.frame, first + chosen)
                x, y = (np.add.outer(c, p).ravel() for c, p in zip(centers, pattern, strict=True))
                work = _each(self.samplers, partial(Sampler.listed, x=x, y=y))
                starts = yield from portion(work, done / total, (done + len(x)) / total)
                pixels[chosen] = self._color(starts, samples)[0]
                done += len(x)

    def _color(self, starts: list[Fields], samples: int) -> list[Array]:
        with np.errstate(invalid="ignore"):
            fields = self.family.merge(starts)
        self.lowest = min(self.lowest, int(fields["iterations"].min()))
        self.highest = max(self.highest, int(fields["iterations"].max()))
        inputs = self.family.shader_inputs(fields)
        return self.shading.apply(self.task.device, inputs, samples, marks=True)

    def judge(self) -> None:
        """Say why the picture shows nothing, if so."""
        if self.lowest == self.highest == NEVER:
            self.task.caution(f"the picture is empty: {self.family.why_empty()}")
        elif self.lowest == self.highest == 1 and self.frame.size != (1, 1):
            self.task.caution(
                "the picture is empty: every orbit in view ends at its first step; "
                "check view.center, view.span and system.formula"
            )


def _system(task: Task) -> PixelSystem:
    assert isinstance(task.scene.system, PixelSystem)
    return task.scene.system


def _each(samplers: list[Sampler], sample: Callable[[Sampler], Work[Fields]]) -> Work[list[Fields]]:
    starts, count = [], len(samplers)
    for index, sampler in enumerate(samplers):
        starts.append((yield from portion(sample(sampler), index / count, (index + 1) / count)))
    return starts
