"""The passes that lead to one picture: coarse, then fine, then the headless picture itself."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from gpufractal.engines.memory import Memory
from gpufractal.engines.task import Array, Task
from gpufractal.gpu.device import Device
from gpufractal.rendering.canvas import RowCanvas
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.rendering.resolve import picture_task
from gpufractal.scene.scene import Recorded, Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO
from gpufractal.systems.cloud import PointSystem
from gpufractal.systems.drawing import is_drawing
from gpufractal.systems.flame.system import Flame
from gpufractal.viewer import navigation
from gpufractal.viewer.messages import Rows, Status, Wanted
from gpufractal.viewer.variants import (
    coarse,
    frame_of,
    look_of,
    new_strips,
    recalling,
    uncolored,
    with_levels,
)

# Passes yield whether their work would be wasted if it were dropped now.
_PIECE = 0.05  # seconds, at worst, between looks at what is wanted
_PREVIEW, _LONGEST_PREVIEW = 0.06, 0.4
_WORTH_A_PASS = 0.25  # a picture that takes less needs no pass between its preview and itself
_REPORT_EVERY, _DRAFT_EVERY = 0.1, 0.25
_FEWEST_PIXELS = 160 * 90  # with fewer, the survey and the calls take the time all the same
_KEPT_COLORS_ZOOM = 3.0
_REST = 0.1  # a view must stand this long before its colors are fitted anew
_HOLD = 1.0  # seconds in which new colors wait for their whole picture, so that no seam shows
_layers = count()


@dataclass(frozen=True, eq=False)
class _Anchor:
    """The pass whose colors later previews keep, so that they can lie beside it."""

    look: Scene
    frame: Frame
    resolved: Scene
    epoch: int


class _Outlet:
    """Passes rows on to the window."""

    def __init__(self, post: Callable[[int, Array], None]) -> None:
        self._post = post
        self._next_draft = time.perf_counter() + _DRAFT_EVERY
        self.drafts = False

    def draft(self, rows: Callable[[], tuple[int, Array]]) -> None:
        if self.drafts and (began := time.perf_counter()) > self._next_draft:
            self.finish(*rows())
            now = time.perf_counter()
            self._next_draft = now + max(_DRAFT_EVERY, 4 * (now - began))

    def finish(self, top: int, rows: Array) -> None:
        rows = rows if rows.dtype == np.uint8 else ((rows + np.uint32(128)) // 257).astype(np.uint8)
        self._post(top, np.ascontiguousarray(rows))


class Refiner:
    def __init__(self, device: Device, post: Callable[[object], None]) -> None:
        self._device, self._post = device, post
        self._memory = Memory()
        self._shrink = 4.0  # how many times coarser than the window a first preview is
        self._epoch = 0
        self._anchor: _Anchor | None = None
        self._computed: Scene | None = None  # the last full-size scene, whose fields are remembered
        self._surveyed: tuple[Recorded, ...] = ()  # what its framing and its range came to

    def inset(self, wanted: Wanted) -> Iterator[bool]:
        assert wanted.scene is not None
        scene = wanted.scene
        for samples in (1, 4):
            task = picture_task(self._device, scene.replace({"image.samples": samples}))
            patience = _LONGEST_PREVIEW * (samples == 1)
            yield from self._pass(wanted, task, "", next(_layers), patience)

    def main(self, wanted: Wanted) -> Iterator[bool]:
        scene, began = wanted.scene, time.perf_counter()
        assert scene is not None
        cloud = isinstance(scene.system, PointSystem | Flame) and not is_drawing(scene.system)
        if self._computed != uncolored(scene):
            yield from self._previews(wanted, scene, cloud)
            while time.perf_counter() < began + _REST:
                time.sleep(0.005)
                yield False
        else:
            scene = recalling(scene, self._surveyed)
        self._epoch += 1
        if not (cloud or is_drawing(scene.system)) and scene.image.samples > 1:
            sharp = self._task(scene.replace({"image.samples": 1}))
            yield from self._pass(wanted, sharp, "sharpening", self._epoch)
            self._settle(scene, sharp)
        final = self._task(scene)
        yield from self._pass(
            wanted, final, "counting" if cloud else "smoothing", self._epoch, drafts=cloud
        )
        self._settle(scene, final)
        self._report(wanted, final, "", 1.0, done=True)

    def _settle(self, scene: Scene, task: Task) -> None:
        self._anchor = _Anchor(
            look_of(scene, task.scene.view), frame_of(task.scene), task.scene, self._epoch
        )
        self._computed = uncolored(scene)
        self._surveyed = tuple(
            entry
            for entry in task.recorded.record
            if entry.key.startswith(("view.", "color.range"))
        )

    def _previews(self, wanted: Wanted, scene: Scene, cloud: bool) -> Iterator[bool]:
        coarsest = max(1.0, math.sqrt(math.prod(scene.image.size) / _FEWEST_PIXELS))
        shrink = min(self._shrink, coarsest)
        anchor = self._usable_anchor(scene, shrink)
        if anchor is None:
            self._epoch, self._anchor = self._epoch + 1, None
        epoch = self._epoch if anchor is None else anchor.epoch
        scene = recalling(scene, [e for e in self._surveyed if e.key == "color.range"])
        kept = scene if anchor is None or cloud else with_levels(scene, anchor.resolved)
        began = time.perf_counter()
        task = self._passing_task(coarse(kept, shrink))
        try:
            yield from self._pass(wanted, task, "preview", epoch, _LONGEST_PREVIEW)
        finally:
            seconds = time.perf_counter() - began
            change = np.clip(math.sqrt(seconds / _PREVIEW), 0.8, 1.3)
            self._shrink = max(1.0, float(shrink * change))
        if anchor is None:
            self._anchor = _Anchor(
                look_of(scene, task.scene.view), frame_of(task.scene), task.scene, epoch
            )
            kept = scene if cloud else with_levels(scene, task.scene)
        elif not cloud:
            for strip in new_strips(task.scene, scene.image.size, anchor.frame):
                yield from self._pass(wanted, self._passing_task(strip), "", epoch)
        while shrink > 3 and seconds * shrink**2 > _WORTH_A_PASS:
            finer = max(2.0, shrink / 2.5)
            shrink, seconds = finer, seconds * (shrink / finer) ** 2
            task = self._passing_task(coarse(kept, shrink))
            yield from self._pass(wanted, task, "preview", epoch)

    def _usable_anchor(self, scene: Scene, shrink: float) -> _Anchor | None:
        anchor, view = self._anchor, scene.view
        if anchor is None or AUTO in (view.center, view.span):
            return None
        if anchor.look != look_of(scene, anchor.resolved.view):
            return None
        size = scene.image.size
        window = replace(view, fit=anchor.resolved.view.fit).frame(size)
        if (place := navigation.placement(anchor.frame, window)) is None:
            return None
        zoom = math.sqrt(
            abs(np.linalg.det(place[:, :2])) * math.prod(anchor.frame.size) / math.prod(size)
        )
        drift = np.abs((place @ [*np.divide(anchor.frame.size, 2), 1]) / size - 0.5).max()
        sharper = np.hypot(*place[:, :2]).max() < shrink  # than the preview that would replace it
        near = zoom > 1 / _KEPT_COLORS_ZOOM and (zoom < _KEPT_COLORS_ZOOM or sharper)
        return anchor if near and drift < max(1, zoom) else None

    def _task(self, scene: Scene) -> Task:
        task = picture_task(self._device, scene)
        task.memory = self._memory
        return task

    def _passing_task(self, scene: Scene) -> Task:
        """Its fields are not worth keeping, but a memory lets it borrow a near reference orbit."""
        task = picture_task(self._device, scene)
        task.memory = Memory()
        return task

    def _pass(
        self,
        wanted: Wanted,
        task: Task,
        stage: str,
        epoch: int,
        patience: float = 0,
        drafts: bool = False,
    ) -> Iterator[bool]:
        """Draw one layer. For `patience` seconds, it is worth finishing even if it is stale."""
        layer, began, progress = next(_layers), time.perf_counter(), 0.0

        held: list[Rows] = []
        hold_until = began + _HOLD * (stage == "sharpening")

        def pass_on() -> None:
            while held:
                self._post(held.pop(0))

        def post(top: int, rows: Array) -> None:
            if stage and top == 0 and not drafts:  # rows are placed by the view that this tells
                self._report(wanted, task, stage, progress)
            frame, pivot = frame_of(task.scene), navigation.pivot_point(task.scene.view)
            held.append(Rows(wanted.channel, epoch, layer, frame, top, rows, pivot))
            if top + len(rows) == frame.size[1]:
                pass_on()

        outlet, reported = _Outlet(post), began
        outlet.drafts, task.seconds = drafts, _PIECE
        canvas = RowCanvas(self._device, task.scene.image.size[0], outlet.finish, outlet.draft)
        task.rows = range(task.scene.image.size[1])
        for progress in paint_picture(task, canvas):
            now = time.perf_counter()
            if now >= hold_until:
                pass_on()
            if stage and now > reported + _REPORT_EVERY:
                self._report(wanted, task, stage, progress)
                reported = now
            yield now < began + patience
        if stage:
            self._report(wanted, task, stage, 1.0)

    def _report(
        self, wanted: Wanted, task: Task, stage: str, progress: float, done: bool = False
    ) -> None:
        # A preview's warnings may be about its own small size.
        cautions = () if stage == "preview" else tuple(task.cautions)
        self._post(
            Status(
                wanted.serial,
                stage,
                float(progress),
                task.recorded,
                task.arithmetic,
                cautions,
                done,
            )
        )
