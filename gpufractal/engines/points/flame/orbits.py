"""What a few of a flame's orbits tell the host: one in order, the outline, and how they mix."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.points.schedule import ROW, round_key
from gpufractal.engines.task import Array, T, Task, Work
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.scene.camera import Camera
from gpufractal.systems.points.cloud import Rule

_SERIAL_ROWS, _SAMPLE_ROWS, _TWIN_ROWS = 2, 64, 16
_SETTLING = 40
_STRAYS = 0.015  # of the points, on each side, may lie beyond an automatic view
_STRAGGLERS = 2  # twins that may stay apart
_FINDINGS = DeviceCache[Hashable, Any](16)


def _play(
    device: Device, rule: Rule, file: str, uniforms: dict[str, object], target: DeviceImage
) -> Array:
    shader = Shader.of(file, {**rule.defines, "RELAYED": 0}, {"formula": rule.formula})
    device.shade(shader, {**rule.uniforms, **uniforms}, rule.tables, [target])
    return device.read(target).reshape(-1, target.channels)


def _kept(device: Device, rule: Rule, question: Hashable, find: Callable[[], T]) -> T:
    """Return `find()`, cached by the rule alone: no change of view or tone affects it."""
    numbers = (
        np.asarray(each).tobytes() for each in (*rule.tables.values(), *rule.uniforms.values())
    )
    key = (question, rule.formula, *rule.defines.items(), *numbers)
    findings = _FINDINGS.on(device)
    finding: T | None = findings.get(key)
    if finding is None:
        findings.put(key, finding := find())
    return finding


def outline(device: Device, rule: Rule, seed: int, camera: Camera | None) -> Array:
    """Return two corners of a box round most of the points, as seen. Most flames have no edge."""

    def find() -> Array:
        uniforms = {"key": round_key(seed, 0), "serial": 0, "steps": _SETTLING}
        target = device.image((ROW, _SAMPLE_ROWS), 4, np.float32)
        shown = _play(device, rule, "points/flame/orbit.frag", uniforms, target)
        return shown[shown[:, 3] > 0, :3]

    points = _kept(device, rule, ("outline", seed), find)
    if camera is None:
        return _box(points[:, :2])
    with np.errstate(all="ignore"):
        corners = _box(np.nan_to_num(camera.project(points)))
    # In the plane through the pivot, the perspective changes nothing.
    across, toward = camera.axes[:2], camera.axes[2]
    return np.asarray(corners @ across + (toward @ camera.pivot) * toward)


def _box(points: Array) -> Array:
    if not points.size:
        return np.array([[-1.0, -1.0], [1.0, 1.0]])
    ends = []
    for axis in np.sort(points.T):
        low, high = _quantile(axis, _STRAYS), _quantile(axis, 1 - _STRAYS)
        # A flame that does end soon after is shown whole.
        least, most = float(axis[0]), float(axis[-1])
        ends.append((least, most) if most - least < 1.5 * (high - low) else (low, high))
    return np.transpose(ends)


def _quantile(ascending: Array, share: float) -> float:
    index, part = divmod(share * (len(ascending) - 1), 1)
    near = ascending[int(index) : int(index) + 2].tolist()
    return float(near[0] + part * (near[-1] - near[0]))


def steps_to_forget(device: Device, rule: Rule, most: int) -> int:
    """Return the steps after which nearly no orbit shows where it began, or `most` + 1."""

    def find() -> int:
        target = device.image((ROW, _TWIN_ROWS), 1, np.int32)
        uniforms = {"key": round_key(0, 0), "most": most}
        steps = _play(device, rule, "points/flame/twins.frag", uniforms, target)
        return int(np.sort(steps[:, 0])[-1 - _STRAGGLERS])

    return _kept(device, rule, ("forgetting", most), find)


def orbit(task: Task, rule: Rule, count: int, start: tuple[float, ...]) -> Work[Array]:
    """Return one orbit's points, before the final transform, with a float's digits."""
    points = np.empty((count, len(start)))
    target = task.device.image((ROW, _SERIAL_ROWS), 4, np.float32)
    points[:1] = start
    x, y, z, history = (*start, 0.0, 0.0)[:4]
    length = min(ROW * _SERIAL_ROWS, rule.most_moves or count)
    for index, first in enumerate(range(1, count, length)):
        uniforms = {"key": round_key(task.scene.image.seed, index), "serial": 1}
        uniforms |= {"player": np.array([x, y, 0.5, history]), "depth": float(z)}
        states = _play(task.device, rule, "points/flame/orbit.frag", uniforms, target)[:length]
        points[first : first + len(states)] = states[: count - first, : len(start)]
        x, y, z, history = states[-1]
        yield first / count
    return points
