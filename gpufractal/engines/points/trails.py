"""Plotting long orbits, as points or joined into lines."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.serial import Serial, in_doubles
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.systems.dynamics import Trail, bounded
from gpufractal.systems.iterated import settling_cautions

_MOST_PARTS = 2**14  # that one step of a line is cut into
_PARTS_IN_PIXEL = 3
_PARTS_AT_ONCE = 2**18
_SAMPLE = 2**15
_MOST_SURVEYED = 10**7
# Called with an orbit's index, the number of the step before the first given one, and its points.
Visitor = Callable[[int, int, Array], Iterator[None]]


def follow(task: Task, trail: Trail, points: int, visit: Visitor) -> Work[None]:
    """Share out `points` steps among the orbits. One that escapes ends there."""
    serial, count = Serial(task, trail.dynamics), len(trail.starts)
    lengths = [len(range(index, points, count)) for index in range(count)]
    starts = yield from serial.skipped(trail.starts, trail.skip)
    done, ended = 0, set()
    for chunk in serial.chunks(starts, lengths[0]):
        for index, orbit in enumerate(() if chunk is None else chunk):
            orbit = orbit[: max(lengths[index] - done, 0) + 1]
            if index in ended or len(orbit) < 2:
                continue
            if not (alive := bounded(orbit)).all():
                ended.add(index)
                task.caution(
                    f"the orbit of start {index} escapes or turns NaN by step "
                    f"{trail.skip + done + alive.argmin():,}, so it ends before it runs away; "
                    "change system.params or system.starts"
                )
                orbit = _before_flight(orbit[: alive.argmin()])
            for _ in visit(index, done, orbit) if len(orbit) > 1 else ():
                yield done / lengths[0]
        done += 0 if chunk is None else chunk.shape[1] - 1
        yield done / lengths[0]
        if len(ended) == count:
            return


def _before_flight(orbit: Array) -> Array:
    """Drop the points with which an orbit runs off, for they would only spoil the framing."""
    sizes = np.abs(orbit).max(axis=1, initial=0)
    far = sizes > 4 * np.median(sizes[: max(1, len(sizes) // 2)]) if len(sizes) else sizes > 0
    return orbit[: len(far) - int(far[::-1].argmin())] if len(far) else orbit


def survey(task: Task, trail: Trail, points: int) -> Work[Array]:
    """Return a sample of the orbits' points that includes the outermost."""
    samples = []

    def visit(index: int, first: int, orbit: Array) -> Iterator[None]:
        orbit = orbit if trail.joined else orbit[1:]
        stride = 1 + min(points, _MOST_SURVEYED) // _SAMPLE
        samples.extend(
            [orbit[::stride].copy(), orbit[orbit.argmin(axis=0)], orbit[orbit.argmax(axis=0)]]
        )
        yield None

    yield from portion(follow(task, trail, min(points, _MOST_SURVEYED), visit), 0, 1)
    return np.vstack(samples or [trail.starts])


def plot_trail(
    task: Task, trail: Trail, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    by, length = task.scene.color.by, -(-points // len(trail.starts))
    late: dict[int, Array] = {}  # the corners of a box around each orbit, its first tenth apart
    projection.check_rounding(task, 2.0**-51 if in_doubles(task) else 2.0**-22)

    def visit(index: int, first: int, orbit: Array) -> Iterator[None]:
        if len(rest := orbit[max(length // 10 - first, 0) :]) > 1:
            rest = np.vstack([late.get(index, rest[:0]), rest])
            late[index] = np.array([rest.min(axis=0), rest.max(axis=0)])
        tints = np.full(len(orbit) - 1, (index + 0.5) / len(trail.starts))
        if by == "age":
            tints = (first + 0.5 + np.arange(len(tints))) / length
        elif by == "speed":
            tints = np.linalg.norm(np.diff(orbit, axis=0), axis=1) / trail.time_step
        if trail.joined:
            yield from _plot_lines(orbit, tints, trail.curved, projection, into)
        else:
            projection.plot(orbit[1:], tints, into)
            yield None

    if trail.joined:
        into.copies = yield from portion(_parts_in_step(task, trail, projection, points), 0, 0)
    yield from follow(task, trail, max(task.revealed(points), 1), visit)
    for caution in (
        settling_cautions(list(late.values()))
        if len(late) == len(trail.starts) and task.scene.image.reveal == 1
        else ()
    ):
        task.caution(caution)


def _parts_in_step(task: Task, trail: Trail, projection: Projection, points: int) -> Work[int]:
    """Return how finely steps must be cut for the longest one in view to show no gaps."""
    longest = 0.0

    def visit(index: int, first: int, orbit: Array) -> Iterator[None]:
        nonlocal longest
        _, lengths = _steps_near(orbit, projection, 0, projection.frame.size[1])
        longest = lengths.max(initial=longest)
        yield None

    yield from follow(task, trail, min(points, _MOST_SURVEYED), visit)
    return int(min(_PARTS_IN_PIXEL * longest + 1, _MOST_PARTS))


def _steps_near(orbit: Array, projection: Projection, top: int, bottom: int) -> tuple[Array, Array]:
    """Return the steps that may cross some rows of the picture, and their lengths in pixels."""
    places = projection.places(orbit)[0]
    with np.errstate(all="ignore"):
        lengths = np.hypot(*np.diff(places, axis=0).T)
        reach, high = 2 * lengths[:, None], (projection.frame.size[0], bottom)
        near = (places[1:] + reach >= (0, top)) & (places[1:] - reach <= high)
    steps = np.flatnonzero(near.all(axis=1))
    return steps, lengths[steps]


def _plot_lines(
    orbit: Array, tints: Array, curved: bool, projection: Projection, into: Accumulator
) -> Iterator[None]:
    """Cut every step into equally many points, so that the density stays one of time spent."""
    histogram = into.band
    steps, _ = _steps_near(orbit, projection, histogram.top, histogram.top + histogram.rows)
    t = (np.arange(into.copies) + 0.5) / into.copies
    chords = np.diff(orbit, axis=0)
    slopes = np.gradient(orbit, axis=0, edge_order=2) if curved and len(orbit) > 2 else None
    # Hermite's cubic, as the start, the chord, and how far each end's slope is from the chord.
    basis = np.column_stack([np.ones_like(t), t, t * (1 - t) ** 2, -t * t * (1 - t)])
    batch = max(1, _PARTS_AT_ONCE // into.copies)
    for start in range(0, len(steps), batch):
        chosen = steps[start : start + batch]
        terms = [orbit[chosen], chords[chosen]]
        if slopes is not None:
            terms += [slopes[chosen] - chords[chosen], slopes[chosen + 1] - chords[chosen]]
        parts = np.tensordot(basis[:, : len(terms)], np.array(terms), 1)
        projection.plot(parts.reshape(-1, orbit.shape[1]), np.tile(tints[chosen], len(t)), into)
        yield None
