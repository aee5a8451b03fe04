"""Drawings in space, as lit tubes and faces that hide one another: see `shaders/shapes/space/`.

Perspective makes every copy of a part look different, so all items are laid out, once. They stay
on the device, and a turn of the camera changes only uniforms.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import moderngl
import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pacing import paced
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.tubes import (
    LIGHT_KEYS,
    bands_of,
    blank_tiles,
    relief_of,
    samples_across,
    tube_shading,
)
from gpufractal.engines.shapes.engine import EMPTY, ShapeEngine, used_part
from gpufractal.engines.shapes.geometry import Geometry, Triangles, triangulated
from gpufractal.engines.shapes.instances import ROW
from gpufractal.engines.shapes.layout import drawn
from gpufractal.engines.task import Array, Canvas, Task, Work, coloring_of, portion
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.raw import blending
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.shapes.drawing import Drawn
from gpufractal.systems.shapes.model import Items, Model

_THINNEST = 0.35  # the least radius in pixels, so that twigs do not fall between the samples
_SLOW_RATE = 2e4  # items a second
_BRANCH = Shader.of("points/tubes/capsule.frag", {"ROW": ROW}, vertex="shapes/space/branch.vert")
_FACE = Shader.of("shapes/space/face.frag", {"ROW": ROW}, vertex="shapes/space/face.vert")


class _Stored(NamedTuple):
    shader: Shader
    vertices: int  # drawn for each item
    image: DeviceImage
    places: Array  # of the items in the order of drawing, ascending


_STORED = DeviceCache[Model, list[_Stored]](4, 2**27, lambda s: sum(e.image.nbytes for e in s))


class SpaceEngine(ShapeEngine):
    def outline(self, task: Task) -> Work[Array]:
        yield 0
        return _measures(_model(task.scene))[0]

    def settings_used(self, scene: Scene) -> set[str]:
        color = ("lighting", "depth_cue", *LIGHT_KEYS)
        view = ("turn", "tilt", "perspective", "pivot", "radius")
        flat = super().settings_used(scene) - {"color.ink", "color.join", "engine.driver"}
        return flat | {
            "image.samples",
            *(f"color.{k}" for k in color),
            *(f"view.{k}" for k in view),
        }

    def color_defaults(self, scene: Scene) -> dict[str, object]:
        # Gleams on so many flat faces and thin twigs would be mere noise.
        return {"depth_cue": 0.45, "highlight": 0.2, **super().color_defaults(scene)}

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        device, coverage = task.device, np.empty(task.scene.image.size[::-1], np.float32)

        def read(surfaces: DeviceImage, area: Area) -> None:
            left, top, columns, rows = area
            image = device.image((columns, rows), 1, np.float32)
            shader, uniforms = (
                Shader.of("shapes/space/coverage.frag"),
                {"side": samples_across(task.scene)},
            )
            device.shade(shader, uniforms, {"surfaces": surfaces}, [image])
            coverage[top : top + rows, left : left + columns] = device.read(image)[..., 0]

        yield from _draw(task, (0.0, 1.0), read)
        return {"coverage": coverage}

    def paint(self, task: Task, canvas: Canvas) -> Work[None]:
        shading, width = tube_shading(task.scene), task.scene.image.size[0]

        def finish(surfaces: DeviceImage, area: Area) -> None:
            uniforms = {"side": samples_across(task.scene)}
            canvas.finish(shading.tile(task.device, {"surfaces": surfaces}, area, width, uniforms))

        yield from _draw(task, used_part(task.scene.color), finish)


def projected(task: Task) -> tuple[Geometry, float]:
    """Return all that is revealed as flat lines and polygons, and the widest line's pixels."""
    model, projection, width = _seen(task)
    parts = []
    for items in model.groups:
        places = projection.places(items.corners.reshape(-1, 3))[0]
        corners = (places[:, 0] + 1j * places[:, 1]).reshape(items.corners.shape[:2])
        shown = (items.places < _revealed(task.scene, model)) & np.isfinite(corners).all(axis=1)
        if items is model.lines:
            parts.append(Geometry(corners[shown], np.array([items.tints, items.widths])[:, shown]))
        else:
            parts.append(Geometry(fills={_triangles(items): (corners[shown], items.tints[shown])}))
    return Geometry.joined(parts), width


def _model(scene: Scene) -> Model:
    return _model_of(drawn(scene), coloring_of(scene), scene.image.seed)


@lru_cache(maxsize=4)
def _model_of(system: Drawn, by: str, seed: int) -> Model:
    return system.model(by, seed)


