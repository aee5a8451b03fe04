"""Looking over a course on the device: where its orbits lie, and whether they run away."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.engines.points.course import Course, Leg
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from gpufractal.systems.dynamics import Trail, bounded

_BLOCKS, _SAMPLES = 512, 8
_MOST_IN_BLOCK = 2**13


def surveyed(device: Device, trail: Trail, course: Course, length: int) -> Leg:
    """End each orbit before it runs away. The longest has `length` steps in all."""
    block, found = _blocks(device, course, trail.joined)
    cautions = []
    if not bounded(found[:, :, -1][course.lengths > 1]).all():
        lengths = course.lengths.copy()
        for index, orbit in enumerate(course.read(device)):
            if len(orbit) > 1 and not (alive := bounded(orbit)).all():
                cautions.append(
                    f"the orbit of start {index} escapes or turns NaN by step "
                    f"{trail.skip + course.earlier + alive.argmin():,}, so it ends before it runs "
                    "away; change system.params or system.starts"
                )
                lengths[index] = len(_before_flight(orbit[: alive.argmin()]))
        course = replace(course, lengths=lengths)
        block, found = _blocks(device, course, trail.joined)
    firsts = np.arange(found.shape[1]) * block + (not trail.joined)
    lengths = course.lengths[:, None]
    used = (firsts < lengths) & (lengths > 1)
    late = used & (course.earlier + firsts >= length // 10)
    axes, boxes = np.arange(course.size), np.full((len(found), 2, course.size), np.nan)
    sample = [found[:, :, :_SAMPLES][used].reshape(-1, course.size)]
    for side, (pick, sign) in enumerate(((np.fmin, -1), (np.fmax, 1))):
        kinds = _SAMPLES + side * course.size + axes
        ends = found[:, :, kinds, axes]
        boxes[:, side] = pick.reduce(np.where(late[..., None], ends, np.nan), axis=1)
        outermost = np.where(used[..., None], sign * ends, -np.inf).argmax(axis=1)
        sample.append(found[np.arange(len(found))[:, None], outermost, kinds][used[:, 0]])
    points = np.vstack([part.reshape(-1, course.size) for part in sample])
    return Leg(course, 1, cautions, np.asfortranarray(points), boxes)


def _blocks(device: Device, course: Course, joined: bool) -> tuple[int, Array]:
    """Return the points in a block, and orbits x blocks x the points of `survey.frag`."""
    orbits, longest = len(course.lengths), max(int(course.lengths.max()), 1)
    block = min(max(-(-longest * orbits // _BLOCKS), _SAMPLES), _MOST_IN_BLOCK)
    blocks = -(-longest // block)
    kinds = _SAMPLES + 2 * course.size
    target = device.image((kinds * len(course.images), orbits * blocks), 4, np.uint32, roomy=True)
    uniforms = {**course.uniforms, "block": block, "blocks": blocks, "skipped": not joined}
    shader = Shader.of("points/trails/survey.frag", {**course.defines, "SAMPLES": _SAMPLES})
    device.shade(shader, uniforms, course.inputs(), [target])
    return block, course.points_of(device.read(target)).reshape(orbits, blocks, kinds, -1)


def _before_flight(orbit: Array) -> Array:
    """Drop the points with which an orbit runs off, for they would only spoil the framing."""
    if not len(orbit):
        return orbit
    sizes = np.abs(orbit).max(axis=1)
    far = sizes > 4 * np.median(sizes[: max(1, len(sizes) // 2)])
    return orbit[: len(far) - int(far[::-1].argmin())]
