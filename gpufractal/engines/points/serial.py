"""Following a few orbits step by step on the device: see `shaders/points/trails/serial.frag`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.engines.pacing import paced, shade_paced
from gpufractal.engines.points.course import MOST_POINTS, Course
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.formula.arithmetic import FLOAT, DirectArithmetic
from gpufractal.gpu.device import MAX_TARGETS, Inputs
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.reading import read_together
from gpufractal.systems.dynamics import Dynamics

_FAN = 4
_LONGEST_LEAP, _LEAP_COST = 4**7, 2**21  # for the sake of Mesa's limit on loops, and of watchdogs
_MOST_LEAPS = 1024
_SERIAL_RATE = 2e8  # additions a second, each waiting for the one before
_CHECKPOINTS_IN_ROW = 256  # at the least
_MOST_ROUNDS = 65_000


def _power_within(number: int) -> int:
    return 1 << (max(number, 1).bit_length() - 1) // 2 * 2


class Serial:
    """Holds where each orbit has got to."""

    def __init__(
        self,
        task: Task,
        dynamics: Dynamics,
        starts: Array,
        arithmetic: DirectArithmetic | None = None,
    ) -> None:
        self._task, self._orbits, self._dynamics = task, len(starts), dynamics
        arithmetic = arithmetic or task.best_arithmetic
        self._given, (code, cost) = dynamics.uniforms_in(arithmetic), dynamics.code(arithmetic)
        self._cost = (cost + 8) * (task.tuning.double_cost if arithmetic.double else 1)
        leap = min(max(_power_within(_LEAP_COST // (cost + 8)), 16), _LONGEST_LEAP)
        self._leap = min(leap, _power_within(_MOST_ROUNDS // (dynamics.most_substeps + 1)))
        self._row = max(_CHECKPOINTS_IN_ROW, 1 << (len(starts) - 1).bit_length())
        # A place's images come first, and then those of the other coordinates.
        parts = [
            self._encoded(starts[:, each], arithmetic)
            for each in (dynamics.pictured, dynamics.rest)
        ]
        self._placed, images = len(parts[0]), [task.device.table(t) for part in parts for t in part]
        size, periods = len(dynamics.pictured), dynamics.pictured_periods
        self._source = Course(images, size, arithmetic, 1, np.ones(1), periods=periods)
        self._offset, self._copies = 0, 2 if 2 * len(images) <= MAX_TARGETS else 1
        defines = {**self._source.defines, "COPIES": self._copies}
        self._shader = Shader.of("points/trails/serial.frag", defines, {"formula": code})

    def _encoded(self, numbers: Array, arithmetic: DirectArithmetic) -> list[Array]:
        texels = -(-arithmetic.words * numbers.shape[1] // 4)
        padded = np.zeros((self._row, 4 * texels // arithmetic.words))
        padded[: len(numbers), : numbers.shape[1]] = numbers
        return np.split(arithmetic.encoded(padded)[None], texels, axis=2) if texels else []

    def _inputs(self, course: Course) -> Inputs:
        rest = {f"rest{k}": each for k, each in enumerate(course.images[self._placed :])}
        return {**course.inputs(), **rest}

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
            self._offset, steps = (len(leaps) - 1) * self._row, steps - some

    def course(self, steps: int) -> Work[Course]:
        """Return the point that each orbit is at, and so many more."""
        leap = min(self._leap, max(_power_within(steps // 4), _FAN))
        count = steps // leap + 1
        course = yield from portion(self._checkpoints([0] + [leap] * (count - 1)), 0, 0)
        # The checkpoints lie by time, and then by orbit.
        order = {"wrap": count, "pitch": self._row}
        while leap > 1:
            leap, count = leap // _FAN, count * _FAN
            images = self._blank(Course.shape_for(count * self._orbits))
            uniforms = {**course.uniforms, **order, **self._given, "offset": 0}
            uniforms |= {"row_length": images[0].size[0], "last": count * self._orbits - 1}
            uniforms |= {"fan": _FAN, "steps": (0, leap)}
            additions = _FAN * leap * self._cost
            work = shade_paced(
                self._task, self._shader, uniforms, self._inputs(course), images, additions
            )
            yield from portion(work, 0, 0)
            course, order = replace(course, images=images, pitch=count), {"wrap": 1}
        self._source, self._offset = course, steps
        lengths = np.full(self._orbits, steps + 1)
        return replace(course, images=course.images[: self._placed], lengths=lengths)

    def states(self, count: int, stride: int = 1) -> Work[Array]:
        """Read the next states, one for each `stride` steps: moments x orbits x coordinates."""
        self._source = course = yield from portion(self._checkpoints([stride] * count), 0, 0)
        self._offset, dynamics = (count - 1) * self._row, self._dynamics
        area = (0, 0, self._orbits, count)
        words = read_together(self._task.device, [(image, area) for image in course.images])
        states = np.empty((count, self._orbits, dynamics.size))
        parts = words[: self._placed], words[self._placed :]
        for coordinates, part in zip((dynamics.pictured, dynamics.rest), parts, strict=True):
            if coordinates:
                with np.errstate(invalid="ignore"):
                    numbers = course.arithmetic.decoded(np.concatenate(part, axis=2))
                    states[..., coordinates] = numbers[..., : len(coordinates)]
        return states

    def abreast(self) -> Work[Course]:
        """Return one line through the points that the orbits are at."""
        row = yield from portion(self._checkpoints([0]), 0, 0)
        images, count = row.images[: self._placed], self._orbits
        return replace(row, images=images, pitch=count, lengths=np.array([count]))

    def _blank(self, shape: tuple[int, int]) -> list[DeviceImage]:
        return [
            self._task.device.image(shape, 4, np.uint32, roomy=True) for _ in self._source.images
        ]

    def _checkpoints(self, leaps: list[int]) -> Work[Course]:
        """Return a row of points for each of the leaps."""
        checkpoints, *spares = (
            replace(self._source, images=self._blank((self._row, len(leaps))), pitch=1)
            for _ in range(3)
        )
        common = {**self._given, "row_length": 0, "last": self._orbits - 1}
        common |= {"fan": 1, "wrap": self._row}
        sources = [(each.uniforms, self._inputs(each)) for each in (*spares, self._source)]

        def take(first: int, end: int) -> None:
            for row in range(first, end):
                layout, inputs = sources[(row - 1) % 2 if row else 2]
                offset = (row - 1) * self._row if row else self._offset
                uniforms = {**common, **layout, "offset": offset, "steps": (leaps[row], 0)}
                both = [[*checkpoints.images], [*spares[row % 2].images]]
                area = (0, row, self._orbits, 1)
                for targets in [both[0] + both[1]] if self._copies == 2 else both:
                    self._task.device.shade(self._shader, uniforms, inputs, targets, area)

        rate = _SERIAL_RATE / (max(*leaps, 256 // self._dynamics.usual_substeps) * self._cost)
        yield from paced(
            self._task, (self._shader, max(leaps), self._orbits), len(leaps), take, rate
        )
        return checkpoints


def followed(task: Task, dynamics: Dynamics, states: Array, skip: int, kept: int) -> Work[Array]:
    """Return `kept` steps x orbits x coordinates, in the cheapest arithmetic that tells the time.

    Records follow from these, so engine.precision has no say.
    """
    exact = dynamics.clocked or dynamics.stirred
    serial = Serial(task, dynamics, states, Course.finest_on(task.device) if exact else FLOAT)
    yield from serial.skip(skip)
    return (yield from serial.states(kept))
