"""The passes that lead to one picture: coarse, then fine, then the headless picture itself."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from gpufractal.engines.memory import Memory
from gpufractal.engines.task import Array, Task
from gpufractal.gpu.device import Device
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.rendering.resolve import picture_task, with_system
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO
from gpufractal.systems.cloud import PointSystem
from gpufractal.viewer import navigation
from gpufractal.viewer.messages import Rows, Status, Wanted

# Passes yield whether their work would be wasted if it were dropped now.
_PIECE = 0.05  # seconds, at worst, between looks at what is wanted
_PREVIEW, _LONGEST_PREVIEW = 0.06, 0.4
_WORTH_A_PASS = 0.25  # a picture that takes less needs no pass between its preview and itself
_REPORT_EVERY, _DRAFT_EVERY = 0.1, 0.25
_COARSEST = 10.0
_KEPT_COLORS_ZOOM = 3.0
_REST = 0.1  # a view must stand this long before its colors are fitted anew
_layers = count()


@dataclass(frozen=True, eq=False)
class _Anchor:
    """The pass whose colors later previews keep, so that they can lie beside it."""

    look: Scene
    frame: Frame
    resolved: Scene


class _Outlet:
    """A canvas that passes rows on to the window."""

    def __init__(self, post: Callable[[int, Array], None], height: int) -> None:
        self._post, self._height = post, height
        self._next_draft = time.perf_counter() + _DRAFT_EVERY
        self.drafts = False

    def draft(self, top: int, rows: Callable[[], Array]) -> None:
        if self.drafts and (began := time.perf_counter()) > self._next_draft:
            self.finish(top, rows())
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

    def inset(self, wanted: Wanted) -> Iterator[bool]:
        assert wanted.scene is not None
        scene = wanted.scene
        for samples in (1, 4):
            task = picture_task(self._device, scene.replace({"image.samples": samples}))
            yield from self._pass(
                wanted, task, "", next(_layers), _LONGEST_PREVIEW * (samples == 1)
            )

    def main(self, wanted: Wanted) -> Iterator[bool]:
        scene, began = wanted.scene, time.perf_counter()
        assert scene is not None
        cloud = isinstance(scene.system, PointSystem)
        if self._computed != _uncolored(scene):
            yield from self._previews(wanted, scene, cloud)
            while time.perf_counter() < began + _REST:
                time.sleep(0.005)
                yield False
        self._epoch += 1
        if not cloud and scene.image.samples > 1:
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
        self._anchor = _Anchor(_look(scene), _frame(task.scene), task.scene)
        self._computed = _uncolored(scene)

    def _previews(self, wanted: Wanted, scene: Scene, cloud: bool) -> Iterator[bool]:
        anchor, shrink = self._usable_anchor(scene), self._shrink
        if anchor is None:
            self._epoch, self._anchor = self._epoch + 1, None
        kept = scene if anchor is None or cloud else _with_levels(scene, anchor)
        began = time.perf_counter()
        task = picture_task(self._device, _coarse(kept, shrink))
        try:
            yield from self._pass(wanted, task, "preview", self._epoch, _LONGEST_PREVIEW)
        finally:
            seconds = time.perf_counter() - began
            change = np.clip(math.sqrt(seconds / _PREVIEW), 0.8, 1.3)
            self._shrink = float(np.clip(shrink * change, 1, _COARSEST))
        if anchor is None:
            self._anchor = _Anchor(_look(scene), _frame(task.scene), task.scene)
            kept = scene if cloud else _with_levels(scene, self._anchor)
        elif not cloud:
            for strip in _new_strips(task.scene, scene.image.size, anchor):
                yield from self._pass(wanted, picture_task(self._device, strip), "", self._epoch)
        while shrink > 3 and seconds * shrink**2 > _WORTH_A_PASS:
            finer = max(2.0, shrink / 2.5)
            shrink, seconds = finer, seconds * (shrink / finer) ** 2
            task = picture_task(self._device, _coarse(kept, shrink))
            yield from self._pass(wanted, task, "preview", self._epoch)

    def _usable_anchor(self, scene: Scene) -> _Anchor | None:
        anchor, view = self._anchor, scene.view
        if anchor is None or anchor.look != _look(scene) or AUTO in (view.center, view.span):
            return None
        size = scene.image.size
        window = replace(view, fit=anchor.resolved.view.fit).frame(size)
        if (place := navigation.placement(anchor.frame, window)) is None:
            return None
        zoom = math.sqrt(
            abs(np.linalg.det(place[:, :2])) * math.prod(anchor.frame.size) / math.prod(size)
        )
        drift = np.abs((place @ [*np.divide(anchor.frame.size, 2), 1]) / size - 0.5).max()
        return anchor if 1 / _KEPT_COLORS_ZOOM < zoom < _KEPT_COLORS_ZOOM and drift < 1 else None

    def _task(self, scene: Scene) -> Task:
        task = picture_task(self._device, scene)
        task.memory = self._memory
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
        layer, began = next(_layers), time.perf_counter()

        def post(top: int, rows: Array) -> None:
            self._post(Rows(wanted.channel, epoch, layer, _frame(task.scene), top, rows))

        outlet, reported = _Outlet(post, task.scene.image.size[1]), began
        outlet.drafts, task.seconds = drafts, _PIECE
        for progress in paint_picture(task, outlet):
            now = time.perf_counter()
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


def _frame(resolved: Scene) -> Frame:
    return resolved.view.frame(resolved.image.size)


def _look(scene: Scene) -> Scene:
    """Return what must be equal for two pictures to show parts of the same thing."""
    view = replace(scene.view, center=AUTO, span=AUTO, rotation=0)
    return replace(scene, view=view, image=replace(scene.image, size=(1, 1)), record=())


def _uncolored(scene: Scene) -> Scene:
    return replace(scene, color=type(scene.color)(by=scene.color.by), record=())


def _with_levels(scene: Scene, anchor: _Anchor) -> Scene:
    return replace(scene, color=replace(scene.color, levels=anchor.resolved.color.levels))


def _coarse(scene: Scene, shrink: float) -> Scene:
    width, height = (max(1, round(side / shrink)) for side in scene.image.size)
    image, system = replace(scene.image, size=(width, height)), scene.system
    if not isinstance(system, PointSystem):
        return replace(scene, image=replace(image, samples=1))
    scene = replace(scene, image=image)
    return scene.replace({"image.points": _preview_points(scene, width * height)})


def _preview_points(scene: Scene, pixels: int) -> object:
    """Return fewer points, unless the picture depends on their number, as one long orbit does."""
    system = with_system(scene).resolved().system
    assert isinstance(system, PointSystem)
    if system.default_points(2**20) == system.default_points(2**21):
        return scene.image.points
    few = system.default_points(pixels // 4)
    return few if scene.image.points == AUTO else min(few, scene.image.points)


def _new_strips(preview: Scene, size: tuple[int, int], anchor: _Anchor) -> Iterator[Scene]:
    """Yield the parts of the window that a pan has uncovered, each as a scene of its own."""
    view, color = preview.view, preview.color
    place = navigation.placement(anchor.frame, view.frame(size))
    if place is None or not np.allclose(place[:, :2], np.eye(2), atol=1e-6):
        return
    if preview.figure.axes or view.tilt != AUTO:
        return
    left, top = np.clip(np.ceil(place[:, 2]), 0, size).astype(int).tolist()
    right, bottom = np.clip(np.floor(place[:, 2] + anchor.frame.size), 0, size).astype(int).tolist()
    width, height = size
    sides = [(0, 0, left, height), (right, 0, width, height)]
    for x0, y0, x1, y1 in [*sides, (left, 0, right, top), (left, bottom, right, height)]:
        if x1 > x0 and y1 > y0:
            # Widths are shares of the picture's, so a narrower picture needs larger ones.
            wider: dict[str, Any] = {
                key: min(value * width / (x1 - x0), most)
                for key, most in (("outline", 100), ("light_reach", 1e6), ("dot", 50))
                if (value := getattr(color, key)) != AUTO
            }
            yield replace(
                preview,
                view=navigation.boxed(view, size, (x0, y0), (x1, y1)),
                color=replace(color, **wider),
                image=replace(preview.image, size=(x1 - x0, y1 - y0)),
            )
