"""Following a few orbits step by step on the device: see `shaders/points/trails/serial.frag`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.engines.pacing import paced, shade_paced
from gpufractal.engines.points.course import MOST_POINTS, Course
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.systems.dynamics import Dynamics

_FAN = 4
_LONGEST_LEAP, _LEAP_COST = 4**7, 2**21  # for the sake of Mesa's limit on loops, and of watchdogs
_MOST_LEAPS = 1024
_SERIAL_RATE = 2e8  # additions a second, each waiting for the one before
_CHECKPOINTS_IN_ROW = 256  # no system has more starts


def _power_within(number: int) -> int:
    return 1 << (max(number, 1).bit_length() - 1) // 2 * 2


class Serial:
    """Holds where each orbit has got to."""

    def __init__(self, task: Task, dynamics: Dynamics, starts: Array) -> None:
        self._task, self._orbits, arithmetic = task, len(starts), task.best_arithmetic
        self._numbers, (code, cost) = dynamics.numbers_in(arithmetic), dynamics.code(arithmetic)
        self._cost = (cost + 8) * (task.tuning.double_cost if arithmetic.double else 1)
        self._leap = min(max(_power_within(_LEAP_COST // (cost + 8)), 16), _LONGEST_LEAP)
        points = np.zeros((_CHECKPOINTS_IN_ROW, 4))
        points[: len(starts), : dynamics.size] = starts
        words = arithmetic.encoded(points).reshape(1, _CHECKPOINTS_IN_ROW, -1, 4)
        texels = -(-arithmetic.words * dynamics.size // 4)
        images = [task.device.table(words[:, :, k]) for k in range(texels)]
        self._source, self._offset = Course(images, dynamics.size, arithmetic, 1, np.ones(1)), 0
        self._shader = Shader.of(
            "points/trails/serial.frag", self._source.defines, {"formula": code}
        )

    @property
    def most_steps(self) -> int:
        """The most steps of each orbit that one course holds."""
        return min(MOST_POINTS // self._orbits, _MOST_LEAPS * self._leap) - 1

    def skip(self, steps: int) -> Work[None]:
        while steps:
            some = min(steps, _MOST_LEAPS * self._leap)
            whole, rest = divmod(some, self._leap)
            leaps = [self._leap] * whole + [rest] * bool(rest)
            self._source = yield from portion(self._checkpoints(leaps), 0, 0)
            self._offset, steps = (len(leaps) - 1) * _CHECKPOINTS_IN_ROW, steps - some

    def course(self, steps: int) -> Work[Course]:
        """Return the point that each orbit is at, and so many more."""
        leap = min(self._leap, max(_power_within(steps // 4), _FAN))
        count = steps // leap + 1
        course = yield from portion(self._checkpoints([0] + [leap] * (count - 1)), 0, 0)
        # The checkpoints lie by time, and then by orbit.
        order = {"wrap": count, "pitch": _CHECKPOINTS_IN_ROW}
        while leap > 1:
            leap, count = leap // _FAN, count * _FAN
            images = self._blank(Course.shape_for(count * self._orbits))
            uniforms = {**course.uniforms, **order, "numbers": self._numbers, "offset": 0}
            uniforms |= {"row_length": images[0].size[0], "last": count * self._orbits - 1}
            uniforms |= {"fan": _FAN, "steps": (0, leap)}
            additions = _FAN * leap * self._cost
            work = shade_paced(
                self._task, self._shader, uniforms, course.inputs(), images, additions
            )
            yield from portion(work, 0, 0)
            course, order = replace(course, images=images, pitch=count), {"wrap": 1}
        self._source, self._offset = course, steps
        return replace(course, lengths=np.full(self._orbits, steps + 1))

    def _blank(self, shape: tuple[int, int]) -> list[DeviceImage]:
        return [
            self._task.device.image(shape, 4, np.uint32, roomy=True) for _ in self._source.images
        ]

    def _checkpoints(self, leaps: list[int]) -> Work[Course]:
        """Return a row of points for each of the leaps."""
        checkpoints, *spares = (
            replace(self._source, images=self._blank((_CHECKPOINTS_IN_ROW, len(leaps))), pitch=1)
            for _ in range(3)
        )
        common = {"numbers": self._numbers, "row_length": 0, "last": self._orbits - 1}
        common |= {"fan": 1, "wrap": _CHECKPOINTS_IN_ROW}
        sources = [(each.uniforms, each.inputs()) for each in (*spares, self._source)]

        def take(first: int, end: int) -> None:
            for row in range(first, end):
                layout, inputs = sources[(row - 1) % 2 if row else 2]
                offset = (row - 1) * _CHECKPOINTS_IN_ROW if row else self._offset
                uniforms = {**common, **layout, "offset": offset, "steps": (leaps[row], 0)}
                targets = [*checkpoints.images, *spares[row % 2].images]
                area = (0, row, self._orbits, 1)
                self._task.device.shade(self._shader, uniforms, inputs, targets, area)

        rate = _SERIAL_RATE / (max(*leaps, 256) * self._cost)
        yield from paced(
            self._task, (self._shader, max(leaps), self._orbits), len(leaps), take, rate
        )
        return checkpoints
