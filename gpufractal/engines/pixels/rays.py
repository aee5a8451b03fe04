"""External rays as lines in a picture: traced as far as its pixels need, and refined in view."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise
from typing import Any

import gmpy2
import numpy as np

from gpufractal.engines.task import Array, Task, Work
from gpufractal.scene.view import Frame
from gpufractal.systems.pixels.escape_time import PixelSystem
from gpufractal.systems.pixels.rays.landing import landing_of
from gpufractal.systems.pixels.rays.tracing import FLOAT_BITS, Ray, Vertex, depth_of, leg_of

_FLAT, _ARRIVED, _NOTICED = 0.08, 0.3, 2.0  # pixels
_LONGEST_CHORD = 48  # pixels; a longer one may cross the ray in its middle by chance
_DEEPEST_IN_FLOAT, _DEEPEST = 1400, 700  # levels, beyond those that the zoom itself takes
_MOST_BITS = 1024
_TAIL_PIECES = 16


def ray_lines(task: Task) -> Work[dict[str, Array]]:
    """Return for each angle the straight pieces in view, from the outside in, as N x 2 x 2."""
    if "rays" in task.worked_out:
        known: dict[str, Array] = task.worked_out["rays"]
        return known
    system, frame = task.scene.system, task.scene.view.frame(task.scene.image.size)
    assert isinstance(system, PixelSystem)
    marks = system.marks()
    assert marks.polynomial is not None
    reach = max(float(np.abs(frame.origin).max()), 1.0)
    depth = math.ceil(math.log2(reach) - float(frame.pixel.log10()) * math.log2(10))
    bits = FLOAT_BITS if depth < 36 else (depth + 127) // 64 * 64
    if bits > _MOST_BITS:
        task.caution("rays are traced to pixels of about 1e-270, so they are left out here")
        return {}
    lines, short = {}, []
    for angle in marks.rays:
        picture = _RayPicture(Ray(marks.polynomial, Fraction(angle), bits), frame)
        deepest = (_DEEPEST_IN_FLOAT if bits == FLOAT_BITS else _DEEPEST) + depth
        lines[angle], whole = yield from picture.lines(deepest)
        short += [angle] * (not whole)
    if short:
        named = ", ".join(angle[:24] for angle in short[:4]) + ", ..." * (len(short) > 4)
        task.caution(
            f"rays stop short of the set, as they near it too slowly or meet a fork: {named}"
        )
    task.worked_out["rays"] = lines
    return lines


class _RayPicture:
    """Lengths are compared in the ray's own numbers, since floats cannot hold them all."""

    def __init__(self, ray: Ray, frame: Frame) -> None:
        self._ray, self._frame = ray, frame
        with ray.exactly():
            real = float if ray.bits == FLOAT_BITS else gmpy2.mpfr
            x, y, self._unit = (real(str(value)) for value in (*frame.center, frame.pixel))
            self._middle = x + 1j * y
            self._pixel = self._unit * float(np.hypot(*frame.shape).min())
            self._radius = self._unit * float(np.hypot(*np.abs(frame.shape) @ frame.size) / 2 + 8)

    def lines(self, deepest: int) -> Work[tuple[Array, bool]]:
        """Return the pieces, and whether they are all that the view shows of the ray."""
        ray, chords, earlier = self._ray, list[tuple[Any, Any]](), None
        for index in count():
            leg, landing = leg_of(ray, index), None
            if broken := leg[-1][0] < depth_of(index):
                landing = earlier  # rounding can end a ray that has all but landed
            else:
                landing = landing_of(ray, index)
            is_last = broken or depth_of(index + 1) > deepest
            with ray.exactly():
                chords += self._refined(leg)
                tail = self._tail(leg, landing, earlier, _NOTICED if is_last else _ARRIVED)
            yield 0
            if tail is not None or is_last:
                break
            earlier = landing
        with ray.exactly():
            pieces = [
                self._placed(*chord) for chord in chords + (tail or []) if self._meets(*chord, 0)
            ]
        return np.array(pieces).reshape(-1, 2, 2), tail is not None

    def _tail(
        self, leg: Sequence[Vertex], landing: Any, earlier: Any, error: float
    ) -> list[tuple[Any, Any]] | None:
        """Return the chords that end the ray after this leg, or None if more must be traced."""
        end = leg[-1][1]
        extent = max(abs(point - end) for _, point in leg)
        if landing is None or earlier is None or abs(landing - earlier) > self._pixel / 8:
            is_done = (
                extent < self._pixel / 50 or abs(end - self._middle) > self._radius + 100 * extent
            )
            return [] if is_done and leg[-1][0] >= depth_of(0) else None
        landing = complex(landing) if self._ray.bits == FLOAT_BITS else landing
        gap = abs(end - landing)
        if gap > 40 * extent + self._pixel:
            return None
        if gap < error * self._pixel or abs(landing - self._middle) > self._radius + 4 * gap:
            return [(end, landing)]
        # Toward a parabolic point a ray creeps for ever, but along a smooth curve. In a frame with
        # that point at 0 and the end at 1, a parabola that fits the last leg carries on from it.
        seen = np.array([complex((point - landing) / (end - landing)) for _, point in leg])
        if not 1.02 < seen[0].real < 3:
            return None
        bow = seen[0].imag / (seen[0].real * (seen[0].real - 1))
        misfit = np.abs(seen.imag - bow * seen.real * (seen.real - 1)).max()
        within = min(gap, abs(landing - self._middle) + self._radius)
        if misfit / (seen[0].real - 1) ** 2 * 4 * within > error * self._pixel:
            return None
        shares = np.linspace(1, 0, _TAIL_PIECES + 1).tolist()
        shares = [within / gap * share for share in shares]
        curve = [landing + (end - landing) * (x + 1j * float(bow) * x * (x - 1)) for x in shares]
        return list(pairwise(curve))

    def _meets(self, start: Any, end: Any, slack: Any) -> bool:
        """Tell whether a chord comes within `slack` of the disc round the view."""
        return bool(_distance(self._middle, start, end) <= self._radius + slack)

    def _refined(self, leg: Sequence[Vertex]) -> Iterator[tuple[Any, Any]]:
        """Yield chords that lie on the ray wherever it is in view."""
        ray, tolerance, known = self._ray, self._pixel * _FLAT, dict[Fraction, Any]()

        def exact(vertex: Vertex) -> Vertex:
            if vertex[0] not in known:
                known[vertex[0]] = ray.polished(*vertex, tolerance)
            return vertex[0], known[vertex[0]]

        for first, second in pairwise(leg):
            length = abs(second[1] - first[1])
            if not self._meets(first[1], second[1], length):
                continue
            if length < 2 * self._pixel:
                yield known.get(first[0], first[1]), second[1]
                continue
            waiting = [(exact(first), exact(second), length)]
            while waiting:
                (upper, start), (lower, end), bulge = waiting.pop()
                if not self._meets(start, end, bulge):
                    continue
                level, guess = (upper + lower) / 2, (start + end) / 2
                if abs(end - start) < 2 * self._pixel:
                    yield start, end
                    continue
                if abs(start) > 4 * abs(end) + 4:  # far out, a ray's points grow exponentially
                    guess = end * abs(start / end) ** 0.5
                middle = ray.polished(level, guess, tolerance)
                if not max(abs(middle - start), abs(middle - end)) < abs(end - start):
                    middle = guess  # Newton's method has strayed, as it may beside a fork
                bulge = _distance(middle, start, end)
                if bulge < tolerance and abs(end - start) < _LONGEST_CHORD * self._pixel:
                    yield start, end
                    continue
                slack = bulge + abs(end - start) / 8
                waiting += [
                    ((level, middle), (lower, end), slack),
                    ((upper, start), (level, middle), slack),
                ]

    def _placed(self, start: Any, end: Any) -> Array:
        offsets = [complex((point - self._middle) / self._unit) for point in (start, end)]
        seen = np.linalg.solve(self._frame.shape, np.array(offsets).view(float).reshape(2, 2).T).T
        return np.asarray(seen * [1, -1] + np.array(self._frame.size) / 2)


def _distance(point: Any, start: Any, end: Any) -> Any:
    """Return the distance from a point to a chord."""
    share = ((point - start) / (end - start)).real if end != start else 0
    return abs(start + min(max(share, 0), 1) * (end - start) - point)
