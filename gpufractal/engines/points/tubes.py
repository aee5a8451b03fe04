"""Thick lines in space, as lit tubes that hide one another: see `shaders/points/tubes/`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np

from gpufractal.color.scale import Scale
from gpufractal.color.shading import Shading
from gpufractal.engines.pacing import paced
from gpufractal.engines.points.bands import cut_area
from gpufractal.engines.points.course import Leg
from gpufractal.engines.points.plotting import NearSteps
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.sums import Band
from gpufractal.engines.points.tone import dot_radius
from gpufractal.engines.points.trails import check_settling, curve_uniforms, follow, shown_steps
from gpufractal.engines.task import Canvas, Task, Work, coloring_of, portion
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.raw import blending
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.dynamics import Trail
from gpufractal.systems.points.cloud import PointSystem

MOST_STEPS = 4_000_000  # they all stay on the device while the tiles are drawn
LIGHT_KEYS = ("light_angle", "light_elevation", "highlight", "highlight_sharpness")
_THICK, _USUAL_DOT = 2.5, 6.0
_GLOSS = 0.6
_MOST_SIDE = 4  # samples across a pixel
_TILE_SAMPLES, _TILE_ROWS = 2**22, 256
_MOST_PARTS = 512
_MOST_RELIEF = 2**11  # radii in a unit of nearness; with more, depths could not tell a tube's shape
_SOFTWARE_RATE, _SLOW_GPU_RATE = 2e7, 5e8  # samples a second
_CAPSULE_COST = 100  # samples that take as long as its corners
_UNSCALED = Scale(0, 1, 1, True, None)


def can_be_tubes(scene: Scene) -> bool:
    system = scene.system
    return isinstance(system, PointSystem) and system.in_space and system.draws_lines


def are_tubes(scene: Scene) -> bool:
    """Lighting asks for tubes. So does a thick line, unless the scene has a use for densities."""
    color, points = scene.color, scene.image.points
    if not can_be_tubes(scene):
        return False
    if color.lighting != AUTO:
        return color.lighting > 0
    # Tubes record no levels, so a picture that was saved with some stays as it was.
    dense = color.levels != AUTO or coloring_of(scene) == "density" or scene.view.aperture > 0
    few = points == AUTO or points <= MOST_STEPS
    return color.dot != AUTO and color.dot >= _THICK and few and not dense


def paint_tubes(
    task: Task, trail: Trail, projection: Projection, points: int, canvas: Canvas
) -> Work[bool]:
    """Return whether any may be in view."""
    if task.scene.view.aperture:
        raise task.scene.view.fault("aperture", "blurs only clouds; set it or color.lighting to 0")
    if points > MOST_STEPS:
        cause = f"tubes take at most {MOST_STEPS:,} steps; lower it, or set color.lighting to 0"
        raise task.scene.image.fault("points", cause)
    task.record({"color.dot": _USUAL_DOT})
    projection.check_rounding(task, 2 * task.best_arithmetic.rounding)
    legs: list[Leg] = []

    def keep(leg: Leg) -> Work[None]:
        legs.append(leg)
        yield 1

    yield from portion(follow(task, trail, points, keep), 0, 0)
    check_settling(task, trail, points, [leg.late_boxes for leg in legs])
    tubes, shading = _Tubes.of(task, trail, projection, points), tube_shading(task.scene)
    width, side, seen = projection.frame.size[0], tubes.side, False
    for band in bands_of(task):
        nears = [tubes.near(leg, band) for leg in legs]
        seen = seen or any(near.longest > 0 or len(near.live) for near in nears)
        for area, surfaces, share in blank_tiles(task, band):
            for leg, near in zip(legs, nears, strict=True):
                yield from portion(tubes.draw(leg, near, area, surfaces), share, share)
            inputs = {"surfaces": surfaces}
            canvas.finish(shading.tile(task.device, inputs, area, width, {"side": side}))
            yield share
    return seen


def samples_across(scene: Scene) -> int:
    return min(math.isqrt(scene.image.samples), _MOST_SIDE)


def bands_of(task: Task) -> Iterator[Band]:
    width, height = task.scene.image.size
    rows = [(top, min(top + _TILE_ROWS, height)) for top in range(0, height, _TILE_ROWS)]
    return (Band(width, top, bottom - top) for top, bottom in task.wanted(rows))


def blank_tiles(task: Task, band: Band) -> Iterator[tuple[Area, DeviceImage, float]]:
    """Yield each tile's area, its surfaces, and the share of the picture that it completes."""
    device, side, height = task.device, samples_across(task.scene), task.scene.image.size[1]
    columns = min(_TILE_SAMPLES // (_TILE_ROWS * side**2), device.max_side // side)
    for area in cut_area((0, band.top, band.width, band.rows), columns, _TILE_ROWS):
        surfaces = device.image((area[2] * side, area[3] * side), 4, np.float32, roomy=True)
        share = (band.top + area[3] * (area[0] + area[2]) / band.width) / height
        yield area, device.clear(surfaces), share


@dataclass(frozen=True, eq=False)
class _Tubes:
    task: Task
    trail: Trail
    projection: Projection
    points: int
    radius: float  # in pixels, at the pivot's distance
    side: int
    uniforms: Mapping[str, Any]

    @classmethod
    def of(cls, task: Task, trail: Trail, projection: Projection, points: int) -> _Tubes:
        scene, frame = task.scene, projection.frame
        radius = dot_radius(scene.color.dot, frame.size[0]) or 0.5
        side = samples_across(scene)
        relief = relief_of(scene, frame, radius)
        uniforms = {**projection.fine_uniforms, **curve_uniforms(task, trail, points)}
        uniforms |= {"radius": radius, "relief": relief, "side": side}
        return cls(task, trail, projection, points, radius, side, uniforms)

    def near(self, leg: Leg, band: Band) -> NearSteps:
        # A tube at the front of the system is the widest.
        widest = self.radius / max(1 - 1.5 * settled(self.task.scene.view.perspective), 0.02)
        return NearSteps.of(self.task.device, leg.course, self.projection, band, widest + 1)

    def draw(self, leg: Leg, near: NearSteps, area: Area, surfaces: DeviceImage) -> Work[None]:
        task, device, course = self.task, self.task.device, leg.course
        # A chord's gap from its curve falls with the square of their number.
        parts = math.ceil(math.sqrt(near.longest) / 1.5) if self.trail.curved else 1
        parts = min(max(parts, 1), _MOST_PARTS)
        shader = Shader.of(
            "points/tubes/capsule.frag", course.defines, vertex="points/tubes/capsule.vert"
        )
        shown = shown_steps(task, self.trail, self.points, course)
        inputs = {**course.inputs(shown), "live": near.table}
        uniforms = {**self.uniforms, **course.uniforms, "earlier": course.earlier, "area": area}
        uniforms |= {"block": near.block, "blocks": near.blocks, "parts": parts}

        def take(first: int, end: int) -> None:
            program = device.prepare(shader, {**uniforms, "first_capsule": first}, inputs)
            device.aim([surfaces])
            with blending(device.gl, moderngl.MAX):
                device.draw(program, 6 * (end - first))

        across = 2 * self.radius + 1
        pixels = min(across * (across + near.longest / parts), area[2] * area[3])
        cost = int(pixels * self.side**2) + _CAPSULE_COST
        rate = (_SOFTWARE_RATE if device.software else _SLOW_GPU_RATE) / cost
        capsules = near.block * len(near.live) * parts
        # Capsules outside the tile take no time, and tell nothing of the next ones.
        kind = (shader, cost.bit_length())
        return paced(task, kind, capsules, take, rate, top_rate=8 * rate)


def relief_of(scene: Scene, frame: Frame, radius: float) -> float:
    """Return the pixels in a unit of nearness, for tubes of this radius."""
    return min(2 * settled(scene.view.radius) / float(frame.pixel), _MOST_RELIEF * radius)


def tube_shading(scene: Scene) -> Shading:
    color = scene.color
    turn, rise = math.radians(color.light_angle), math.radians(color.light_elevation)
    light = (math.cos(turn) * math.cos(rise), -math.sin(turn) * math.cos(rise), math.sin(rise))
    uniforms = {
        "light": light,
        "lighting": 1.0 if color.lighting == AUTO else color.lighting,
        "depth_cue": settled(color.depth_cue),
        "highlight": _GLOSS if color.highlight == AUTO else color.highlight,
        "highlight_sharpness": color.highlight_sharpness,
    }
    defines = {"TINTED": color.by != "density"}
    return Shading.of(scene, _UNSCALED, "color/tubes.frag", defines, uniforms)
