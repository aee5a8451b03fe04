"""Where a turtle is and how it faces: in the plane at any precision, or in space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import Copy, Node, in_order, segment
from gpufractal.systems.shapes.model import Array, Assembly, Mount

HEADING, LEFT, UP = range(3)  # the turtle's own axes
_PlanePose = tuple[Any, int]


class PlanePoses:
    """A point and a heading. That is counted in tiny whole ticks, so that turns cancel exactly."""

    def __init__(self, numbers: Arithmetic, ordered: bool) -> None:
        self._numbers, self._ordered = numbers, ordered
        self._degree = 2 ** getattr(numbers.exact(Fraction(1)), "precision", 80)
        self._facing, self._segment = cache(self._facing_of), segment(0, 1, 0.5 * ordered)
        self.start: _PlanePose = (0, 0)

    def _facing_of(self, ticks: int) -> Any:
        numbers = self._numbers
        return numbers.point(*numbers.cos_sin(numbers.exact(Fraction(ticks, self._degree))))

    def turned(self, pose: _PlanePose, axis: int, degrees: Any) -> _PlanePose:
        above, below = map(int, degrees.as_integer_ratio())
        ticks = abs(above) * self._degree // below * (1 if above > 0 else -1)
        return self.joined(pose, (0, ticks))

    def stepped(self, pose: _PlanePose, length: Any) -> _PlanePose:
        return self.point(pose, length), pose[1]

    def joined(self, pose: _PlanePose, move: _PlanePose) -> _PlanePose:
        return self.point(pose, move[0]), (pose[1] + move[1]) % (360 * self._degree)

    def point(self, pose: _PlanePose, own: Any = 0) -> Any:
        return pose[0] + self._facing(pose[1]) * own if own else pose[0]

    def line(self, pose: _PlanePose, length: Any, tint: float, width: float) -> Copy:
        return Copy(self._segment, pose[0], self._facing(pose[1]) * length, 0, tint, 1.0, width)

    def polygon(self, corners: Sequence[Any], tint: float) -> Copy:
        return Copy(Node(corners=corners, tint=0.5 if self._ordered else tint))

    def placed(self, node: Node, pose: _PlanePose) -> Copy:
        return Copy(node, pose[0], self._facing(pose[1]))

    def whole(self, copies: list[Copy]) -> Node:
        return Node(in_order(copies) if self._ordered else copies)


class SpacePoses:
    """A 4 x 4 matrix whose columns are the heading, the left, the up and the position."""

    def __init__(self) -> None:
        self.start, self.segment = np.eye(4), Assembly(corners=((0, 0, 0), (1, 0, 0)))
        self._turn = cache(turn_about)

    def turned(self, pose: Array, axis: int, degrees: float) -> Array:
        return self.joined(pose, self._turn(axis, degrees))

    def stepped(self, pose: Array, length: float) -> Array:
        moved = pose.copy()
        moved[:, 3] += length * pose[:, HEADING]
        return moved

    def joined(self, pose: Array, move: Array) -> Array:
        return pose.dot(move)  # type: ignore[no-any-return]

    def point(self, pose: Array, own: Any = (0, 0, 0)) -> Any:
        return pose[:3].dot((*own, 1))

    def line(self, pose: Array, length: float, tint: float, width: float) -> Mount:
        return Mount(self.segment, pose * (length, 1, 1, 1), tint, width)

    def polygon(self, corners: Sequence[Any], tint: float) -> Mount:
        return Mount(Assembly(corners=corners), self.start, tint)

    def placed(self, part: Assembly, pose: Array) -> Mount:
        return Mount(part, pose)

    def whole(self, mounts: list[Mount]) -> Assembly:
        return Assembly(mounts)


def turn_about(axis: int, degrees: float) -> Array:
    """Anticlockwise, as seen from the axis's tip."""
    (cos, sin), turn = Arithmetic().cos_sin(degrees), np.eye(4)
    a, b = (axis + 1) % 3, (axis + 2) % 3
    turn[a, a], turn[a, b], turn[b, a], turn[b, b] = cos, -sin, sin, cos
    return turn


def upright(bearing: float) -> Array:
    """Return the pose that heads up the z axis. At a bearing of 0, its left is toward -x."""
    frame = np.array([[0, -1, 0, 0], [0, 0, -1, 0], [1, 0, 0, 0], [0, 0, 0, 1]])
    return np.asarray(turn_about(2, bearing) @ frame)


def leveling(pose: Array) -> Array:
    """Return the roll that makes the turtle's left level, and leaves its up above it."""
    _, left, up = pose[2, :3].tolist()  # the vertical, along its own axes
    is_vertical = math.hypot(left, up) < 1e-9
    return turn_about(HEADING, 0 if is_vertical else math.degrees(math.atan2(-left, up)))


def bending(pose: Array, tropism: Sequence[float]) -> Array:
    """Return the turn toward a vector T, by |heading x T| radians."""
    _, left, up = np.dot(tropism, pose[:3, :3]).tolist()
    angle = math.hypot(left, up)
    y, z = (left / angle, up / angle) if angle else (1, 0)
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array(
        [
            [cos, -sin * y, -sin * z, 0],
            [sin * y, 1 + (cos - 1) * y * y, (cos - 1) * y * z, 0],
            [sin * z, (cos - 1) * y * z, 1 + (cos - 1) * z * z, 0],
            [0, 0, 0, 1],
        ]
    )
