"""The point engine: count a cloud's points in each pixel, then map the counts to tones."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.bands import cut_bands, pixels_in
from gpufractal.engines.points.choice import accumulator_for
from gpufractal.engines.points.dots import (
    automatic_dot,
    crowding_of,
    gathering_dot,
    reach_of,
    softening_dot,
)
from gpufractal.engines.points.drivers import Readback
from gpufractal.engines.points.preimages import plot_preimages
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.strata import stratified
from gpufractal.engines.points.sums import Band
from gpufractal.engines.points.swarm import swarm, sweep
from gpufractal.engines.points.tone import (
    default_colors,
    density_levels,
    dot_radius,
    row_groups,
    toned,
)
from gpufractal.engines.points.trails import plot_trail, survey
from gpufractal.engines.task import Array, Canvas, Task, Work, portion
from gpufractal.engines.transitional import HostRows
from gpufractal.scene.scene import Scene, recording
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.cloud import PointSystem, Rule, Sweep
from gpufractal.systems.dynamics import Preimages, Trail
from gpufractal.systems.flame.system import Flame
from gpufractal.systems.graph import Graph

EMPTY = (
    "the picture is empty: no point falls in view; move view.center, widen view.span "
    'or leave both "auto"'
)
_BAND_PIXELS = 2**26  # what the largest texture of any device holds
_PILOT_PIXELS = 2**22
_COUNTING_SHARE = 0.9
_MEASURED = ("speed", "height")
_SOURCES: Mapping[type, Callable[..., Work[None]]] = {
    Rule: swarm,
    Sweep: sweep,
    Graph: stratified,
    Trail: plot_trail,
    Preimages: plot_preimages,
}


class PointEngine:
    def is_in_space(self, scene: Scene) -> bool:
        return _system(scene).in_space

    def outline(self, task: Task) -> Work[Array]:
        system = _system(task.scene)
        if isinstance(cloud := system.cloud("density"), Trail):
            return (yield from survey(task, cloud, settle_points(task)))
        return system.outline()

    def settings_used(self, scene: Scene) -> set[str]:
        color = ["palette", "background", "by", "dot"]
        color += ["scale", "levels", "cycles", "offset", "gamma"]
        color += ["range"] * (scene.color.by in _MEASURED)
        keys = {*(f"color.{key}" for key in color), "image.points", "image.reveal", "engine.driver"}
        if self.is_in_space(scene):
            keys |= {f"view.{key}" for key in ("turn", "tilt", "perspective", "pivot", "radius")}
            keys.add("color.depth_cue")
        return keys | (
            {"engine.precision"} if isinstance(_system(scene).cloud("density"), Trail) else set()
        )

    def look(self, scene: Scene) -> dict[str, object]:
        options = _system(scene).colorings()
        by = options[0] if scene.color.by == AUTO else scene.color.by
        if by not in options:
            raise scene.color.fault(
                "by", f"this {scene.system.kind} is colored by one of {', '.join(options)}"
            )
        depth = {"depth_cue": 0.45} if self.is_in_space(scene) else {}
        return {"by": by, **default_colors(scene, by), **depth}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("density",), ("counts",)

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        frame, points = task.scene.view.frame(task.scene.image.size), settle_points(task)
        bands, parts = _bands(task.scene, marked=False), []
        for index, (top, bottom) in enumerate(bands):
            tally = _accumulator(task, Band(frame.size[0], top, bottom - top))
            work = _count(task, frame, points, tally)
            yield from portion(work, index / len(bands), (index + 1) / len(bands))
            parts.append(np.moveaxis(tally.read(), 2, 0)[0])
        counts = parts[0] if len(parts) == 1 else np.concatenate(parts)
        total = int(counts.sum(dtype=np.uint64))
        _judge(task, total)
        return {
            name: counts / max(total, 1) if name == "density" else counts.astype(np.int64)
            for name in names
        }

    def paint(self, task: Task, tiles: Canvas) -> Work[None]:
        canvas = HostRows(task.device, tiles)
        frame, points = task.scene.view.frame(task.scene.image.size), settle_points(task)
        color, (width, height) = task.scene.color, frame.size
        if color.by in _MEASURED and color.range == AUTO:
            _settle_range(task, (yield from portion(self.outline(task), 0, 0)))
        marked = color.by != "density" or (self.is_in_space(task.scene) and color.depth_cue != 0)
        bands, total = _bands(task.scene, marked), 0
        if len(bands) > 1 and AUTO in (color.levels, color.dot):
            yield from portion(_expose_by_pilot(task, frame, points), 0, 0)
        margin = reach_of(dot_radius(task.scene, width)) + 1 if len(bands) > 1 else 0
        bands = _bands(task.scene, marked, margin)
        for top, bottom in task.wanted(bands):
            index = bands.index((top, bottom))
            first = max(0, top - margin)
            tally = _accumulator(
                task, Band(width, first, min(height, bottom + margin) - first, 1 + 2 * marked)
            )
            for share in _count_or_recall(task, frame, points, tally):
                canvas.draft(first, partial(_draft, task, tally, max(share, 1e-9) * points))
                yield (index + share * _COUNTING_SHARE) / len(bands)
            planes, gain = np.moveaxis(tally.read(), 2, 0), width * height / (points * tally.copies)
            total += int(planes[0, top - first : bottom - first].sum(dtype=np.uint64))
            task.settle(_exposure(task.recorded, planes[0], gain))
            for rows in row_groups(top - first, bottom - first, width):
                canvas.finish(
                    first + rows.start, toned(task.device, task.scene, planes, rows, gain, first)
                )
                yield (index + _COUNTING_SHARE) / len(bands)
            del tally, planes  # before the next band's are made
        _judge(task, total)


def _system(scene: Scene) -> PointSystem:
    assert isinstance(scene.system, PointSystem)
    return scene.system


def settle_points(task: Task) -> int:
    (width, height), system = task.scene.image.size, task.scene.system
    assert isinstance(system, PointSystem | Flame)
    task.settle({"image.points": system.default_points(width * height)})
    return settled(task.scene.image.points)


def _bands(scene: Scene, marked: bool, margin: int = 0) -> list[tuple[int, int]]:
    """Each band replays the points, so bands are as large as they may be."""
    most = min(pixels_in(scene.engine.memory, marked), _BAND_PIXELS // (4 if marked else 1))
    return cut_bands(scene.image.size, most, margin)


def _accumulator(task: Task, band: Band) -> Accumulator:
    if isinstance(_system(task.scene).cloud("density"), Trail | Preimages):
        return Readback(task.device, band)
    return accumulator_for(task, band)


def _count(task: Task, frame: Frame, points: int, tally: Accumulator) -> Work[None]:
    scene, system = task.scene, _system(task.scene)
    by = scene.color.by if tally.band.marked else "density"
    projection = Projection.of(frame, scene.view.camera() if system.in_space else None)
    if by in _MEASURED:
        projection = replace(
            projection, tint_range=settled(scene.color.range), by_height=by == "height"
        )
    if (cloud := system.cloud(by)) is not None:
        yield from _SOURCES[type(cloud)](task, cloud, projection, points, tally)


def _count_or_recall(task: Task, frame: Frame, points: int, tally: Accumulator) -> Work[None]:
    histogram, memory = tally.band, task.memory
    part = (histogram.top, histogram.rows, histogram.marked, task.scene.color.by)
    if memory and (known := memory.recall(task.subject, part)):
        tally.read = lambda: known["sums"]  # type: ignore[method-assign]
        tally.copies = int(known["copies"])
        for caution in known["cautions"].tolist():
            task.caution(caution)
        return
    earlier = len(task.cautions)
    yield from _count(task, frame, points, tally)
    if memory:
        facts = {"copies": np.array(tally.copies), "cautions": np.array(task.cautions[earlier:])}
        memory.keep(task.subject, part, {"sums": tally.read(), **facts})


def _settle_range(task: Task, sample: Array) -> None:
    values = (
        sample[:, -1] if task.scene.color.by == "height" else _system(task.scene).speeds(sample)
    )
    values = np.sort(values[np.isfinite(values)])
    low, high = values[[len(values) // 100, -1 - len(values) // 100]] if len(values) else (0, 1)
    high = max(high, low + 1e-3 * max(abs(low), 1e-3))
    task.settle({"color.range": [float(f"{end:.6g}") for end in (low, high)]})


def _exposure(recorded: Scene, counts: Array, gain: float) -> dict[str, object]:
    """Return the dot and the levels for these counts, as far as they are still automatic."""
    scene, values = recorded.resolved(), dict[str, object]()
    if scene.color.dot == AUTO:
        cloud = _system(scene).cloud("density")
        dot = automatic_dot(counts, isinstance(cloud, Trail) and cloud.joined)
        soft = not dot and scene.system.look.get("strands")
        values["color.dot"] = softening_dot(scene.image.size[0]) if soft else dot
        scene = recording(recorded, values).resolved()
    if scene.color.levels == AUTO:
        values["color.levels"] = density_levels(scene, counts, gain)
    return values


def _expose_by_pilot(task: Task, frame: Frame, points: int) -> Work[None]:
    """Find the exposure of a picture that does not fit in memory, from a smaller one."""
    pilot = frame.coarse(min(_PILOT_PIXELS // 2, frame.size[0] * frame.size[1]))
    width, height = pilot.size
    sampled = min(points, 64 * width * height)
    tally = _accumulator(task, Band(width, 0, height))
    yield from _count(task, pilot, sampled, tally)
    counts, gain = np.moveaxis(tally.read(), 2, 0)[0], width * height / (sampled * tally.copies)
    scale, crowding = frame.size[0] / width, crowding_of(counts)
    if task.scene.color.dot == AUTO:
        dot = _exposure(task.recorded, counts, gain)["color.dot"]
        assert isinstance(dot, float)
        gathering = gathering_dot(counts, points / sampled, crowding, scale)
        task.settle({"color.dot": max(dot, gathering)})
    # The finest grain of the picture is its pixel or its dot, and may be finer than the pilot's.
    finer = scale / max(1, 2 * dot_radius(task.scene, frame.size[0]))
    task.settle(_exposure(task.recorded, counts, gain * crowding ** math.log2(max(finer, 1))))


def _draft(task: Task, tally: Accumulator, points_so_far: float) -> Array:
    planes, (width, height) = np.moveaxis(tally.read(), 2, 0), task.scene.image.size
    gain = width * height / (points_so_far * tally.copies)
    scene = recording(task.recorded, _exposure(task.recorded, planes[0], gain)).resolved()
    groups = row_groups(0, planes.shape[1], width)
    return np.concatenate(
        [toned(task.device, scene, planes, rows, gain, tally.band.top) for rows in groups]
    )


def _judge(task: Task, total: int) -> None:
    if (
        total == 0
        and task.scene.image.reveal == 1
        and _system(task.scene).cloud("density") is not None
    ):
        task.caution(EMPTY)
