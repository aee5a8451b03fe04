"""Plotting a course through the accumulator: see `shaders/points/rules/course.glsl`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpufractal.engines.points.accumulator import MOST_UNROLLED, Accumulator
from gpufractal.engines.points.course import Course
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.schedule import ROW, Schedule, rounds_of, steps_in_round
from gpufractal.engines.points.sums import Band
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from gpufractal.systems.points.cloud import Rule

_RULE = Rule("points/rules/course.glsl", dimensions=3, kept=0)
_FEWEST_ROUNDS = 4  # so that a picture can be watched as it grows
_BLOCKS, _BLOCKS_IN_ROW = 4096, 64


@dataclass(frozen=True, eq=False)
class NearSteps:
    """The blocks of a course's steps that may cross a band."""

    block: int  # steps in one
    blocks: int  # in an orbit
    live: Array
    longest: float  # in pixels, of the steps that may cross any of the picture

    @classmethod
    def of(
        cls, device: Device, course: Course, projection: Projection, band: Band, width: float = 0
    ) -> NearSteps:
        """Lines reach `width` pixels to each side."""
        orbits, steps = len(course.lengths), max(int(course.lengths.max()) - 1, 1)
        block = -(-steps * orbits // _BLOCKS)
        blocks = -(-steps // block)
        size = (_BLOCKS_IN_ROW, -(-orbits * blocks // _BLOCKS_IN_ROW))
        target = device.image(size, 2, np.float32, roomy=True)
        uniforms = {**course.uniforms, **projection.view_uniforms, "block": block, "blocks": blocks}
        uniforms |= {"last_block": orbits * blocks - 1, "picture": projection.frame.size}
        uniforms["rows"] = (band.top, band.top + band.rows)
        uniforms["margin"] = width + projection.scatter
        shader = Shader.of("points/trails/near.frag", course.defines)
        device.shade(shader, uniforms, course.inputs(), [target])
        lengths, crossing = device.read(target).reshape(-1, 2)[: orbits * blocks].T
        return cls(block, blocks, np.flatnonzero(crossing), float(lengths.max()))

    @property
    def table(self) -> Array:
        return np.pad(self.live, (0, -len(self.live) % ROW)).astype("i4").reshape(-1, ROW)


def plot_course(
    task: Task,
    course: Course,
    shown: Array,
    projection: Projection,
    uniforms: Mapping[str, Any],
    into: Accumulator,
    near: NearSteps | None = None,
    even_parts: int = 0,
) -> Work[None]:
    """Plot the first `shown` steps of each orbit: their ends, or the `near` ones as lines.

    Every step of a line is cut into `into.copies` points, so that density stays time spent.
    With `even_parts` it gets up to so many, at the `spacing` that the uniforms give.
    """
    steps, inputs = steps_in_round(_RULE, into.band.has_payload), dict(course.inputs(shown))
    parts = even_parts or int(into.copies)
    if near is None:
        block, blocks = steps, -(-int(shown.max()) // steps)
        walkers, turns = blocks * len(shown), 1
    else:
        block, blocks = near.block, near.blocks
        walkers, turns = block * len(near.live), -(-parts // steps)
    if not walkers:
        return
    if near is not None:
        inputs["live"] = near.table
    abreast = min(task.tuning.walkers, -(-walkers // -(-_FEWEST_ROUNDS // turns)))
    groups = -(-walkers // abreast)

    def rounds(first: int, end: int) -> Array:
        turn, group = np.divmod(np.arange(first, end), groups)
        active = np.minimum(walkers - group * abreast, abreast)
        some = rounds_of(active, active * steps)
        some["cues"][:, 0], some["cues"][:, 1] = group * abreast, turn * steps
        return some

    defines = {**course.defines, "JOINED": near is not None, "EVEN": even_parts > 0}
    rule = replace(_RULE, defines=defines, cost=0 if near else MOST_UNROLLED + 1)
    uniforms = {**projection.fine_uniforms, **course.uniforms, **uniforms}
    uniforms["earlier"] = course.earlier
    uniforms |= {"block": block, "blocks": blocks, "parts": parts}
    yield from into.run(task, rule, Schedule(abreast, groups * turns, rounds), uniforms, inputs)
