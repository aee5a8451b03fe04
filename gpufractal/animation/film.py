"""A planned animation: the scene of each frame, and its picture."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.animation.steadying.layers import LayeredSteady
from gpufractal.animation.steadying.steady import Steady
from gpufractal.animation.zoom.octaves import Octaves, octaves_of
from gpufractal.animation.zoom.zooming import Zoom
from gpufractal.color.shading import pixel_type
from gpufractal.color.spaces import linear_to_srgb, srgb_to_linear
from gpufractal.gpu.session import Session
from gpufractal.rendering.painting import prepared, render_picture
from gpufractal.rendering.results import Picture
from gpufractal.rendering.run import Progress
from gpufractal.scene.animation import MAX_FRAMES
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO

USUAL_SECONDS = 6.0
_OCTAVES_A_BATCH = 4  # of a resampled zoom; each batch computes one key more than that


@dataclass(frozen=True, eq=False)
class Film:
    """A frame's pixels follow from the film and its index alone."""

    scene: Scene
    count: int
    fps: float
    timeline: Timeline
    steady: Steady | LayeredSteady

    def share_at(self, position: float) -> float:
        """Return how far along the path a frame is, or a moment between frames."""
        if not self.scene.animation.loop:
            return float(np.clip(position / max(self.count - 1, 1), 0, 1))
        # The frame after the last would be the first, so that one is not there twice.
        position %= self.count
        if self.timeline.cyclic:
            return position / self.count
        # With an odd count the way back is a step shorter, so that one frame alone is the turn.
        out = (self.count + 1) // 2
        return position / out if position <= out else (self.count - position) / (self.count - out)

    def scene_at(self, position: float) -> Scene:
        return self.steady.at(self.share_at(position))

    def batches(self, indices: Sequence[int]) -> list[Sequence[int]]:
        """Group frames into the units in which they are best handed to workers."""
        if (octaves := self._octaves) is None:
            return [[index] for index in indices]

        def unit(index: int) -> tuple[bool, int]:
            place = octaves.index_at(self.share_at(index))
            pays = octaves.stretches[place].pays
            return pays, place // _OCTAVES_A_BATCH if pays else index

        return [list(batch) for _, batch in groupby(indices, unit)]

    def pictures(
        self,
        session: Session,
        indices: Sequence[int],
        render: Callable[[Scene], Picture] | None = None,
    ) -> Iterator[Picture]:
        """`render` draws the frames that are not resampled."""
        draw = render or partial(render_picture, session)
        zoom = self._octaves and Zoom(session, self._octaves, self.steady.at)

        def take(position: float, scene: Scene) -> Picture:
            resampled = zoom.picture(self.share_at(position), scene) if zoom else None
            return draw(scene) if resampled is None else resampled

        for index in indices:
            blurred = self.scene.animation.blur > 1
            yield self._blurred(take, index) if blurred else take(index, self.scene_at(index))

    @cached_property
    def _octaves(self) -> Octaves | None:
        animation = self.scene.animation
        if animation.exact:
            return None
        one_way = self.count / self.timeline.laps
        return octaves_of(self.timeline, self.scene_at(0).resolved(), one_way * animation.blur)

    def _blurred(self, take: Callable[[float, Scene], Picture], index: int) -> Picture:
        """Average moments of the open shutter, in linear light."""
        animation, scene = self.scene.animation, self.scene_at(index)
        light: Any = 0
        alpha: Any = 0
        moments = ((np.arange(animation.blur) + 0.5) / animation.blur - 0.5) * animation.shutter
        for moment in index + moments:
            pixels = take(moment, self.scene_at(moment).replace({"image.bits": 16})).pixels
            values = pixels.astype(np.float32) / 65535
            coverage = values[..., 3:] if scene.image.transparent else np.float32(1)
            light, alpha = light + srgb_to_linear(values[..., :3]) * coverage, alpha + coverage
        channels = [linear_to_srgb(light / np.maximum(alpha, 1e-9))]
        channels += [alpha / animation.blur] if scene.image.transparent else []
        # The same dither in every frame, so that what stands still stays still.
        noise = np.random.default_rng(0).uniform(0.03, 0.97, (*pixels.shape[:2], 1))
        levels = np.clip(np.concatenate(channels, axis=2), 0, 1) * (2**scene.image.bits - 1) + noise
        return Picture(levels.astype(pixel_type(scene)), scene)


def plan(scene: Scene, session: Session, progress: Progress | None = None) -> Film:
    """Work out all that the frames share."""
    if scene.figure.sheet:
        raise scene.figure.fault("sheet", "a sheet cannot be animated; animate one of its values")
    prepare = partial(prepared, session)
    timeline = Timeline(scene, prepare)
    count = _frame_count(scene, timeline)
    doubles = session.device.doubles
    steadying = LayeredSteady if timeline.still.layers else Steady
    steady = steadying(timeline, count, doubles, prepare, progress or (lambda _: None))
    return Film(scene, count, frame_rate(scene), timeline, steady)


def frame_rate(scene: Scene) -> float:
    """Return the frames in a second, which need no planning."""
    animation = scene.animation
    if animation.frames == AUTO or animation.duration == AUTO:
        return animation.fps
    return animation.frames / animation.duration


def _frame_count(scene: Scene, timeline: Timeline) -> int:
    animation, seconds = scene.animation, scene.animation.duration
    if animation.frames != AUTO:
        if seconds != AUTO and "fps" in animation.given():
            animation.check_length()
        return animation.frames
    if seconds == AUTO:
        seconds = (timeline.length or USUAL_SECONDS) * timeline.laps
    if seconds * animation.fps > MAX_FRAMES:
        raise animation.fault("duration", f"would take more than {MAX_FRAMES:,} frames")
    return max(1, round(seconds * animation.fps))
