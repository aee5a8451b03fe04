"""The pixel engine: survey the view, then sample and color it tile by tile."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from gpufractal.color.legend import ColorKey
from gpufractal.color.shading import NIGHT
from gpufractal.engines.pixels.antialias import Tiers
from gpufractal.engines.pixels.attractors import settle_attractors
from gpufractal.engines.pixels.family import KernelFamily
from gpufractal.engines.pixels.fate import SETTLING_TIME, check_basins
from gpufractal.engines.pixels.globe import cleared_round_globe
from gpufractal.engines.pixels.halving import check_time_step
from gpufractal.engines.pixels.kernel import NEVER
from gpufractal.engines.pixels.legend import KeyMaker, unlit
from gpufractal.engines.pixels.overlay import overlay_for
from gpufractal.engines.pixels.painter import Painter, areas_of, bands_of
from gpufractal.engines.pixels.probe import REFERENCE_SHARE, SURVEY_SAMPLES, Probe
from gpufractal.engines.pixels.relief import landscape
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.pixels.sharing import Sharing, same_samples
from gpufractal.engines.pixels.survey import (
    periods_in_view,
    settle_levels,
    settle_limit,
    survey_basins,
)
from gpufractal.engines.task import Array, Canvas, DrawingEngine, Task, Work, coloring_of, portion
from gpufractal.gpu.images import Area
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled

_BAND_PIXELS = 2**19  # of a picture that is streamed
_SURVEY_SHARE = 0.05
_LEAST_DISTANCE = 1e-300
_FEWEST_JUDGED = 64  # pixels; fewer may well all be alike
_COMMON_KEYS = ("palette", "background", "by", "scale", "levels", "cycles", "offset", "gamma")


@dataclass(frozen=True)
class PixelEngine(DrawingEngine):
    family: type[KernelFamily]

    def settings_used(self, scene: Scene) -> set[str]:
        family = self.family(scene)
        color = [
            *_COMMON_KEYS,
            *("edges", "fill"),
            *family.settings_used(),
            *["ink", "dot"] * bool(family.system.marks()),
        ]
        keys = {"engine.precision", "engine.shortcuts", "image.samples"}
        keys |= {"engine.tolerance", "engine.reference"}
        keys |= {"view.turn", "view.tilt", "view.perspective"} if family.relief else set()
        if family.system.is_globe:
            keys |= {"view.turn", "view.tilt", "color.light_angle", "color.light_elevation"}
        return keys | {f"color.{key}" for key in color}

    def color_defaults(self, scene: Scene) -> dict[str, object]:
        family, by = self.family(scene), coloring_of(scene)
        marks = {"ink": "#ffffff", "dot": 6} if family.system.marks() else {}
        return {
            "by": by,
            "background": NIGHT,
            **marks,
            **scene.system.color_defaults,
            **family.color_defaults(by),
        }

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.family(scene).field_names()

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        yield from settle_attractors(task, self, names)
        yield from settle_limit(task, self.family, self.family(task.scene).surveyed(names))
        limit = settled(self.family(task.scene).system.iterations)
        probe = yield from Probe.of(task, self.family, names, limit)
        outputs: Arrays = {}
        for share, area in _tiles(task, probe, _bands(task, probe)):
            found = yield from portion(probe.arrays(area), *share)
            left, top, columns, rows = area
            for name, values in found.items():
                if (columns, rows) == probe.frame.size:
                    outputs[name] = values
                    continue
                if name not in outputs:
                    outputs[name] = np.empty(probe.frame.size[::-1], values.dtype)
                outputs[name][top : top + rows, left : left + columns] = values
        status, family = outputs[probe.starts[0].kernel.outputs[0]], probe.family
        if status[0].max() < 0 and status.max() < 0 and family.shows_only_counts(names):
            task.caution(f"the picture is empty: {family.why_empty()}")
        if "distance" in names and float(probe.frame.pixel) < _LEAST_DISTANCE:
            task.caution("at this depth distance rounds to 0; ask for pixel_distance in its place")
        yield from portion(check_time_step(task, self.family, list(names), limit), 1, 1)
        yield from family.prepare(task, names)
        fields = family.publish(outputs, names, probe.frame)
        if "basin" in names and family.shows_bounded(["basin"]):
            check_basins(task, status, fields["basin"])
        return cleared_round_globe(fields, probe.frame) if family.system.is_globe else fields

    def paint(self, task: Task, canvas: Canvas) -> Work[None]:
        return self.paint_together([task], [canvas])

    def color_keys(self, task: Task) -> Work[list[ColorKey]]:
        scene = task.scene
        family = self.family(unlit(scene))
        yield from family.prepare(task, family.fields_for_color())
        periods = (
            (yield from periods_in_view(task, self.family)) if scene.color.by == "period" else None
        )
        return family.color_keys(KeyMaker(task.device, scene, family.shading(lanes=1)), periods)

    def shares_work(self, tasks: Sequence[Task]) -> Work[bool]:
        if not same_samples(tasks[0].recorded, tasks[-1].recorded):
            return False
        for task in tasks:  # their colorings may follow from that
            yield from settle_attractors(task, self)
        return Sharing(self.family, [task.scene for task in tasks]).fits

    def paint_together(self, tasks: Sequence[Task], canvases: Sequence[Canvas]) -> Work[None]:
        task, *companions = tasks
        task.companions, task.antialiased = companions, task.scene.image.samples > 1
        yield from settle_attractors(task, self)
        sharing = Sharing(self.family, [each.scene for each in tasks])
        fields = sharing.fields
        surveyed = yield from settle_limit(task, sharing.family, fields)
        limit = settled(self.family(task.scene).system.iterations)
        for each in companions:
            each.record({"system.iterations": limit})
        for each in tasks:
            yield from survey_basins(each, self.family)
        surveyed = yield from settle_levels(task, sharing, surveyed)
        timed = any(self.family(each.scene).shows_settling(leveled=True) for each in tasks)
        probe = yield from Probe.of(task, sharing.family, fields, limit, timed=timed)
        family, shadings, overlays = probe.family, [], []
        if family.relief:
            work = landscape(task, probe.starts[0], family.relief)
            probe = replace(probe, landscape=(yield from portion(work, 0, _SURVEY_SHARE)))
        for index, each in enumerate(tasks):
            member = self.family(each.scene)
            if member.shows_settling() and SETTLING_TIME not in probe.fate_outputs:
                member = self.family(each.scene.replace({"color.settling": 0}))
            yield from member.prepare(each, member.fields_for_color())
            shadings.append(sharing.adapted(index, member.shading(probe.lanes)))
            marking = overlay_for(each, member.system, probe.frame)
            overlays.append((yield from portion(marking, 0, _SURVEY_SHARE)))

        def offer(drafts: Callable[[], list[PictureTile]]) -> None:
            made = cache(drafts) if companions else drafts
            for index, canvas in enumerate(canvases):
                canvas.draft(partial(_one_of, made, index))

        pixels = math.prod(probe.frame.size)
        varied = surveyed and pixels >= SURVEY_SAMPLES and _is_varied(surveyed["iterations"], probe)
        judging = not (varied or family.system.marks().attractors)
        tiers = Tiers.of(task.scene.image.samples)
        painter = Painter(task, probe, shadings, tiers, judging, range(len(tasks)))
        for share, area in _tiles(task, probe, task.wanted(_bands(task, probe))):
            tiles = yield from portion(painter.paint(area, offer), *share)
            for canvas, overlay, tile in zip(canvases, overlays, tiles, strict=True):
                canvas.finish(overlay.over(tile))
            yield share[1]
        yield from portion(check_time_step(task, self.family, fields, limit), 1, 1)
        if len(painter.counts_seen) != 1:
            return
        (count,), own = painter.counts_seen, task.scene.color.by in task.scene.color.programs
        if count == NEVER and family.shows_only_counts(fields):
            task.caution(f"the picture is empty: {family.why_empty()}")
        elif 0 < count <= 3 and pixels >= _FEWEST_JUDGED and not own:
            task.caution(
                f"the picture is empty: every orbit in view ends at step {count}; "
                "check view.center, view.span and system.formula"
            )


def _one_of(tiles: Callable[[], list[PictureTile]], index: int) -> PictureTile:
    return tiles()[index]


def _is_varied(counts: Array, probe: Probe) -> bool:
    """Tell whether so many of a survey's counts differ that a picture's must too."""
    ended = counts[(counts >= 0) & (counts <= probe.starts[0].limit)]
    commonest = np.bincount(ended & 255).max(initial=counts.size - len(ended))
    return bool(commonest < 0.98 * counts.size)


def _bands(task: Task, probe: Probe) -> list[tuple[int, int]]:
    at_once = max(1, task.tuning.bands_at_once // (1 + len(task.companions)))
    return bands_of(probe.frame.size, _BAND_PIXELS * (at_once if task.rows is None else 1))


def _tiles(
    task: Task, probe: Probe, bands: Iterable[tuple[int, int]]
) -> Iterator[tuple[tuple[float, float], Area]]:
    """Yield areas, each with its stretch of the picture's progress."""
    width, height = probe.frame.size
    before = REFERENCE_SHARE if probe.common_steps else _SURVEY_SHARE
    scale = (1 - before) / (width * height)
    for area in areas_of(width, bands):
        left, top, columns, rows = area
        start = before + scale * (top * width + left * rows)
        yield (start, start + scale * columns * rows), area
