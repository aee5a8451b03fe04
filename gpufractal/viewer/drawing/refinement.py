"""The passes that lead to the headless picture: that alone if it is quick, or else coarse first."""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpufractal.engines.memory import Memory
from gpufractal.engines.task import Task
from gpufractal.gpu.device import Device
from gpufractal.rendering.resolve import picture_task
from gpufractal.scene.scene import Recorded, Scene, deciding
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, Stage
from gpufractal.viewer.background.messages import Wanted
from gpufractal.viewer.drawing.governor import FLIGHT_SECONDS, Governor
from gpufractal.viewer.drawing.passes import Drafts, Pass, Route, density_of
from gpufractal.viewer.drawing.variants import (
    coarse,
    foreseen,
    frame_of,
    grain_of,
    is_cloud,
    is_smoothed,
    new_strips,
    recalling,
    subject_of,
    with_levels,
)
from gpufractal.viewer.exploring import navigation

# Passes yield whether their work would be wasted if it were dropped now.
_PATIENCE = 0.4  # seconds for which the first picture of a wish is worth finishing
_WORTH_A_PASS = 4  # frames; a picture that takes less needs no pass between its preview and itself
_FEWEST_PIXELS = 160 * 90  # with fewer, the survey and the calls take the time all the same
_KEPT_COLORS_ZOOM = 3.0


@dataclass(frozen=True, eq=False)
class _Anchor:
    """The pass whose colors later previews keep, so that they can lie beside it."""

    scene: Scene
    resolved: Scene
    epoch: int
    grain: float
    fitted_to: Frame  # its own, unless it holds the colors of an earlier pass

    @cached_property
    def subject(self) -> Scene:
        return subject_of(self.scene, self.resolved.view)

    @cached_property
    def frame(self) -> Frame:
        return frame_of(self.resolved)

    def coarseness_in(self, scene: Scene, rival: float = 0) -> float | None:
        """Return how coarse it looks in a scene's window; None if its colors are of no use there.

        They stay of use for as long as it looks better than a new picture of coarseness `rival`.
        """
        view, size, resolved = scene.view, scene.image.size, self.resolved.view
        if AUTO in (view.center, view.span) or self.subject != subject_of(scene, resolved):
            return None
        window = replace(view, fit=resolved.fit).frame(size)
        own, place = (navigation.placement(each, window) for each in (self.frame, self.fitted_to))
        if own is None or place is None:
            return None
        fitted = self.fitted_to.size
        zoom = math.sqrt(abs(np.linalg.det(place[:, :2])) * math.prod(fitted) / math.prod(size))
        drift = np.abs((place @ [*np.divide(fitted, 2), 1]) / size - 0.5).max()
        coarseness = max(float(np.hypot(*own[:, :2]).max()), 1.0) * self.grain
        near = zoom > 1 / _KEPT_COLORS_ZOOM and (zoom < _KEPT_COLORS_ZOOM or coarseness < rival)
        return coarseness if near and drift < max(1, zoom) else None

    def steadies(self, scene: Scene) -> bool:
        """Tell whether a moving view should keep its levels: fitted to each frame, they flicker."""
        if is_cloud(scene) or self.coarseness_in(scene) is None:
            return False
        layers = zip(scene.layer_scenes, self.resolved.layer_scenes, strict=True)
        return any(
            getattr(given.color, key) == AUTO != getattr(found.color, key)
            for given, found in [(scene, self.resolved), *(p for p in layers if not is_cloud(p[0]))]
            for key in ("levels", "inside_levels")
        )


