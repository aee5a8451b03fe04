"""The point engine: count a cloud's points in each pixel, then map the counts to tones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gpufractal.color.legend import ColorKey
from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.bands import cut_bands, pixels_in
from gpufractal.engines.points.buddhabrot.sampling import plot_buddhabrot
from gpufractal.engines.points.choice import accumulator_for
from gpufractal.engines.points.dots import reach_of
from gpufractal.engines.points.exposure import Exposure
from gpufractal.engines.points.formulas import swarm_orbits, sweep
from gpufractal.engines.points.halving import check_time_step
from gpufractal.engines.points.legend import cloud_keys
from gpufractal.engines.points.plots import plot_colors, plot_lines
from gpufractal.engines.points.pools import pool_of
from gpufractal.engines.points.preimages import plot_preimages
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.serial import followed
from gpufractal.engines.points.strata import stratified
from gpufractal.engines.points.sums import Band
from gpufractal.engines.points.swarm import swarm
from gpufractal.engines.points.tone import default_colors, dot_radius
from gpufractal.engines.points.trails import plot_trail, survey
from gpufractal.engines.points.tubes import LIGHT_KEYS, are_tubes, can_be_tubes, paint_tubes
from gpufractal.engines.task import Array, Canvas, DrawingEngine, Task, Work, coloring_of, portion
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.dynamics import Preimages, Trail
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.buddhabrot import Buddhabrot, SampledOrbits
from gpufractal.systems.points.cloud import PointSystem, Rule
from gpufractal.systems.points.orbits.iterated import ALL_ESCAPE, Iterated, Pool, Pooled
from gpufractal.systems.points.orbits.plots import Plot
from gpufractal.systems.points.orbits.walkers import Sweep, Walkers
from gpufractal.waiting import drain

EMPTY = (
    "the picture is empty: no point falls in view; move view.center, widen view.span "
    'or leave both "auto"'
)
_BAND_PIXELS = 2**26  # what the largest texture of any device holds
_PILOT_PIXELS = 2**22
_COUNTING_SHARE = 0.9
_MEASURED = ("speed", "height")
_OF_DENSITIES = ("dot_core", "scale", "levels", "gamma")


class PointEngine(DrawingEngine):
    def outline(self, task: Task) -> Work[Array]:
        system = _system(task.scene)
        if isinstance(cloud := system.cloud("density"), Trail):
            return (yield from survey(task, cloud, settle_points(task)))
        if isinstance(cloud, Plot):
            return cloud.outline(settle_points(task))
        if isinstance(cloud, Pooled):
            return cloud.system.outline_of((yield from _pool(task, cloud)))
        if isinstance(cloud, Sweep) and cloud.framed:
            return (yield from cloud.framed(partial(followed, task)))
        return system.outline()

    def settings_used(self, scene: Scene) -> set[str]:
        color, tubes = ["palette", "background", "by", "dot", "cycles", "offset"], are_tubes(scene)
        color += LIGHT_KEYS if tubes else _OF_DENSITIES
        color += ["lighting"] * can_be_tubes(scene)
        color += ["range"] * (scene.color.by in _MEASURED)
        keys = {*(f"color.{key}" for key in color), "image.points", "image.reveal", "engine.driver"}
        keys |= {"image.samples"} if tubes else set()
        if isinstance(scene.system, Buddhabrot):
            keys |= {"engine.shortcuts"}
        if isinstance(scene.system, Buddhabrot | Iterated):
            keys |= {"engine.precision"} if scene.engine.precision != "perturbation" else set()
        return keys | camera_keys(scene) | ({"color.depth_cue"} if scene.system.in_space else set())

    def color_defaults(self, scene: Scene) -> dict[str, object]:
        by = coloring_of(scene)
        depth = {"depth_cue": 0.45} if scene.system.in_space else {}
        lines = plot_colors(scene) if scene.system.is_plot else {}
        return {"by": by, **default_colors(scene, by), **depth, **lines}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("density",), ("counts",)

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        frame, points = task.scene.view.frame(task.scene.image.size), settle_points(task)
        bands, parts = _bands(task.scene, has_payload=False), []
        for index, (top, bottom) in enumerate(bands):
            into = accumulator_for(task, Band(frame.size[0], top, bottom - top))
            work = _count(task, frame, points, into)
            yield from portion(work, index / len(bands), (index + 1) / len(bands))
            parts.append(into.read()[..., 0])
        counts = parts[0] if len(parts) == 1 else np.concatenate(parts)
        total = int(counts.sum(dtype=np.uint64))
        _judge(task, total > 0)
        return {
            name: counts / max(total, 1) if name == "density" else counts.astype(np.int64)
            for name in names
        }

    def paint(self, task: Task, canvas: Canvas) -> Work[None]:
        frame, points = task.scene.view.frame(task.scene.image.size), settle_points(task)
        color, (width, height) = task.scene.color, frame.size
        if color.by in _MEASURED and color.range == AUTO:
            _settle_range(task, (yield from portion(self.outline(task), 0, 0)))
        if are_tubes(task.scene):
            trail = _system(task.scene).cloud(color.by)
            assert isinstance(trail, Trail)
            projection = _projection(task.scene, frame, color.by)
            _judge(task, (yield from paint_tubes(task, trail, projection, points, canvas)))
            return
        has_payload = color.by != "density" or (task.scene.system.in_space and color.depth_cue != 0)
        bands, lit = _bands(task.scene, has_payload), False
        if len(bands) > 1 and AUTO in (color.levels, color.dot):
            yield from portion(_expose_by_pilot(task, frame, points), 0, 0)
        margin = reach_of(dot_radius(task.scene.color.dot, width)) + 1 if len(bands) > 1 else 0
        bands = _bands(task.scene, has_payload, margin)
        for top, bottom in task.wanted(bands):
            first, end = max(0, top - margin), min(height, bottom + margin)
            band = Band(width, first, end - first, 3 if has_payload else 1)
            ends = (bands.index((top, bottom)) + np.array([0, _COUNTING_SHARE, 1])) / len(bands)
            work = _count_or_recall(task, frame, points, band, canvas, (top, bottom))
            exposure = yield from portion(work, *ends[:2])
            task.record((yield from portion(exposure.automatic(), ends[1], ends[1])))
            yield from portion(exposure.paint(top, bottom, canvas), *ends[1:])
            lit = lit or exposure.is_lit()
            del exposure  # before the next band's sums are made
        _judge(task, lit)

    def color_keys(self, task: Task) -> Work[list[ColorKey]]:
        yield from ()
        return cloud_keys(task.device, task.drafted or task.scene)


def _system(scene: Scene) -> PointSystem:
    assert isinstance(scene.system, PointSystem)
    return scene.system


def settle_points(task: Task) -> int:
    pixels = math.prod(task.scene.image.size)
    task.record({"image.points": _system(task.scene).default_points(pixels)})
    return settled(task.scene.image.points)


def camera_keys(scene: Scene) -> set[str]:
    keys = ["turn", "tilt", "perspective", "pivot", "radius", "aperture"]
    keys += ["focus"] * bool(scene.view.aperture)
    return {f"view.{key}" for key in keys} if scene.system.in_space else set()


def _bands(scene: Scene, has_payload: bool, margin: int = 0) -> list[tuple[int, int]]:
    """Cut the rows into bands as large as memory allows, since each replays all the points."""
    largest = _BAND_PIXELS // (4 if has_payload else 1)
    most = min(pixels_in(scene.engine.memory, has_payload), largest)
    return cut_bands(scene.image.size, most, margin)


def _projection(scene: Scene, frame: Frame, by: str) -> Projection:
    camera = scene.view.camera() if scene.system.in_space else None
    projection = Projection.of(frame, camera, scene.image.seed)
    if by not in _MEASURED:
        return projection
    return replace(projection, tint_range=settled(scene.color.range), by_height=by == "height")


def _count(task: Task, frame: Frame, points: int, into: Accumulator) -> Work[None]:
    scene, system = task.scene, _system(task.scene)
    by = scene.color.by if into.band.has_payload else "density"
    projection = _projection(scene, frame, by)
    if isinstance(cloud := system.cloud(by), Pooled):
        if not len((pool := (yield from _pool(task, cloud))).points):
            return
        cloud = cloud.given(pool)
    if isinstance(cloud, Sweep | Walkers | Trail):
        yield from check_time_step(task, cloud.plotted if isinstance(cloud, Sweep) else None)
    match cloud:
        case Rule():
            yield from swarm(task, cloud, projection, points, into)
        case Walkers():
            yield from swarm_orbits(task, cloud, projection, points, into)
        case Sweep():
            yield from sweep(task, cloud, projection, points, into)
        case Graph():
            yield from stratified(task, cloud, projection, points, into)
        case Trail():
            yield from plot_trail(task, cloud, projection, points, into)
        case Plot():
            yield from plot_lines(task, cloud, projection, points, into)
        case Preimages():
            yield from plot_preimages(task, cloud, projection, points, into)
        case SampledOrbits():
            yield from plot_buddhabrot(task, cloud, projection, points, into)
        case _:
            raise TypeError(f"nothing plots a {type(cloud).__name__}")


def _pool(task: Task, cloud: Pooled) -> Work[Pool]:
    pool = yield from pool_of(task, cloud)
    for caution in pool.cautions + cloud.system.why_lost() * (not len(pool.points)):
        task.caution(caution)
    return pool


def _gain(frame: Frame, points: float) -> float:
    """Return the density of one count."""
    return frame.size[0] * frame.size[1] / points


def _count_or_recall(
    task: Task, frame: Frame, points: int, band: Band, canvas: Canvas, rows: tuple[int, int]
) -> Work[Exposure]:
    part, memory, earlier = (band, task.scene.color.by), task.memory, len(task.cautions)
    if memory and (known := memory.recall(task.subject, part)):
        if isinstance(cloud := _system(task.scene).cloud("density"), Pooled):
            yield from _pool(task, cloud)  # whose cautions may have come with the framing
        for caution in known["cautions"].tolist():
            task.caution(caution)
        return Exposure(task, known["sums"], float(known["gain"]))
    into = accumulator_for(task, band)

    def draft(share: float) -> PictureTile:
        gain = _gain(frame, max(share, 1e-9) * points * into.copies)
        return drain(Exposure(task, into.sums(), gain).draft(*rows))

    for share in _count(task, frame, points, into):
        canvas.draft(partial(draft, share))
        yield share
    sums, gain = into.sums(), _gain(frame, points * into.copies)
    if memory:
        cautions = np.array(task.cautions[earlier:])
        memory.keep(
            task.subject, part, {"sums": sums, "gain": np.array(gain), "cautions": cautions}
        )
    return Exposure(task, sums, gain)


def _settle_range(task: Task, sample: Array) -> None:
    values = (
        sample[:, -1] if task.scene.color.by == "height" else _system(task.scene).speeds(sample)
    )
    values = np.sort(values[np.isfinite(values)])
    low, high = values[[len(values) // 100, -1 - len(values) // 100]] if len(values) else (0, 1)
    high = max(high, low + 1e-3 * max(abs(low), 1e-3))
    task.record({"color.range": [float(f"{end:.6g}") for end in (low, high)]})


def _expose_by_pilot(task: Task, frame: Frame, points: int) -> Work[None]:
    """Find the exposure of a picture that does not fit in memory, from a smaller one."""
    pilot = frame.coarse(min(_PILOT_PIXELS // 2, frame.size[0] * frame.size[1]))
    width, height = pilot.size
    sampled = min(points, 64 * width * height)
    into = accumulator_for(task, Band(width, 0, height))
    yield from _count(task, pilot, sampled, into)
    exposure = Exposure(task, into.sums(), _gain(pilot, sampled * into.copies))
    scale, census = frame.size[0] / width, exposure.census(blocks=True)
    if task.scene.color.dot == AUTO:
        gathering = census.gathering_dot(points / sampled, scale)
        task.record(exposure.dot(gathering))
    # The finest grain of the picture is its pixel or its dot, and may be finer than the pilot's.
    finer = scale / max(1, 2 * dot_radius(task.scene.color.dot, frame.size[0]))
    exposure.gain *= census.crowding ** math.log2(max(finer, 1))
    task.record((yield from exposure.automatic()))


def _judge(task: Task, lit: bool) -> None:
    if not lit and task.scene.image.reveal == 1 and ALL_ESCAPE not in task.cautions:
        task.caution(EMPTY)
