"""Orbits' points that lie on the device, and stay there from one picture to the next."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.multifloat import multifloat_on
from gpufractal.engines.task import Array, Task, Work
from gpufractal.formula.arithmetic import DOUBLE, FLOAT, DirectArithmetic
from gpufractal.gpu.device import Device, Inputs
from gpufractal.gpu.images import DeviceImage

MOST_POINTS = 2**22  # in one course
_KEPT_BYTES = 192 * 2**20


@dataclass(frozen=True, eq=False)
class Course:
    """See `shaders/points/trails/course.glsl`. A step leads from one point to the next."""

    images: Sequence[DeviceImage]
    size: int  # coordinates
    arithmetic: DirectArithmetic
    pitch: int
    lengths: Array  # the points of each orbit
    earlier: int = 0  # steps that came before these
    periods: tuple[float, ...] = (0.0, 0.0, 0.0)  # of the coordinates that are angles

    @staticmethod
    def shape_for(points: int) -> tuple[int, int]:
        """Return the size of an image of so many points: about square, as devices shade best."""
        width = 1 << max(points.bit_length() // 2, 2)
        return width, -(-points // width)

    @staticmethod
    def finest_on(device: Device) -> DirectArithmetic:
        return DOUBLE if device.doubles else multifloat_on(device) or FLOAT

    @classmethod
    def of_points(cls, device: Device, orbits: Sequence[Sequence[Array]]) -> Course:
        """Upload points that are not joined. Each orbit comes in parts, and has at least one."""
        size, arithmetic = orbits[0][0].shape[1], cls.finest_on(device)
        lengths = np.array([1 + sum(map(len, parts)) for parts in orbits])
        width, rows = cls.shape_for(len(orbits) * (pitch := int(lengths.max())))
        points = np.zeros((width * rows, 2 if arithmetic.words == 2 and size < 3 else 4))
        for index, parts in enumerate(orbits):
            np.concatenate(parts, out=points[index * pitch :][1 : lengths[index], :size])
        words = arithmetic.encoded(points).reshape(rows, width, -1, 4)
        images = [device.upload(words[:, :, k], roomy=True) for k in range(words.shape[2])]
        return cls(images, size, arithmetic, pitch, lengths)

    @property
    def defines(self) -> dict[str, int]:
        return {"SIZE": self.size, "ANGLES": any(self.periods), **self.arithmetic.defines}

    @property
    def uniforms(self) -> dict[str, Any]:
        shift = self.images[0].size[0].bit_length() - 1
        return {"row_shift": shift, "pitch": self.pitch, "periods": self.periods}

    def inputs(self, shown: Array | None = None) -> Inputs:
        steps = self.lengths - 1 if shown is None else shown
        extents = np.column_stack([self.lengths, steps]).astype(np.int32)[None]
        return {"extents": extents, **{f"course{k}": each for k, each in enumerate(self.images)}}

    def points_of(self, words: Array) -> Array:
        """Return N x coordinates, from each point's texels side by side."""
        numbers = self.arithmetic.decoded(words.reshape(-1, 4 * len(self.images)))
        return np.asfortranarray(numbers[:, : self.size], np.float64)

    def read(self, device: Device) -> list[Array]:
        points = self.points_of(np.concatenate([device.read(each) for each in self.images], axis=2))
        return [points[k * self.pitch :][:length] for k, length in enumerate(self.lengths)]


@dataclass(frozen=True, eq=False)
class Leg:
    """One of a series of courses, with what was found out about it."""

    course: Course
    share: float  # of the whole series, up to this one's end
    cautions: Sequence[str] = ()
    sample: Array = field(default_factory=lambda: np.zeros(0))  # with the outermost points
    # Orbits x 2 corners, their first tenth apart; NaN where that leaves no points.
    late_boxes: Array = field(default_factory=lambda: np.zeros(0))
    gap: float = 0.0  # about how far apart points lie that are meant to cover a set


def _bytes_of(legs: Sequence[Leg]) -> int:
    return sum(image.nbytes for leg in legs for image in leg.course.images)


_SERIES = DeviceCache[Hashable, list[Leg]](8, _KEPT_BYTES, _bytes_of)
Visit = Callable[[Leg], Work[None]]


def visit_series(
    task: Task, key: Hashable, make: Callable[[Visit], Work[None]], visit: Visit
) -> Work[None]:
    """Visit each leg that `make` hands over, or those that it did before under this key."""
    kept, done = _SERIES.on(task.device), 0.0

    def visited(leg: Leg) -> Work[None]:
        nonlocal done
        for caution in leg.cautions:
            task.caution(caution)
        for share in visit(leg):
            yield done + share * (leg.share - done)
        done = leg.share

    if (legs := kept.get(key)) is not None:
        for leg in legs:
            yield from visited(leg)
        return
    made: list[Leg] = []
    held = 0

    def keep(leg: Leg) -> Work[None]:
        nonlocal made, held
        held += _bytes_of([leg])
        made = [*made, leg] if held <= _KEPT_BYTES else []
        return visited(leg)

    for share in make(keep):
        yield max(share, done)
    if held <= _KEPT_BYTES:
        kept.put(key, made)
        kept.trim()
