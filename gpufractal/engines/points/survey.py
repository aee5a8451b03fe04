"""Looking over a course on the device: where its orbits lie, and whether they run away."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.engines.points.course import Course, Leg
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from gpufractal.systems.dynamics import Trail, bounded

_BLOCKS = 2048
_MOST_IN_BLOCK = 2**12


def surveyed(device: Device, trail: Trail, course: Course, length: int) -> Leg:
    """End each orbit before it runs away. The longest has `length` steps in all."""
    block, found = _blocks(device, course, trail.joined)
    cautions = []
    if not bounded(found[:, :, 3][course.lengths > 1]).all():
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
    firsts, lengths = np.arange(found.shape[1]) * block + (not trail.joined), course.lengths[:, None]
    used = (firsts < lengths) & (lengths > 1)
    late = used & (course.earlier + firsts >= length // 10)
    boxes = [
        end(np.where(late[..., None], found[:, :, corner], np.nan), axis=1)
        for corner, end in ((2, np.fmin.reduce), (3, np.fmax.reduce))
    ]
    return Leg(course, 1, cautions, _sample(found[used]), np.stack(boxes, axis=1))


def _blocks(device: Device, course: Course, joined: bool) -> tuple[int, Array]:
    """Return the points in a block, and orbits x blocks x 4 points of `survey.frag`."""
    orbits, longest = len(course.lengths), max(int(course.lengths.max()), 1)
    block = min(max(-(-longest * orbits // _BLOCKS), 2), _MOST_IN_BLOCK)
    blocks = -(-longest // block)
    target = device.image((4 * len(course.images), orbits * blocks), 4, np.uint32, roomy=True)
    uniforms = {**course.uniforms, "block": block, "blocks": blocks, "skipped": not joined}
    shader = Shader.of("points/trails/survey.frag", course.defines)
    device.shade(shader, uniforms, course.inputs(), [target])
    return block, course.points_of(device.read(target)).reshape(orbits, blocks, 4, -1)


def _sample(blocks: Array) -> Array:
    """Return the blocks' own points, and for each side of their box one that is moved onto it."""
    size = blocks.shape[2]
    parts, axes = [blocks[:, :2].reshape(-1, size)], np.arange(size)
    for corner, pick in ((2, np.argmin), (3, np.argmax)) if len(blocks) else ():
        outermost = pick(blocks[:, corner], axis=0)
        parts.append(blocks[outermost, 0])
        parts[-1][axes, axes] = blocks[outermost, corner, axes]
    return np.vstack(parts)


def _before_flight(orbit: Array) -> Array:
    """Drop the points with which an orbit runs off, for they would only spoil the framing."""
    sizes = np.abs(orbit).max(axis=1, initial=0)
    far = sizes > 4 * np.median(sizes[: max(1, len(sizes) // 2)]) if len(sizes) else sizes > 0
    return orbit[: len(far) - int(far[::-1].argmin())] if len(far) else orbit
