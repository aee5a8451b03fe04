"""Drawing a plot's lines: see `shaders/points/rules/course.glsl`."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from gpufractal.color.spaces import linear_color, linear_to_oklab
from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.course import Course
from gpufractal.engines.points.formulas import check_dip
from gpufractal.engines.points.plotting import NearSteps, plot_course
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.serial import Serial
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.systems.dynamics import Trail
from gpufractal.systems.points.orbits.plots import ExponentSweep, FunctionGraph, Plot

_MOST_COLUMNS = 4096  # at which a curve is worked out
_DENSITIES = (12, 6, 3, 2)  # points along one pixel of a line
_AFFORDABLE = 2**25  # places along the lines, beyond which they get fewer points
_INKS = ("#00302c", "#003a66", "#2a1670", "#70102a", "#7a2000", "#6a3a00", "#2c4400")
_BREAK = 4  # pixels; a smaller jump of a graph is joined


def plot_colors(scene: Scene) -> dict[str, object]:
    """Return the automatic keys of [color] that suit lines; on paper they need more ink."""
    ground = scene.color.background
    if ground == AUTO or linear_to_oklab(linear_color(ground))[0] < 0.6:
        return {"dot": 1.6}
    return {"dot": 2.6, "palette": _INKS}


def plot_lines(
    task: Task, plot: Plot, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    task.arithmetic, frame = task.best_arithmetic.name, projection.frame
    projection.check_rounding(task, 2 * task.best_arithmetic.rounding)
    across, up = np.abs(frame.basis) @ frame.size
    ends = frame.origin[0] + across * np.array([-0.5, 0.5])
    lines, parts = plot.lines, len(plot.curves) + len(plot.lines.starts)
    draw = partial(_draw, task, projection, into, parts)
    for index, curve in enumerate(plot.curves):
        course = yield from _curve(task, curve, ends, _BREAK * up / frame.size[1])
        yield from portion(draw(course, index, 1, curve.faint), 0, 0)
    if isinstance(lines, Trail):
        course = yield from _orbits(task, lines, points, plot.segments_in_step)
        yield from draw(course, len(plot.curves), task.scene.image.reveal)
        return
    check_dip(task, lines.steps, lines.dip_between(*ends), task.best_arithmetic)
    places = np.linspace(
        ends[0], ends[1], min(frame.size[0] + 1, _MOST_COLUMNS, task.device.max_side)
    )
    for index, start in enumerate(lines.starts):
        shares = index / len(lines.starts), (index + 1) / len(lines.starts)
        course = yield from _exponents(task, lines, lines.states(places, start), points)
        work = draw(course, len(plot.curves) + index, task.scene.image.reveal)
        yield from portion(work, *shares)


def _curve(task: Task, curve: FunctionGraph, ends: Array, jump: float) -> Work[Course]:
    stride = float(ends[1] - ends[0]) / (_MOST_COLUMNS - 1)
    serial = Serial(task, curve.dynamics(stride, jump), np.array([[ends[0] - stride, 0]]))
    yield from serial.skip(1)
    return (yield from serial.course(_MOST_COLUMNS - 1))


def _orbits(task: Task, trail: Trail, points: int, segments_in_step: int) -> Work[Course]:
    serial, orbits = Serial(task, trail.dynamics, trail.starts), len(trail.starts)
    if (segments := -(-points // orbits) * segments_in_step) > serial.most_steps:
        most = serial.most_steps // segments_in_step * orbits
        raise task.scene.image.fault("points", f"this plot has at most {most:,} steps; give fewer")
    yield from serial.skip(trail.skip)
    return (yield from serial.course(segments))


def _exponents(task: Task, lines: ExponentSweep, states: Array, steps: int) -> Work[Course]:
    serial = Serial(task, lines.dynamics(steps, lines.skip, task.best_arithmetic), states)
    yield from serial.skip(lines.skip + steps)
    return (yield from serial.abreast())


def _draw(
    task: Task,
    projection: Projection,
    into: Accumulator,
    parts: int,
    course: Course,
    first: int,
    revealed: float,
    faint: bool = False,
) -> Work[None]:
    """The course's orbits are the plot's `parts` from the `first` on."""
    near, size = NearSteps.of(task.device, course, projection, into.band, 1), projection.frame.size
    reach, segments = math.hypot(*size) / 2 + 1, int(course.lengths.sum())
    longest = min(near.longest, 2 * reach) + 1
    fitting = [each for each in _DENSITIES if each * segments * longest <= _AFFORDABLE]
    density = (fitting[2 * faint :] or _DENSITIES[-1:])[0]
    uniforms = {
        "tint_weights": (1 / parts, 0, 0, 0),
        "first_tint": first / parts,
        "spacing": 1 / density,
        "disc": (size[0] / 2, size[1] / 2, reach),
    }
    shown = np.ceil((course.lengths - 1) * revealed).astype(int)
    even = math.ceil(longest * density)
    yield from plot_course(task, course, shown, projection, uniforms, into, near, even)