@lru_cache(maxsize=4)
def _measures(model: Model) -> tuple[Array, float]:
    """Return the corners that are outermost in some direction, and a width that suits the lines."""
    points = model.points
    grid = np.indices((7, 7, 7)).reshape(3, -1).T - 3.0
    directions = grid[np.abs(grid).max(axis=1) == 3]
    parts = np.array_split(points, len(points) // 2**12 + 1)
    outermost = np.vstack([part[np.unique((directions @ part.T).argmax(axis=1))] for part in parts])
    size = float(np.linalg.norm(np.ptp(outermost, axis=0))) or 1.0
    return outermost, float(f"{min(max(300 * model.step / size, 0.9), 25):.2g}")


def _seen(task: Task) -> tuple[Model, Projection, float]:
    model = _model(task.scene)
    task.record({"color.dot": _measures(model)[1]})
    view, size = task.scene.view, task.scene.image.size
    projection = Projection.of(view.frame(size), view.camera())
    return model, projection, settled(task.scene.color.dot) * size[0] / 1000 or 1.0


def _revealed(scene: Scene, model: Model) -> int:
    return int(model.count * scene.image.reveal)


def _triangles(polygons: Items) -> Triangles:
    """Cut the first of them as it looks from the side where it is largest."""
    corners = polygons.corners[0] - polygons.corners[0].mean(axis=0)
    across, along = np.linalg.svd(corners, full_matrices=False)[2][:2] @ corners.T
    return triangulated((across + 1j * along).tolist())


def _stored(device: Device, model: Model) -> list[_Stored]:
    kept = _STORED.on(device)
    if (stored := kept.get(model)) is None:
        ends, tints, widths, places = model.lines
        groups = [(_BRANCH, 6, np.dstack([ends, np.column_stack([tints, widths])]), places)]
        if model.polygons:
            faces, owners = [], []
            for items in model.polygons:
                cuts = np.array(_triangles(items))
                tints = items.tints.repeat(cuts.size).reshape(-1, 3)
                faces.append(np.dstack([items.corners[:, cuts].reshape(-1, 3, 3), tints]))
                owners.append(items.places.repeat(len(cuts)))
            order = (places := np.concatenate(owners)).argsort(kind="stable")
            groups.append((_FACE, 3, np.concatenate(faces)[order], places[order]))
        stored = []
        for shader, vertices, texels, places in (group for group in groups if len(group[3])):
            rows = np.zeros((-(-texels.size // (4 * ROW)), ROW, 4), np.float32)
            rows.ravel()[: texels.size] = texels.ravel()
            stored.append(_Stored(shader, vertices, device.upload(rows, roomy=True), places))
        kept.trim(room=1)
        kept.put(model, stored)
    return stored


def _draw(
    task: Task, tints: tuple[float, float], deliver: Callable[[DeviceImage, Area], None]
) -> Work[None]:
    model, projection, line_width = _seen(task)
    scene, device, frame = task.scene, task.device, projection.frame
    if scene.view.aperture:
        raise scene.view.fault("aperture", "blurs only clouds; set it to 0")
    projection.check_rounding(task)
    (width, height), side = frame.size, samples_across(scene)
    x, y = projection.places(_measures(model)[0])[0].T
    if (x < 0).all() or (x > width).all() or (y < 0).all() or (y > height).all():
        task.caution(EMPTY)
    to_eye, linear = scene.view.camera().axes, np.linalg.inv(frame.shape) * [[1], [-1]]
    to_eye[:2] = linear / math.sqrt(abs(np.linalg.det(linear))) @ to_eye[:2]
    radius = max(line_width / 2, _THINNEST)
    uniforms = {
        **projection.uniforms,
        "tint_map": (tints[1] - tints[0], 0, tints[0]),
        "radii": (radius, max(_THINNEST, 0.5 / side)),
        "relief": relief_of(scene, frame, radius),
        "to_eye": to_eye.T,
        "side": side,
    }
    stored = _stored(device, model)
    for band in bands_of(task):
        for area, surfaces, share in blank_tiles(task, band):
            for each in stored:
                count = int(each.places.searchsorted(_revealed(scene, model)))
                take = partial(_take, device, each, {**uniforms, "area": area}, surfaces)
                pace = (each.shader, int(radius * side).bit_length())
                # Items outside the tile take no time, and tell nothing of the next ones.
                work = paced(task, pace, count, take, _SLOW_RATE, top_rate=200 * _SLOW_RATE)
                yield from portion(work, share, share)
            deliver(surfaces, area)
            yield share


def _take(
    device: Device,
    stored: _Stored,
    uniforms: Mapping[str, Any],
    surfaces: DeviceImage,
    first: int,
    end: int,
) -> None:
    inputs = {"items": stored.image}
    program = device.prepare(stored.shader, {**uniforms, "first_item": first}, inputs)
    device.aim([surfaces])
    with blending(device.gl, moderngl.MAX):
        device.draw(program, stored.vertices * (end - first))