class Refiner:
    """Draws the wishes of one channel."""

    def __init__(self, device: Device, route: Route) -> None:
        self._device, self._route = device, route
        self._governor = Governor(route.pace)
        slow = replace(route.pace, frame=FLIGHT_SECONDS, longest_frame=FLIGHT_SECONDS)
        self._flight_governor, self._lead = Governor(slow), FLIGHT_SECONDS / 2
        self._memory = Memory()
        self._epoch = 0
        self._anchor: _Anchor | None = None
        self._computed: Hashable = None  # what decided the full-size fields that are remembered
        self._surveyed: tuple[Recorded, ...] = ()  # what its framing and its range came to

    def passes(self, wanted: Wanted, hurried: bool) -> Iterator[bool]:
        """A wish is `hurried` if it came before the last one was done with, as in a drag."""
        scene, governor = wanted.scene, self._governor
        assert scene is not None
        self._memory.borrows = not wanted.exact
        if wanted.heading and not governor.finishing:
            # The window moves each picture through many frames, so few and fine ones serve best.
            began, ahead = time.perf_counter(), foreseen(scene, wanted.heading, self._lead)
            yield from self._preview(wanted, ahead, self._flight_governor)
            self._lead = min(time.perf_counter() - began, FLIGHT_SECONDS)
            return
        if self._computed is not None and self._computed == deciding(scene, Stage.FIELDS):
            final = yield from self._recolor(wanted, recalling(scene, self._surveyed), hurried)
        elif governor.finishing:
            final = self._final(wanted, scene)
            self._computed = None
            yield from final.run(math.inf, governor.hopeless)
            if not final.whole:
                governor.finished(final.seconds / max(final.progress, 0.05))
                final = yield from self._refine(wanted, scene)
            elif not final.compiled:
                governor.finished(final.seconds)
        else:
            final = yield from self._refine(wanted, scene)
        self._remember(scene, final)
        drawn, held = final.task.scene, self._anchor if final.holds_colors else None
        fitted_to = held.fitted_to if held else frame_of(drawn)
        self._anchor = _Anchor(scene, drawn, final.epoch, 1, fitted_to)
        final.report(done=True)
        yield False  # a wish that came meanwhile is hurried

    def _recolor(self, wanted: Wanted, scene: Scene, hurried: bool) -> Generator[bool, None, Pass]:
        governor, patience = self._governor, _PATIENCE
        pressed = hurried and not governor.recolors_in_time
        if is_smoothed(scene) and (pressed or governor.recoloring > _PATIENCE):
            yield from self._sharpen(wanted, scene, _PATIENCE)
            patience = 0
        elif pressed:
            yield from self._previews(wanted, scene)
            patience = 0
        final = self._final(wanted, scene)
        try:
            yield from final.run(patience)
        finally:
            if not final.compiled and (final.whole or final.seconds > governor.recoloring):
                governor.recoloring = final.seconds
        return final

    def _refine(self, wanted: Wanted, scene: Scene) -> Generator[bool, None, Pass]:
        rested = time.perf_counter() + self._route.pace.rest
        preview = yield from self._previews(wanted, scene)
        while time.perf_counter() < rested:
            time.sleep(0.005)
            yield False
        self._computed, timed = None, []
        if preview.task.memory is self._memory:
            timed.append(preview)
        elif is_smoothed(scene):
            timed.append((yield from self._sharpen(wanted, scene)))
        final = self._final(wanted, scene)
        if is_cloud(scene):
            final.drafts = Drafts(preview.epoch, density_of(preview.task))
        yield from final.run()
        if not any(each.compiled for each in (*timed, final)):
            self._governor.refined(sum(each.seconds for each in (*timed, final)))
        return final

    def _preview(
        self, wanted: Wanted, scene: Scene, governor: Governor
    ) -> Generator[bool, None, tuple[Pass, Scene, float]]:
        """Draw one in the governor's time. Return it, the scene in its colors, and its shrink."""
        cloud, grain, anchor = is_cloud(scene), grain_of(scene), self._anchor
        shrink = governor.shrink(max(1.0, math.sqrt(math.prod(scene.image.size) / _FEWEST_PIXELS)))
        if anchor is None or anchor.coarseness_in(scene, shrink * grain) is None:
            anchor = self._anchor = None
        epoch = self._new_epoch() if anchor is None else anchor.epoch
        scene = recalling(scene, [e for e in self._surveyed if e.key == "color.range"])
        kept = scene if anchor is None or cloud else with_levels(scene, anchor.resolved)
        # The finished picture starts from the fields of a full-size one. Others are not worth
        # keeping, but a memory lets them borrow a near reference orbit.
        lasting = shrink == 1 and is_smoothed(scene) and not wanted.heading
        self._computed = None if lasting else self._computed
        task = self._task(coarse(kept, shrink), self._memory if lasting else Memory())
        preview = Pass(self._route, wanted, task, "preview", epoch, grain, anchor is None)
        try:
            yield from preview.run(3 * FLIGHT_SECONDS if wanted.heading else _PATIENCE)
        finally:
            if not preview.compiled:
                governor.previewed(preview.seconds, shrink)
        preview.report()
        if anchor is None:
            self._anchor = _Anchor(scene, task.scene, epoch, grain, frame_of(task.scene))
            kept = scene if cloud else with_levels(scene, task.scene)
        return preview, kept, shrink

    def _previews(self, wanted: Wanted, scene: Scene) -> Generator[bool, None, Pass]:
        """Draw ever finer previews, and return the last of them."""
        governor, earlier = self._governor, self._anchor
        first, kept, shrink = yield from self._preview(wanted, scene, governor)
        yield False

        def layer(variant: Scene, stage: str) -> Pass:
            task = self._task(variant, Memory())
            return Pass(self._route, wanted, task, stage, first.epoch, first.grain)

        if earlier is not None and not (first.new_colors or is_cloud(scene)) and shrink > 1:
            for strip in new_strips(first.task.scene, scene.image.size, earlier.frame):
                yield from layer(strip, "").run()
        preview, seconds = first, first.seconds
        while shrink > 3 and seconds * shrink**2 > _WORTH_A_PASS * governor.frame:
            finer = max(2.0, shrink / 2.5)
            shrink, seconds = finer, seconds * (shrink / finer) ** 2
            preview = layer(coarse(kept, shrink), "preview")
            yield from preview.run()
        return preview

    def _sharpen(
        self, wanted: Wanted, scene: Scene, patience: float = 0
    ) -> Generator[bool, None, Pass]:
        """Draw one sample a pixel. Where a smoother picture still shows, it goes below that."""
        anchor, grain = self._anchor, grain_of(scene)
        coarseness = anchor.coarseness_in(scene, grain) if anchor else None
        if coarseness is None or (coarseness >= grain and not wanted.moving):
            anchor = None
        kept = scene if anchor is None else with_levels(scene, anchor.resolved)
        task = self._task(kept.replace({"image.samples": 1}), self._memory)
        epoch = self._new_epoch() if anchor is None else anchor.epoch
        sharp = Pass(self._route, wanted, task, "sharpening", epoch, grain, anchor is None)
        yield from sharp.run(patience)
        sharp.report()
        self._remember(scene, sharp)
        if anchor is None:
            self._anchor = _Anchor(scene, task.scene, epoch, grain, frame_of(task.scene))
        yield False
        return sharp

    def _final(self, wanted: Wanted, scene: Scene) -> Pass:
        anchor, stage = self._anchor, "counting" if is_cloud(scene) else "smoothing"
        if anchor and wanted.moving and anchor.steadies(scene):
            task = self._task(with_levels(scene, anchor.resolved), self._memory)
            return Pass(self._route, wanted, task, stage, anchor.epoch, holds_colors=True)
        task = self._task(scene, self._memory)
        if anchor and anchor.grain > 1 and anchor.scene is scene:  # it has these very colors
            return Pass(self._route, wanted, task, stage, anchor.epoch)
        return Pass(self._route, wanted, task, stage, self._new_epoch(), new_colors=True)

    def _remember(self, scene: Scene, drawn: Pass) -> None:
        self._computed = deciding(scene, Stage.FIELDS)
        record = drawn.task.recorded.record
        self._surveyed = tuple(e for e in record if e.key.startswith(("view.", "color.range")))

    def _new_epoch(self) -> int:
        self._epoch += 1
        return self._epoch

    def _task(self, scene: Scene, memory: Memory) -> Task:
        task = picture_task(self._device, scene)
        task.memory = memory
        return task
