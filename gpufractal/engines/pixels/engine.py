"""The pixel engine: survey the view, then sample and color it band by band."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpufractal.color.shading import NIGHT
from gpufractal.engines.pixels.family import Family
from gpufractal.engines.pixels.kernel import NEVER
from gpufractal.engines.pixels.overlay import overlay_for
from gpufractal.engines.pixels.painter import Painter
from gpufractal.engines.pixels.probe import REFERENCE_SHARE, Probe
from gpufractal.engines.pixels.relief import landscape
from gpufractal.engines.pixels.survey import settle_levels, settle_limit
from gpufractal.engines.task import Array, Canvas, Task, Work, portion
from gpufractal.engines.transitional import HostRows
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, settled

_BAND_PIXELS = 2**19
_SURVEY_SHARE = 0.05
_LEAST_DISTANCE = 1e-300
_FEWEST_JUDGED = 64  # pixels; fewer may well all be alike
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
        family = self.family(scene)
        color = [
            *_COMMON_KEYS,
            *family.settings_used(),
            *["ink", "dot"] * bool(family.system.marks()),
        ]
        keys = {"engine.precision", "engine.shortcuts", "image.samples"}
        keys |= family.depth_settings
        keys |= {"view.turn", "view.tilt", "view.perspective"} if family.relief else set()
        return keys | {f"color.{key}" for key in color}

    def look(self, scene: Scene) -> dict[str, object]:
        family = self.family(scene)
        options = family.system.colorings()
        by = options[0] if scene.color.by == AUTO else scene.color.by
        if by not in options:
            choices = ", ".join(options)
            raise scene.color.fault(
                "by", f"this {scene.system.kind} is colored by one of {choices}"
            )
        marks = {"ink": "#ffffff", "dot": 6} if family.system.marks() else {}
        return {"by": by, "background": NIGHT, **marks, **scene.system.look, **family.look(by)}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.family(scene).field_names()

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        yield from settle_limit(task, self.family, self.family(task.scene).surveyed(names))
        limit = settled(self.family(task.scene).system.iterations)
        probe = yield from Probe.of(task, self.family, names, limit)
        probe = replace(probe, starts=probe.starts[:1])
        outputs = yield from portion(probe.grid(0, probe.frame.size[1]), _share_before(probe), 1)
        status, family = outputs[probe.starts[0].kernel.outputs[0]], probe.family
        if status[0].max() < 0 and status.max() < 0 and not family.shows_bounded(names):
            task.caution(f"the picture is empty: {family.why_empty()}")
        if "distance" in names and float(probe.frame.pixel) < _LEAST_DISTANCE:
            task.caution("at this depth distance rounds to 0; ask for pixel_distance in its place")
        return family.publish(outputs, names, probe.frame)

    def paint(self, task: Task, tiles: Canvas) -> Work[None]:
        canvas = HostRows(task.device, tiles)
        fields = self.family(task.scene).fields_for_color()
        surveyed = yield from settle_limit(task, self.family, fields)
        yield from settle_levels(task, self.family, surveyed)
        family = self.family(task.scene)
        probe = yield from Probe.of(task, self.family, fields, settled(family.system.iterations))
        if family.relief:
            work = landscape(task, probe.starts[0], family.relief)
            probe = replace(probe, landscape=(yield from portion(work, 0, _SURVEY_SHARE)))
        overlay = yield from portion(
            overlay_for(task, family.system, probe.frame), 0, _SURVEY_SHARE
        )
        painter = Painter(task, probe, family.shading(), overlay)
        width, height = probe.frame.size
        rows = max(8, _BAND_PIXELS // width)
        bands = ((top, min(height, top + rows)) for top in range(0, height, rows))
        for top, bottom in task.wanted(bands):
            stretch = np.interp([top, bottom], [0, height], [_share_before(probe), 1])
            yield from portion(painter.band(canvas, top, bottom), *stretch)
        if painter.lowest != painter.highest or family.system.marks().attractors:
            return
        if painter.highest == NEVER and not family.shows_bounded(fields):
            task.caution(f"the picture is empty: {family.why_empty()}")
        elif 0 < painter.highest <= 3 and width * height >= _FEWEST_JUDGED:
            task.caution(
                f"the picture is empty: every orbit in view ends at step {painter.highest}; "
                "check view.center, view.span and system.formula"
            )


def _share_before(probe: Probe) -> float:
    return REFERENCE_SHARE if probe.lead else _SURVEY_SHARE
