"""Plotting long orbits, as points or joined into lines."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.course import Course, Leg, Visit, visit_series
from gpufractal.engines.points.formulas import check_dip
from gpufractal.engines.points.plotting import NearSteps, plot_course
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.serial import Serial
from gpufractal.engines.points.survey import surveyed
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.systems.dynamics import Trail
from gpufractal.systems.points.orbits.iterated import settling_cautions
from gpufractal.systems.points.orbits.rounding import dip_of

_MOST_PARTS = 2**14  # that one step of a line is cut into
_PARTS_IN_PIXEL = 3
_FOR_BLUR = 16  # times as many more, for each pixel of blur
_BLURRED_IN_PIXEL = 128  # the most points that this adds, for each pixel of the picture
_MOST_SURVEYED = 10**7


def follow(task: Task, trail: Trail, points: int, visit: Visit) -> Work[None]:
    """Share out `points` steps among the orbits. One that escapes ends there."""
    arithmetic = task.best_arithmetic
    task.arithmetic = arithmetic.name
    if trail.dynamics.stirred and arithmetic == FLOAT:
        task.caution(
            f"{task.lack_of_precision}, and in floats an orbit of this map may soon repeat itself; "
            'system.sampling = "swarm" avoids that'
        )

    def make(take: Visit) -> Work[None]:
        serial, left = Serial(task, trail.dynamics, trail.starts), _shared_out(trail, points)
        length, done = int(left[0]), 0
        yield from serial.skip(trail.skip)
        while left.any():
            steps = min(int(left.max()), serial.most_steps)
            taken, course = np.minimum(left, steps), (yield from serial.course(steps))
            course = replace(course, lengths=taken + 1, earlier=done)
            leg = surveyed(task.device, trail, course, length)
            left, done = (left - taken) * (leg.course.lengths > taken), done + steps
            yield from take(replace(leg, share=done / length))

    key = (trail.dynamics, trail.starts.tobytes(), trail.skip, trail.joined, points, arithmetic)
    return visit_series(task, key, make, visit)


def _shared_out(trail: Trail, points: int) -> Array:
    count = len(trail.starts)
    return np.array([len(range(index, points, count)) for index in range(count)])


def survey(task: Task, trail: Trail, points: int) -> Work[Array]:
    """Return a sample of the orbits' points that includes the outermost."""
    samples = []

    def visit(leg: Leg) -> Work[None]:
        samples.append(leg.sample)
        yield 1

    yield from follow(task, trail, min(points, _MOST_SURVEYED), visit)
    sample = np.vstack(samples)
    return np.asfortranarray(sample if len(sample) else trail.starts[:, trail.dynamics.pictured])


def curve_uniforms(task: Task, trail: Trail, points: int) -> dict[str, Any]:
    """For `shaders/points/trails/steps.glsl`."""
    count = len(trail.starts)
    weights = {
        "age": (0, 1 / -(-points // count), 0, 0),
        "speed": (0, 0, 1 / trail.time_step, 0),
        "height": (0, 0, 0, 1),
    }.get(str(task.scene.color.by), (1 / count, 0, 0, 0))
    return {"tint_weights": weights, "curving": trail.curved}


def shown_steps(task: Task, trail: Trail, points: int, course: Course) -> Array:
    """Return how many of a course's steps are revealed, for each orbit."""
    revealed = _shared_out(trail, max(task.revealed(points), 1))
    return np.asarray(np.minimum(revealed - course.earlier, course.lengths - 1).clip(0))


def plot_trail(
    task: Task, trail: Trail, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    revealed, uniforms = max(task.revealed(points), 1), curve_uniforms(task, trail, points)
    projection.check_rounding(task, 2 * task.best_arithmetic.rounding)
    known: dict[int, NearSteps] = {}
    boxes = []

    def measure(leg: Leg) -> Work[None]:
        known[leg.course.earlier] = NearSteps.of(task.device, leg.course, projection, into.band)
        yield 1

    def plot(leg: Leg) -> Work[None]:
        course, near = leg.course, None
        if trail.joined:
            near = known.get(course.earlier) if points <= _MOST_SURVEYED else None
            near = near or NearSteps.of(task.device, course, projection, into.band)
        boxes.append(leg.late_boxes)
        # Orbits that stay near 0 for good have no peaks in their late boxes.
        if trail.dynamics.floored and (np.abs(leg.late_boxes).max(axis=1) > 1e-6).all():
            dip = dip_of(leg.sample, np.zeros(len(leg.sample), np.intp))
            check_dip(task, trail.dynamics, dip, course.arithmetic)
        shown = shown_steps(task, trail, points, course)
        return plot_course(task, course, shown, projection, uniforms, into, near)

    if trail.joined:  # steps are cut so finely that the longest one in view shows no gaps
        yield from portion(follow(task, trail, min(points, _MOST_SURVEYED), measure), 0, 0)
        longest = max(near.longest for near in known.values())
        parts = _PARTS_IN_PIXEL * longest + 1
        if projection.lens:  # a blurred line has an area to fill
            affordable = _BLURRED_IN_PIXEL * math.prod(projection.frame.size) / (points * parts)
            parts *= 1 + min(_FOR_BLUR * projection.lens.blur, affordable)
        into.copies = int(min(parts, _MOST_PARTS))
    # Short orbits are followed whole, so that each frame of a reveal finds them on the device.
    yield from follow(task, trail, max(revealed, min(points, _MOST_SURVEYED)), plot)
    check_settling(task, trail, points, boxes)


def check_settling(task: Task, trail: Trail, points: int, boxes: list[Array]) -> None:
    """Warn of orbits that come to rest, by their legs' late boxes."""
    corners = np.concatenate(boxes, axis=1)
    late = np.stack([np.fmin.reduce(corners, axis=1), np.fmax.reduce(corners, axis=1)], axis=1)
    if task.scene.image.reveal == 1 and points > len(trail.starts) and not np.isnan(late).any():
        for caution in settling_cautions(list(late)):
            task.caution(caution)
