"""A flame's points on the host: one orbit in order, or a sample of the whole."""

from __future__ import annotations

import numpy as np

from gpufractal.engines.points.schedule import round_key
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from gpufractal.systems.cloud import Rule
from gpufractal.systems.flame.rule import flame_rule
from gpufractal.systems.flame.system import Flame

_ROW, _SERIAL_ROWS, _SAMPLE_ROWS, _SETTLING = 64, 4, 128, 40
_STRAYS = 0.015  # of the points, on each side, may lie beyond an automatic view


def _draw(device: Device, rule: Rule, rows: int, uniforms: dict[str, object]) -> list[Array]:
    shader = Shader.of(
        "points/flame/orbit.frag", {**rule.defines, "RELAYED": 0}, {"formula": rule.formula}
    )
    tables = {name: table.astype(np.float32) for name, table in rule.tables.items()}
    outputs = [np.empty((rows, _ROW, 4), np.float32) for _ in range(2)]
    device.draw(shader, {**rule.uniforms, **uniforms}, tables, outputs)
    return [output.reshape(-1, 4) for output in outputs]


def sample(device: Device, flame: Flame, seed: int) -> Array:
    """Return the visible ones among some thousands of independent points."""
    uniforms = {"key": round_key(seed, 0), "serial": 0, "steps": _SETTLING}
    shown, _ = _draw(device, flame_rule(flame, np.zeros((256, 3))), _SAMPLE_ROWS, uniforms)
    return np.asarray(shown[shown[:, 2] > 0, :2], np.float64)


def outline(device: Device, flame: Flame, seed: int) -> Array:
    """Most flames have no edge, so the strays are left out."""
    points = sample(device, flame, seed)
    if not len(points):
        return np.array([[-1.0, -1.0], [1.0, 1.0]])
    low, high = np.quantile(points, [_STRAYS, 1 - _STRAYS], axis=0)
    # A flame that does end soon after is shown whole.
    least, most = points.min(axis=0), points.max(axis=0)
    whole = most - least < 1.5 * (high - low)
    return np.array([np.where(whole, least, low), np.where(whole, most, high)])


def orbit(task: Task, flame: Flame, count: int, start: tuple[float, ...] | None) -> Work[Array]:
    """The points are the game's own, before the final transform, and have a float's digits."""
    rule, points = flame_rule(flame, np.zeros((256, 3))), np.empty((count, 2))
    points[:1] = start or (0.1, 0.1)
    player = np.array([*(start or (0.1, 0.1)), 0.5, 0])
    for index, first in enumerate(range(1, count, _ROW * _SERIAL_ROWS)):
        uniforms = {"key": round_key(task.scene.image.seed, index), "serial": 1, "player": player}
        _, states = _draw(task.device, rule, _SERIAL_ROWS, uniforms)
        points[first : first + len(states)], player = states[: count - first, :2], states[-1]
        yield first / count
    return points
